#include "harness/rounds/schedule.h"

#include <math.h>

#include "analysis/records/fields.h"

/* A longer slice leaves the machine time to drift, so divisible work is cut to this. */
#define LONGEST_SLICE_SECONDS 0.01
/* Slices that take longer than this together are not worth the stage's least rounds. */
#define SLOW_ROUNDS_SECONDS 0.1
/* A machine stays fast or slow for seconds at a time. A pass, in which every group has one block,
 * takes at least about this long, so that the blocks of a small run see several such spells. */
#define SHORTEST_PASS_SECONDS 0.4
/* A trial's own figure comes from the survey, and one slice can be 15% off. So in a small run, the
 * trials divide the first time among them in each pass for their main workload, such as the
 * queries. None gets more than the second. */
#define MAIN_PASS_SECONDS 0.9
#define MOST_MAIN_SECONDS 0.09

/* Fewer blocks give an interval too wide to be worth their time. */
enum { LEAST_BLOCKS = 3, MOST_ROUNDS = 100 };

const hb_stage hb_stage_survey = {"survey", .seconds = 0.008, .least_rounds = 2};
const hb_stage hb_stage_confirm = {"confirm", .is_confirming = true, .seconds = 0.016,
                                   .least_rounds = 3};

uint32_t hb_workload_parts(const hb_workload_cost *workload, double seconds)
{
    return (uint32_t)fmax(fmin(floor(seconds / LONGEST_SLICE_SECONDS), workload->most_parts), 1);
}

static double part_seconds(const hb_workload_cost *workload)
{
    return workload->seconds / hb_workload_parts(workload, workload->seconds);
}

static double slice_seconds(const hb_workload_cost *workload)
{
    return fmax(part_seconds(workload) + workload->untimed_seconds, HB_SLICE_SECONDS);
}

/* Its time is not kept, so a part may be too small to stand for the whole. */
uint32_t hb_workload_warm_up_parts(const hb_workload_cost *workload)
{
    if (workload->most_parts == 0) {
        return workload->seconds < HB_SELF_WARMING_SECONDS;
    }
    return (uint32_t)fmax(
        fmin(floor(workload->seconds / LONGEST_SLICE_SECONDS), workload->operations), 1);
}

static int rounds_within(const hb_stage *stage, double seconds, const hb_timed_trial *trial,
                         const hb_workload_cost *workload)
{
    const int asked = trial->planned->index->timing.rounds;
    const double slice = slice_seconds(workload);
    const double least = fmax(fmin(floor(SLOW_ROUNDS_SECONDS / slice), stage->least_rounds), 1);
    return asked > 0 ? asked : (int)fmin(fmax(round(seconds / slice), least), MOST_ROUNDS);
}

int hb_schedule_rounds(const hb_schedule *schedule, const hb_timed_trial *trial,
                       const hb_workload_cost *workload)
{
    const bool is_main =
        !workload->is_shared && (workload == trial->workloads || workload[-1].is_shared);
    return rounds_within(schedule->stage, is_main ? schedule->main_seconds : schedule->seconds,
                         trial, workload);
}

/* A group while its blocks are laid out. */
typedef struct {
    hb_arena *arena;
    const hb_stage *stage;
    const hb_timing_group *group;
    const hb_timed_setting *leader; /* has the most seeds, which the blocks take in turn */
    size_t blocks;
} layout;

static layout lay_out(hb_arena *arena, const hb_stage *stage, const hb_timing_group *group)
{
    layout self = {arena, stage, group, group->settings, 0};
    for (const hb_timed_setting *setting = group->settings;
         setting < group->settings + group->count; setting++) {
        const hb_timing_policy *timing = &setting->trials[0]->planned->index->timing;
        const int wanted = stage->is_confirming ? timing->confirming_blocks : timing->blocks;
        self.leader = setting->count > self.leader->count ? setting : self.leader;
        self.blocks = (size_t)wanted > self.blocks ? (size_t)wanted : self.blocks;
    }
    const size_t seeds = self.leader->count;
    self.blocks = (self.blocks + seeds - 1) / seeds * seeds;
    return self;
}

