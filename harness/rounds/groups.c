#include "harness/rounds/groups.h"

#include <math.h>

/* More would stretch a round over so long that the machine drifts within it. */
enum { MOST_SETTINGS = 48 };

typedef struct {
    double held, resident;
} footprint;

static footprint footprint_of(const hb_timed_setting *setting)
{
    footprint most = {0, 0};
    for (size_t i = 0; i < setting->count; i++) {
        most.held = fmax(most.held, setting->trials[i]->held_bytes);
        most.resident = fmax(most.resident, setting->trials[i]->resident_bytes);
    }
    return most;
}

static bool shares_an_earlier_index(const hb_timing_group *group, size_t at)
{
    for (size_t i = 0; i < at; i++) {
        if (hb_trials_share_index(group->settings[i].trials[0], group->settings[at].trials[0])) {
            return true;
        }
    }
    return false;
}

/* A group keeps to limits.memory_mb as a whole, unless it is just two indexes that the machine has
 * room for: otherwise the largest could be compared with nothing. */
static bool fits(const hb_timing_groups *groups, const hb_timing_group *group)
{
    footprint sum = {0, 0};
    double limit = 0;
    double dataset_bytes = 0;
    size_t indexes = 0;
    for (size_t i = 0; i < group->count; i++) {
        const hb_planned_index *index = group->settings[i].trials[0]->planned->index;
        limit = fmax(limit, index->limits.memory_mb * HB_MEBIBYTE);
        if (i == 0 || index->question->source !=
                          group->settings[i - 1].trials[0]->planned->index->question->source) {
            dataset_bytes += (double)index->question->source->slot.size;
        }
        if (!shares_an_earlier_index(group, i)) {
            const footprint own = footprint_of(&group->settings[i]);
            sum = (footprint){sum.held + own.held, sum.resident + own.resident};
            indexes++;
        }
    }
    return group->count <= MOST_SETTINGS && (indexes <= 2 || sum.held <= limit) &&
           (indexes == 1 || sum.resident + dataset_bytes <= groups->room_bytes);
}

static hb_timed_setting *find(const hb_timing_group *group, const hb_timed_setting *setting)
{
    for (size_t i = 0; i < group->count; i++) {
        if (group->settings[i].trials[0] == setting->trials[0] &&
            group->settings[i].count == setting->count) {
            return &group->settings[i];
        }
    }
    return NULL;
}

/* Adds all of the settings or none. */
static bool admit(const hb_timing_groups *groups, hb_timing_group *group,
                  const hb_timed_setting *settings, size_t count)
{
    const size_t before = group->count;
    for (size_t i = 0; i < count && group->count <= MOST_SETTINGS; i++) {
        if (!find(group, &settings[i])) {
            group->settings[group->count++] = settings[i];
        }
    }
    if (group->count > before && !fits(groups, group)) {
        group->count = before;
        return false;
    }
    for (size_t i = 0; i < count; i++) {
        find(group, &settings[i])->workloads |= settings[i].workloads;
    }
    return true;
}

static hb_timing_group *open_group(hb_timing_groups *groups, const hb_timed_setting *first)
{
    hb_timed_setting *settings = hb_arena_array(groups->arena, MOST_SETTINGS + 1, sizeof *settings);
    settings[0] = *first;
    HB_PUSH(groups->arena, groups->all, groups->count, (hb_timing_group){settings, 1});
    return &groups->all[groups->count - 1];
}

/* Its share of the memory that a group may have, plus that of the time that a setting may take. */
static double burden(const hb_timing_groups *groups, const hb_timed_setting *setting)
{
    const hb_timed_trial *trial = setting->trials[0];
    const hb_planned_index *index = trial->planned->index;
    const footprint own = footprint_of(setting);
    double share =
        fmax(own.held / (index->limits.memory_mb * HB_MEBIBYTE), own.resident / groups->room_bytes);
    for (size_t i = 0; i < trial->workload_count; i++) {
        share += trial->workloads[i].seconds / fmax(trial->workloads[i].most_parts, 1) /
                 fmax(index->timing.budget_seconds, 1);
    }
    return share;
}

/* How many settings from the first on answer the same question. */
static size_t count_on_question(const hb_timed_setting *settings, size_t count)
{
    size_t on_question = 1;
    while (on_question < count && settings[on_question].trials[0]->planned->index->question ==
                                      settings[0].trials[0]->planned->index->question) {
        on_question++;
    }
    return on_question;
}

void hb_timing_groups_add_all(hb_timing_groups *groups, const hb_timed_setting *settings,
                              size_t count)
{
    if (count < 2) {
        return;
    }
    const hb_timed_setting *reference = settings;
    for (size_t i = 1; i < count; i++) {
        reference =
            burden(groups, &settings[i]) < burden(groups, reference) ? &settings[i] : reference;
    }
    hb_timing_group *group = open_group(groups, reference);
    for (size_t at = 0; at < count;) {
        /* Settings on one question are compared most, so they stay together where they can. */
        const size_t end = at + count_on_question(settings + at, count - at);
        if (group->count > 1 && !admit(groups, group, settings + at, end - at)) {
            group = open_group(groups, reference);
        }
        for (; at < end; at++) {
            if (!admit(groups, group, &settings[at], 1) && group->count > 1) {
                group = open_group(groups, reference);
                admit(groups, group, &settings[at], 1);
            }
        }
    }
}

void hb_timing_groups_add_pair(hb_timing_groups *groups, hb_timed_setting a, hb_timed_setting b)
{
    const hb_timed_setting pair[] = {a, b};
    /* A group that has both costs nothing more, and one that has either costs one worker. */
    for (int present = 2; present > 0; present--) {
        for (hb_timing_group *group = groups->all; group && group < groups->all + groups->count;
             group++) {
            if ((find(group, &a) != NULL) + (find(group, &b) != NULL) == present &&
                admit(groups, group, pair, 2)) {
                return;
            }
        }
    }
    admit(groups, open_group(groups, &a), pair, 2);
}
