/* Each store's bytes and time as multiples of the incumbent's.
 *
 * Times are pooled over tolerances, each of which ran in a process of its own. Their spread holds
 * the noise between processes, which the repetitions within one do not show. */
#include <math.h>

#include "analysis/lph/stages.h"
#include "analysis/lph/window.h"

/* Settings this close to a store's least bytes count as its best too. Choosing among them by time
 * would pick the luckiest timing. */
#define SAME_BYTES 1.02

static bool has_finished(const hb_group *group)
{
    return group && group->trial_count > 0 && group->unfinished == 0;
}

static double bytes_of(const hb_group *group)
{
    return hb_group_estimate(group, "index_bytes").mean;
}

static void mark_results(hb_arena *arena, const hb_workload_verdict *workload,
                         hb_store_verdict *store)
{
    const size_t count = workload->bit_count;
    store->is_right = hb_arena_array(arena, 4 * count, sizeof(bool));
    store->is_best = store->is_right + count;
    store->beats_incumbent = store->is_best + count;
    store->breaks_even = store->beats_incumbent + count;
    double least = INFINITY;
    for (size_t at = 0; at < count; at++) {
        store->is_right[at] = store->results[at] == HB_RESULT_RIGHT;
        least = store->is_right[at] ? fmin(least, bytes_of(store->groups[at])) : least;
    }
    for (size_t at = 0; at < count; at++) {
        if (store->is_right[at]) {
            const double bytes = bytes_of(store->groups[at]);
            const hb_group *theirs = workload->incumbent->groups[at];
            store->is_best[at] = bytes <= SAME_BYTES * least;
            store->beats_incumbent[at] = workload->incumbent->results[at] == HB_RESULT_WRONG;
            store->breaks_even[at] =
                has_finished(theirs) ? bytes <= bytes_of(theirs) : store->beats_incumbent[at];
        }
    }
}

static hb_estimate exponential(hb_estimate logarithm)
{
    return (hb_estimate){exp(logarithm.mean), exp(logarithm.low), exp(logarithm.high),
                         logarithm.count};
}

/* One process a side says nothing of the noise between processes. */
static hb_estimate single_ratio(const hb_group *ours, const hb_group *theirs, const char *metric)
{
    const hb_estimate ratio = hb_group_ratio(ours, metric, theirs, metric);
    return ours->trial_count > 1 && theirs->trial_count > 1 ? ratio : hb_estimate_exact(ratio.mean);
}

/* The geometric mean of the ratios at the marked tolerances. */
static hb_estimate paired_ratio(hb_arena *arena, const hb_workload_verdict *workload,
                                const hb_store_verdict *store, const bool *marks,
                                const char *metric)
{
    double *logarithms = hb_arena_array(arena, workload->bit_count, sizeof *logarithms);
    size_t count = 0;
    hb_estimate last = hb_estimate_exact(NAN);
    for (size_t at = 0; at < workload->bit_count; at++) {
        if (marks[at]) {
            last = single_ratio(store->groups[at], workload->incumbent->groups[at], metric);
            logarithms[count++] = log(last.mean);
        }
    }
    return count > 1 ? exponential(hb_estimate_mean(logarithms, count)) : last;
}

/* Over the tolerances at which both are right; if there are none, at which both finished. */
static hb_relative_cost cost_at_equal(hb_arena *arena, const hb_workload_verdict *workload,
                                      const hb_store_verdict *store)
{
    bool *marks = hb_arena_array(arena, workload->bit_count, sizeof *marks);
    for (size_t at = 0; at < workload->bit_count; at++) {
        marks[at] = store->is_right[at] && workload->incumbent->is_right[at];
    }
    if (hb_window_size(workload, marks) == 0) {
        for (size_t at = 0; at < workload->bit_count; at++) {
            marks[at] =
                has_finished(store->groups[at]) && has_finished(workload->incumbent->groups[at]);
        }
    }
    return (hb_relative_cost){paired_ratio(arena, workload, store, marks, "index_bytes"),
                              paired_ratio(arena, workload, store, marks, workload->time_metric)};
}

/* The mean logarithm over a store's best settings, one of which it also names. */
static hb_estimate log_at_best(hb_arena *arena, const hb_workload_verdict *workload,
                               const hb_store_verdict *store, const char *metric,
                               const hb_group **one)
{
    double *logarithms = hb_arena_array(arena, workload->bit_count, sizeof *logarithms);
    size_t count = 0;
    for (size_t at = 0; at < workload->bit_count; at++) {
        if (store->is_best[at]) {
            *one = store->groups[at];
            logarithms[count++] = log(hb_group_estimate(*one, metric).mean);
        }
    }
    return hb_estimate_mean(logarithms, count);
}

static hb_estimate ratio_at_best(hb_arena *arena, const hb_workload_verdict *workload,
                                 const hb_store_verdict *store, const char *metric)
{
    /* Where their best settings overlap, pairing them cancels the machine's drift. */
    bool *shared = hb_arena_array(arena, workload->bit_count, sizeof *shared);
    for (size_t at = 0; at < workload->bit_count; at++) {
        shared[at] = store->is_best[at] && workload->incumbent->is_best[at];
    }
    if (hb_window_size(workload, shared) > 1) {
        return paired_ratio(arena, workload, store, shared, metric);
    }
    const hb_group *ours = NULL;
    const hb_group *theirs = NULL;
    const hb_estimate above = log_at_best(arena, workload, store, metric, &ours);
    const hb_estimate below = log_at_best(arena, workload, workload->incumbent, metric, &theirs);
    if (!ours || !theirs) {
        return hb_estimate_exact(NAN);
    }
    return above.count > 1 && below.count > 1 ? exponential(hb_estimate_difference(above, below))
                                              : single_ratio(ours, theirs, metric);
}

void hb_workload_compare(hb_arena *arena, hb_workload_verdict *workload)
{
    for (size_t i = 0; i < workload->store_count; i++) {
        mark_results(arena, workload, &workload->stores[i]);
    }
    for (size_t i = 0; i < workload->store_count; i++) {
        hb_store_verdict *store = &workload->stores[i];
        store->at_equal = cost_at_equal(arena, workload, store);
        store->at_best =
            (hb_relative_cost){ratio_at_best(arena, workload, store, "index_bytes"),
                               ratio_at_best(arena, workload, store, workload->time_metric)};
    }
}