/* The group's first blocks, as many as the budget pays for. */
static size_t affordable_blocks(const layout *self, const hb_timed_setting *setting, size_t at)
{
    const hb_timed_trial *trial = setting->trials[0];
    const hb_workload_cost *workload = &trial->workloads[at];
    const uint32_t warm_up_parts = hb_workload_warm_up_parts(workload);
    double seconds = slice_seconds(workload) * rounds_within(self->stage, 0, trial, workload) +
                     (warm_up_parts > 0 ? workload->seconds / warm_up_parts : 0);
    /* On its way to this workload, a worker does the earlier ones that leave something behind. */
    for (const hb_workload_cost *earlier = trial->workloads; earlier < workload; earlier++) {
        seconds += earlier->most_parts == 0 && !earlier->is_shared ? earlier->seconds : 0;
    }
    const double blocks = floor(trial->planned->index->timing.budget_seconds / seconds);
    return blocks >= (double)self->blocks ? self->blocks
           : blocks >= LEAST_BLOCKS       ? (size_t)blocks
                                          : 0;
}

static size_t fresh_blocks(const layout *self, const hb_timed_setting *setting)
{
    return setting->trials[0]->workloads[0].is_shared ? affordable_blocks(self, setting, 0)
                                                      : self->blocks;
}

/* The setting's trial with the block's seed, or else each of its trials in turn. */
static hb_timed_trial *trial_in(const layout *self, const hb_timed_setting *setting, size_t block)
{
    const uint64_t seed = self->leader->trials[block % self->leader->count]->planned->index->seed;
    hb_timed_trial *chosen = setting->trials[block % setting->count];
    for (size_t i = 0; i < setting->count; i++) {
        chosen = setting->trials[i]->planned->index->seed == seed ? setting->trials[i] : chosen;
    }
    return chosen;
}

static const cJSON *stored_blocks(const hb_timed_trial *trial, const char *name)
{
    return hb_array_at(hb_json_get(hb_json_get(trial->record, "timings"), name), "blocks");
}

static bool has_block(const hb_timed_trial *trial, const char *name, const char *id)
{
    const cJSON *entry;
    cJSON_ArrayForEach (entry, stored_blocks(trial, name)) {
        if (strcmp(hb_json_text(entry, "block", ""), id) == 0) {
            return true;
        }
    }
    return false;
}

/* The settings that take one timing in one block. */
typedef struct {
    const char *name;
    size_t block;
    size_t *settings, count;
} participants;

static participants participants_in(const layout *self, const char *name, size_t block)
{
    participants those = {.name = name, .block = block};
    for (size_t i = 0; i < self->group->count; i++) {
        const hb_timed_setting *setting = &self->group->settings[i];
        const size_t at = hb_workload_place(setting->trials[0], name);
        if (setting->workloads >> at & 1 && block < affordable_blocks(self, setting, at)) {
            HB_PUSH(self->arena, those.settings, those.count, i);
        }
    }
    return those;
}

static const hb_timed_trial *participant(const layout *self, const participants *those, size_t i,
                                         size_t block)
{
    return trial_in(self, &self->group->settings[those->settings[i]], block);
}

/* Whether this block is still to be run: up to it, the same trials are due to meet in more blocks
 * than their records have in common. */
static bool is_lacking(const layout *self, const participants *those)
{
    long lacking = 0;
    for (size_t block = 0; block <= those->block; block++) {
        bool are_same = true;
        for (size_t i = 0; are_same && i < those->count; i++) {
            are_same =
                participant(self, those, i, block) == participant(self, those, i, those->block);
        }
        lacking += are_same;
    }
    const cJSON *entry;
    cJSON_ArrayForEach (entry,
                        stored_blocks(participant(self, those, 0, those->block), those->name)) {
        bool is_shared = strcmp(hb_json_text(entry, "stage", ""), self->stage->name) == 0;
        for (size_t i = 1; is_shared && i < those->count; i++) {
            is_shared = has_block(participant(self, those, i, those->block), those->name,
                                  hb_json_text(entry, "block", ""));
        }
        lacking -= is_shared;
    }
    return lacking > 0;
}

