#include "harness/rounds/schedule.h"

#include <math.h>

#include "analysis/records/fields.h"

/* A longer slice leaves the machine time to drift, so divisible work is cut to this. */
#define LONGEST_SLICE_SECONDS 0.01
/* Slices that take longer than this together are not worth the stage's least rounds. */
#define SLOW_ROUNDS_SECONDS 0.1
/* The machine's moods last for seconds. One block of every heat takes about this long at least, so
 * that the blocks of a small run see several. */
#define SHORTEST_PASS_SECONDS 0.4
/* A trial's own figure comes from the survey, and one slice can be 15% off. So the trials of a
 * small run share this much a pass for their main work, such as the queries, up to a most for each.
 */
#define MAIN_PASS_SECONDS 0.9
#define MOST_MAIN_SECONDS 0.09

/* Fewer blocks give an interval too wide to be worth their time. */
enum { LEAST_BLOCKS = 3, MOST_ROUNDS = 100 };

const hb_stage hb_stage_survey = {"survey", .seconds = 0.008, .least_rounds = 2};
const hb_stage hb_stage_confirm = {"confirm", .is_confirming = true, .seconds = 0.016,
                                   .least_rounds = 3};

uint32_t hb_work_parts(const hb_work *work, double seconds)
{
    return (uint32_t)fmax(fmin(floor(seconds / LONGEST_SLICE_SECONDS), work->most_parts), 1);
}

static double part_seconds(const hb_work *work)
{
    return work->seconds / hb_work_parts(work, work->seconds);
}

static double slice_seconds(const hb_work *work)
{
    return fmax(part_seconds(work) + work->untimed_seconds, HB_SLICE_SECONDS);
}

/* Its time is not kept, so a part may be too small to stand for the whole. */
uint32_t hb_work_warm_up_parts(const hb_work *work)
{
    if (work->most_parts == 0) {
        return work->seconds < HB_SELF_WARMING_SECONDS;
    }
    return (uint32_t)fmax(fmin(floor(work->seconds / LONGEST_SLICE_SECONDS), work->operations), 1);
}

static int rounds_within(const hb_stage *stage, double seconds, const hb_entrant *entrant,
                         const hb_work *work)
{
    const int asked = entrant->trial->index->timing.rounds;
    const double slice = slice_seconds(work);
    const double least = fmax(fmin(floor(SLOW_ROUNDS_SECONDS / slice), stage->least_rounds), 1);
    return asked > 0 ? asked : (int)fmin(fmax(round(seconds / slice), least), MOST_ROUNDS);
}

int hb_schedule_rounds(const hb_schedule *schedule, const hb_entrant *entrant, const hb_work *work)
{
    const bool is_main = !work->is_shared && (work == entrant->works || work[-1].is_shared);
    return rounds_within(schedule->stage, is_main ? schedule->main_seconds : schedule->seconds,
                         entrant, work);
}

/* A heat while its blocks are laid out. */
typedef struct {
    hb_arena *arena;
    const hb_stage *stage;
    const hb_heat *heat;
    const hb_lineup *leader; /* has the most seeds, which the blocks take in turn */
    size_t blocks;
} layout;

static layout lay_out(hb_arena *arena, const hb_stage *stage, const hb_heat *heat)
{
    layout self = {arena, stage, heat, heat->lineups, 0};
    for (const hb_lineup *lineup = heat->lineups; lineup < heat->lineups + heat->count; lineup++) {
        const hb_timing_policy *timing = &lineup->entrants[0]->trial->index->timing;
        const int wanted = stage->is_confirming ? timing->confirming_blocks : timing->blocks;
        self.leader = lineup->count > self.leader->count ? lineup : self.leader;
        self.blocks = (size_t)wanted > self.blocks ? (size_t)wanted : self.blocks;
    }
    const size_t seeds = self.leader->count;
    self.blocks = (self.blocks + seeds - 1) / seeds * seeds;
    return self;
}

/* The heat's first blocks, as many as the budget pays for. */
static size_t affordable_blocks(const layout *self, const hb_lineup *lineup, size_t at)
{
    const hb_entrant *entrant = lineup->entrants[0];
    const hb_work *work = &entrant->works[at];
    const uint32_t warm_up_parts = hb_work_warm_up_parts(work);
    double seconds = slice_seconds(work) * rounds_within(self->stage, 0, entrant, work) +
                     (warm_up_parts > 0 ? work->seconds / warm_up_parts : 0);
    /* On its way to this work, a worker does the earlier ones that leave something behind. */
    for (const hb_work *earlier = entrant->works; earlier < work; earlier++) {
        seconds += earlier->most_parts == 0 && !earlier->is_shared ? earlier->seconds : 0;
    }
    const double blocks = floor(entrant->trial->index->timing.budget_seconds / seconds);
    return blocks >= (double)self->blocks ? self->blocks
           : blocks >= LEAST_BLOCKS       ? (size_t)blocks
                                          : 0;
}

static size_t fresh_blocks(const layout *self, const hb_lineup *lineup)
{
    return lineup->entrants[0]->works[0].is_shared ? affordable_blocks(self, lineup, 0)
                                                   : self->blocks;
}

/* The one with the block's seed, or else each in turn. */
static hb_entrant *entrant_in(const layout *self, const hb_lineup *lineup, size_t block)
{
    const uint64_t seed = self->leader->entrants[block % self->leader->count]->trial->index->seed;
    hb_entrant *chosen = lineup->entrants[block % lineup->count];
    for (size_t i = 0; i < lineup->count; i++) {
        chosen = lineup->entrants[i]->trial->index->seed == seed ? lineup->entrants[i] : chosen;
    }
    return chosen;
}

