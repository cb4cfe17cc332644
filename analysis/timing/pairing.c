#include "analysis/timing/pairing.h"

#include <math.h>

#include "analysis/timing/drift.h"

/* Two blocks give an error, but one so uncertain that the survey's is better. */
enum { LEAST_BLOCKS = 2, LEAST_CONFIRMING_BLOCKS = 3 };

typedef struct {
    hb_block_reading *readings;
    size_t count;
} reading_list;

/* The median of the log ratios within rounds; NaN if the parts share no round. */
static hb_block_reading read_rounds(hb_arena *arena, const hb_trial_part *a, const hb_trial_part *b)
{
    double *ratios = hb_arena_array(arena, a->round_count, sizeof *ratios);
    size_t count = 0;
    for (size_t i = 0; i < a->round_count && i < b->round_count; i++) {
        ratios[count] = a->rounds[i] - b->rounds[i];
        count += !isnan(ratios[count]);
    }
    const double median = hb_median(ratios, count);
    for (size_t i = 0; i < count; i++) {
        ratios[i] = fabs(ratios[i] - median);
    }
    /* For normal noise, a median's standard error is 1.86 median deviations over the root count. */
    return (hb_block_reading){a->trial->seed, a->block, median,
                              pow(1.86 * hb_median(ratios, count), 2) / fmax((double)count, 1),
                              a->is_same_process || b->is_same_process};
}

/* The other side's part in the same block: that of the same seed, or else any. */
static const hb_trial_part *partner_of(const hb_run_timing *timing, const hb_trial_part *part,
                                       hb_trials others)
{
    const hb_trial_part *partner = NULL;
    for (size_t i = 0; i < others.count; i++) {
        const hb_fitted_trial *trial = hb_run_timing_find(timing, others.records[i]);
        for (size_t at = 0; trial && at < trial->part_count; at++) {
            if (trial->parts[at]->block == part->block &&
                (!partner || trial->seed == part->trial->seed)) {
                partner = trial->parts[at];
            }
        }
    }
    return partner;
}

static reading_list read_pair(hb_arena *arena, const hb_run_timing *timing, hb_trials a,
                              hb_trials b, bool only_confirming)
{
    /* Every seed of the side that has more takes part. */
    const bool is_swapped = b.count > a.count;
    const hb_trials leading = is_swapped ? b : a;
    reading_list list = {0};
    for (size_t i = 0; i < leading.count; i++) {
        const hb_fitted_trial *trial = hb_run_timing_find(timing, leading.records[i]);
        for (size_t at = 0; trial && at < trial->part_count; at++) {
            const hb_trial_part *part = trial->parts[at];
            const hb_trial_part *partner = partner_of(timing, part, is_swapped ? a : b);
            if (partner && (part->block->is_confirming || !only_confirming)) {
                hb_block_reading reading = read_rounds(arena, part, partner);
                reading.value *= is_swapped ? -1 : 1;
                if (!isnan(reading.value)) {
                    HB_PUSH(arena, list.readings, list.count, reading);
                }
            }
        }
    }
    return list;
}

static hb_paired_ratio ratio_from(hb_arena *arena, reading_list list, hb_timing_basis basis)
{
    double *starts = hb_arena_array(arena, list.count, sizeof *starts);
    for (size_t i = 0; i < list.count; i++) {
        starts[i] = list.readings[i].block->started;
    }
    return (hb_paired_ratio){hb_readings_summarise(arena, list.readings, list.count), basis,
                             hb_count_stretches(starts, list.count)};
}

static hb_paired_ratio direct_ratio(hb_arena *arena, const hb_run_timing *timing, hb_trials a,
                                    hb_trials b, reading_list *used)
{
    *used = read_pair(arena, timing, a, b, true);
    hb_paired_ratio ratio = ratio_from(arena, *used, HB_TIMED_AGAIN);
    if (ratio.time.blocks < LEAST_CONFIRMING_BLOCKS) {
        *used = read_pair(arena, timing, a, b, false);
        ratio = ratio_from(arena, *used, HB_TIMED_TOGETHER);
    }
    ratio.basis = ratio.time.blocks < LEAST_BLOCKS ? HB_TIMED_APART : ratio.basis;
    return ratio;
}

/* A breadth-first search over settings, in which two are neighbours if they share enough blocks. */
typedef struct {
    size_t *queue, queued;
    size_t *reached_from; /* a setting's number plus one, or 0 */
    size_t *shared;       /* the blocks that each shares with the one being visited */
} link_search;