static hb_keys timing_names(const layout *self)
{
    hb_keys names = {0};
    for (size_t i = 0; i < self->group->count; i++) {
        const hb_timed_trial *trial = self->group->settings[i].trials[0];
        for (size_t at = 0; at < trial->workload_count; at++) {
            hb_keys_add(self->arena, &names, trial->workloads[at].name);
        }
    }
    return names;
}

static void add_block(hb_schedule *schedule, const layout *self, size_t number)
{
    hb_block_trial *members = hb_arena_array(self->arena, self->group->count, sizeof *members);
    hb_block block = {.members = members};
    const hb_keys names = timing_names(self);
    for (size_t name = 0; name < names.count; name++) {
        const participants those = participants_in(self, names.texts[name], number);
        if (those.count < 2 || !is_lacking(self, &those)) {
            continue;
        }
        hb_keys_add(self->arena, &block.timings, those.name);
        for (size_t i = 0; i < those.count; i++) {
            const hb_timed_setting *setting = &self->group->settings[those.settings[i]];
            hb_block_trial *member = &members[those.settings[i]];
            member->trial = trial_in(self, setting, number);
            member->workloads |= 1U << hb_workload_place(member->trial, those.name);
            member->keeps_process = number >= fresh_blocks(self, setting);
        }
    }
    for (size_t i = 0; i < self->group->count; i++) {
        if (members[i].trial) {
            members[block.count++] = members[i];
        }
    }
    if (block.count > 0) {
        HB_PUSH(self->arena, schedule->blocks, schedule->count, block);
    }
}

static bool keeps_a_process(const layout *self)
{
    for (size_t i = 0; i < self->group->count; i++) {
        if (fresh_blocks(self, &self->group->settings[i]) < self->blocks) {
            return true;
        }
    }
    return false;
}

/* A process can only be kept while the same trials' blocks follow each other. */
static void add_seed_by_seed(hb_schedule *schedule, const layout *self)
{
    for (size_t seed = 0; seed < self->leader->count; seed++) {
        for (size_t block = seed; block < self->blocks; block += self->leader->count) {
            add_block(schedule, self, block);
        }
    }
}

hb_schedule hb_schedule_make(hb_arena *arena, const hb_stage *stage, const hb_timing_group *groups,
                             size_t count)
{
    hb_schedule schedule = {.stage = stage};
    layout *layouts = hb_arena_array(arena, count, sizeof *layouts);
    size_t passes = 0;
    int timings = 0;
    double settings = 0;
    for (size_t i = 0; i < count; i++) {
        layouts[i] = lay_out(arena, stage, &groups[i]);
        if (keeps_a_process(&layouts[i])) {
            add_seed_by_seed(&schedule, &layouts[i]);
            layouts[i].blocks = 0;
        }
        passes = layouts[i].blocks > passes ? layouts[i].blocks : passes;
        settings += (double)groups[i].count;
        for (size_t setting = 0; setting < groups[i].count; setting++) {
            timings += __builtin_popcount(groups[i].settings[setting].workloads);
        }
    }
    /* The groups take turns, which spreads the blocks of each over the whole stage. */
    for (size_t pass = 0; pass < passes; pass++) {
        for (size_t i = 0; i < count; i++) {
            if (pass < layouts[i].blocks) {
                add_block(&schedule, &layouts[i], pass);
            }
        }
    }
    schedule.seconds = fmax(stage->seconds, SHORTEST_PASS_SECONDS / fmax(timings, 1));
    const double spare = fmin(MAIN_PASS_SECONDS / fmax(settings, 1), MOST_MAIN_SECONDS);
    schedule.main_seconds = stage->is_confirming ? schedule.seconds : fmax(schedule.seconds, spare);
    return schedule;
}