static const cJSON *stored_blocks(const hb_entrant *entrant, const char *name)
{
    return hb_array_at(hb_json_get(hb_json_get(entrant->record, "timings"), name), "blocks");
}

static bool has_block(const hb_entrant *entrant, const char *name, const char *id)
{
    const cJSON *entry;
    cJSON_ArrayForEach (entry, stored_blocks(entrant, name)) {
        if (strcmp(hb_json_text(entry, "block", ""), id) == 0) {
            return true;
        }
    }
    return false;
}

/* The lineups that take one timing in one block. */
typedef struct {
    const char *name;
    size_t block;
    size_t *lineups, count;
} company;

static company company_for(const layout *self, const char *name, size_t block)
{
    company those = {.name = name, .block = block};
    for (size_t i = 0; i < self->heat->count; i++) {
        const hb_lineup *lineup = &self->heat->lineups[i];
        const size_t at = hb_entrant_find(lineup->entrants[0], name);
        if (lineup->works >> at & 1 && block < affordable_blocks(self, lineup, at)) {
            HB_PUSH(self->arena, those.lineups, those.count, i);
        }
    }
    return those;
}

static const hb_entrant *member(const layout *self, const company *those, size_t i, size_t block)
{
    return entrant_in(self, &self->heat->lineups[those->lineups[i]], block);
}

/* Whether the same trials meet more often, up to this block, than the records say they have. */
static bool is_lacking(const layout *self, const company *those)
{
    long lacking = 0;
    for (size_t block = 0; block <= those->block; block++) {
        bool are_same = true;
        for (size_t i = 0; are_same && i < those->count; i++) {
            are_same = member(self, those, i, block) == member(self, those, i, those->block);
        }
        lacking += are_same;
    }
    const cJSON *entry;
    cJSON_ArrayForEach (entry, stored_blocks(member(self, those, 0, those->block), those->name)) {
        bool is_shared = strcmp(hb_json_text(entry, "stage", ""), self->stage->name) == 0;
        for (size_t i = 1; is_shared && i < those->count; i++) {
            is_shared = has_block(member(self, those, i, those->block), those->name,
                                  hb_json_text(entry, "block", ""));
        }
        lacking -= is_shared;
    }
    return lacking > 0;
}

static hb_keys timing_names(const layout *self)
{
    hb_keys names = {0};
    for (size_t i = 0; i < self->heat->count; i++) {
        const hb_entrant *entrant = self->heat->lineups[i].entrants[0];
        for (size_t at = 0; at < entrant->work_count; at++) {
            hb_keys_add(self->arena, &names, entrant->works[at].name);
        }
    }
    return names;
}

static void add_block(hb_schedule *schedule, const layout *self, size_t number)
{
    hb_seat *seats = hb_arena_array(self->arena, self->heat->count, sizeof *seats);
    const hb_keys names = timing_names(self);
    for (size_t name = 0; name < names.count; name++) {
        const company those = company_for(self, names.texts[name], number);
        const bool is_wanted = those.count > 1 && is_lacking(self, &those);
        for (size_t i = 0; is_wanted && i < those.count; i++) {
            const hb_lineup *lineup = &self->heat->lineups[those.lineups[i]];
            hb_seat *seat = &seats[those.lineups[i]];
            seat->entrant = entrant_in(self, lineup, number);
            seat->works |= 1U << hb_entrant_find(seat->entrant, those.name);
            seat->keeps_process = number >= fresh_blocks(self, lineup);
        }
    }
    hb_block block = {seats, 0};
    for (size_t i = 0; i < self->heat->count; i++) {
        if (seats[i].entrant) {
            seats[block.count++] = seats[i];
        }
    }
    if (block.count > 0) {
        HB_PUSH(self->arena, schedule->blocks, schedule->count, block);
    }
}

static bool keeps_a_process(const layout *self)
{
    for (size_t i = 0; i < self->heat->count; i++) {
        if (fresh_blocks(self, &self->heat->lineups[i]) < self->blocks) {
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

hb_schedule hb_schedule_make(hb_arena *arena, const hb_stage *stage, const hb_heat *heats,
                             size_t count)
{
    hb_schedule schedule = {.stage = stage};
    layout *layouts = hb_arena_array(arena, count, sizeof *layouts);
    size_t passes = 0;
    int timings = 0;
    double lineups = 0;
    for (size_t i = 0; i < count; i++) {
        layouts[i] = lay_out(arena, stage, &heats[i]);
        if (keeps_a_process(&layouts[i])) {
            add_seed_by_seed(&schedule, &layouts[i]);
            layouts[i].blocks = 0;
        }
        passes = layouts[i].blocks > passes ? layouts[i].blocks : passes;
        lineups += (double)heats[i].count;
        for (size_t lineup = 0; lineup < heats[i].count; lineup++) {
            timings += __builtin_popcount(heats[i].lineups[lineup].works);
        }
    }
    /* The heats take turns, which spreads the blocks of each over the whole stage. */
    for (size_t pass = 0; pass < passes; pass++) {
        for (size_t i = 0; i < count; i++) {
            if (pass < layouts[i].blocks) {
                add_block(&schedule, &layouts[i], pass);
            }
        }
    }
    schedule.seconds = fmax(stage->seconds, SHORTEST_PASS_SECONDS / fmax(timings, 1));
    const double spare = fmin(MAIN_PASS_SECONDS / fmax(lineups, 1), MOST_MAIN_SECONDS);
    schedule.main_seconds = stage->is_confirming ? schedule.seconds : fmax(schedule.seconds, spare);
    return schedule;
}