static void visit(const hb_run_timing *timing, link_search *search, size_t from)
{
    memset(search->shared, 0, timing->setting_count * sizeof *search->shared);
    for (size_t i = 0; i < timing->settings[from].count; i++) {
        const hb_fitted_trial *trial =
            hb_run_timing_find(timing, timing->settings[from].records[i]);
        for (size_t at = 0; trial && at < trial->part_count; at++) {
            const hb_fitted_block *block = trial->parts[at]->block;
            for (size_t member = 0; member < block->part_count; member++) {
                const size_t to = block->parts[member]->trial->setting;
                if (!search->reached_from[to] && ++search->shared[to] == LEAST_BLOCKS) {
                    search->reached_from[to] = from + 1;
                    search->queue[search->queued++] = to;
                }
            }
        }
    }
}

static size_t setting_of(const hb_run_timing *timing, hb_trials trials)
{
    for (size_t i = 0; i < trials.count; i++) {
        const hb_fitted_trial *trial = hb_run_timing_find(timing, trials.records[i]);
        if (trial) {
            return trial->setting;
        }
    }
    return HB_NO_KEY;
}

/* The product of the ratios along a shortest chain of settings from a to b. */
static hb_paired_ratio linked_ratio(hb_arena *arena, const hb_run_timing *timing, hb_trials a,
                                    hb_trials b)
{
    const hb_paired_ratio apart = {.basis = HB_TIMED_APART};
    const size_t first = setting_of(timing, a);
    const size_t last = setting_of(timing, b);
    if (first == HB_NO_KEY || last == HB_NO_KEY || first == last) {
        return apart;
    }
    size_t *room = hb_arena_array(arena, 3 * timing->setting_count, sizeof *room);
    link_search search = {room, 1, room + timing->setting_count, room + 2 * timing->setting_count};
    search.queue[0] = last;
    search.reached_from[last] = last + 1;
    for (size_t next = 0; next < search.queued && !search.reached_from[first]; next++) {
        visit(timing, &search, search.queue[next]);
    }
    if (!search.reached_from[first]) {
        return apart;
    }
    hb_paired_ratio chain = {{.blocks = SIZE_MAX}, HB_TIMED_LINKED, INFINITY};
    for (size_t at = first; at != last; at = search.reached_from[at] - 1) {
        const reading_list readings =
            read_pair(arena, timing, timing->settings[at],
                      timing->settings[search.reached_from[at] - 1], false);
        const hb_paired_ratio step = ratio_from(arena, readings, HB_TIMED_LINKED);
        chain.time = hb_log_time_add(chain.time, step.time);
        chain.stretches = fmin(chain.stretches, step.stretches);
    }
    return chain.time.blocks >= LEAST_BLOCKS ? chain : apart;
}

hb_paired_ratio hb_run_timing_ratio(hb_arena *arena, const hb_run_timing *timing,
                                    const hb_trials *a, const hb_trials *b, size_t count)
{
    hb_paired_ratio all = {{.degrees = INFINITY, .blocks = SIZE_MAX}, HB_TIMED_AGAIN, INFINITY};
    reading_list deviations = {0};
    double mean_error = 0;
    for (size_t i = 0; i < count; i++) {
        reading_list used;
        hb_paired_ratio pair = direct_ratio(arena, timing, a[i], b[i], &used);
        pair = pair.basis == HB_TIMED_APART ? linked_ratio(arena, timing, a[i], b[i]) : pair;
        all.basis = pair.basis < all.basis ? pair.basis : all.basis;
        all.stretches = fmin(all.stretches, pair.stretches);
        all.time.mean += pair.time.mean / (double)count;
        all.time.degrees = fmin(all.time.degrees, pair.time.degrees);
        all.time.blocks = pair.time.blocks < all.time.blocks ? pair.time.blocks : all.time.blocks;
        mean_error += sqrt(pair.time.variance) / (double)count;
        for (size_t at = 0; at < used.count; at++) {
            used.readings[at].value -= pair.time.mean;
            HB_PUSH(arena, deviations.readings, deviations.count, used.readings[at]);
        }
    }
    /* The mean of the errors holds however the pairs depend on each other. Where all were timed
     * directly, their blocks show how much of it cancels. */
    all.time.variance = mean_error * mean_error;
    if (count > 1 && all.basis >= HB_TIMED_TOGETHER) {
        const double mean = all.time.mean;
        all.time = hb_readings_summarise(arena, deviations.readings, deviations.count);
        all.time.mean = mean;
    }
    return all;
}
