/* Each store's windows, and its bytes and time as multiples of the incumbent's. */
#include <math.h>

#include "analysis/lph/stages.h"
#include "analysis/lph/window.h"
#include "analysis/records/fields.h"
#include "analysis/trust.h"
#include "base/json.h"

/* Settings this close to a store's least bytes count as its best too. Choosing among them by time
 * would pick the luckiest timing. */
#define SAME_BYTES 1.02

/* Every pair whose times are compared is timed again, so a few must stand for the rest. */
enum { MOST_TIMED_PAIRS = 3 };

static bool has_finished(const hb_setting *setting)
{
    return setting && hb_setting_is_whole(setting) && !(hb_setting_mean(setting, "abandoned") > 0);
}

static void mark_results(hb_arena *arena, const hb_workload_verdict *workload,
                         hb_store_verdict *store)
{
    const size_t count = workload->bit_count;
    store->is_right = hb_arena_array(arena, 3 * count, sizeof(bool));
    store->is_best = store->is_right + count;
    store->breaks_even = store->is_best + count;
    double least = INFINITY;
    for (size_t at = 0; at < count; at++) {
        store->is_right[at] = store->results[at] == HB_RESULT_RIGHT;
        least = store->is_right[at]
                    ? fmin(least, hb_setting_mean(store->settings[at], "index_bytes"))
                    : least;
    }
    for (size_t at = 0; at < count; at++) {
        if (store->is_right[at]) {
            const double bytes = hb_setting_mean(store->settings[at], "index_bytes");
            const hb_setting *theirs = workload->incumbent->settings[at];
            store->is_best[at] = bytes <= SAME_BYTES * least;
            store->breaks_even[at] = has_finished(theirs)
                                         ? bytes <= hb_setting_mean(theirs, "index_bytes")
                                         : workload->incumbent->results[at] == HB_RESULT_WRONG;
        }
    }
}

/* `count` of a store's marked settings, evenly spread. */
static const hb_setting **spread(hb_arena *arena, const hb_workload_verdict *workload,
                                 const hb_store_verdict *store, const bool *marks, size_t count)
{
    const hb_setting **marked = NULL;
    size_t size = 0;
    for (size_t at = 0; at < workload->bit_count; at++) {
        if (marks[at]) {
            HB_PUSH(arena, marked, size, store->settings[at]);
        }
    }
    const hb_setting **chosen = hb_arena_array(arena, count, sizeof *chosen);
    for (size_t i = 0; marked && i < count; i++) {
        chosen[i] = marked[(2 * i + 1) * size / (2 * count)];
    }
    return chosen;
}

/* A single run of the work is how a config asks for counts alone. Its time is mostly noise. */
static bool is_timed(hb_arena *arena, const hb_setting *setting, const char *metric)
{
    const char *name = hb_timing_name(arena, metric);
    const cJSON *timing = hb_object_at(hb_object_at(setting->record, "timings"), name);
    return hb_json_get(timing, "blocks") ||
           cJSON_GetArraySize(hb_array_at(timing, "wall_seconds")) > 1 ||
           hb_json_number(timing, "iterations", 1) > 1;
}

static hb_estimate ratio_of(hb_arena *arena, hb_workload_verdict *workload,
                            const hb_store_verdict *store, const bool *ours, const bool *theirs,
                            const char *metric)
{
    size_t count = hb_window_size(workload, ours);
    count = hb_window_size(workload, theirs) < count ? hb_window_size(workload, theirs) : count;
    const bool is_time = hb_field_is_timing(metric);
    count = is_time && count > MOST_TIMED_PAIRS ? MOST_TIMED_PAIRS : count;
    const hb_setting **above = spread(arena, workload, store, ours, count);
    if (count == 0 || (is_time && !is_timed(arena, above[0], metric))) {
        return hb_estimate_exact(NAN);
    }
    if (store == workload->incumbent) {
        return hb_estimate_exact(1);
    }
    const hb_compared ratio = hb_settings_ratio(
        above, spread(arena, workload, workload->incumbent, theirs, count), count, metric);
    hb_timed_pairs_add(arena, &workload->timed, ratio.timed);
    return ratio.value;
}

static hb_relative_cost cost_over(hb_arena *arena, hb_workload_verdict *workload,
                                  const hb_store_verdict *store, const bool *ours,
                                  const bool *theirs)
{
    return (hb_relative_cost){
        ratio_of(arena, workload, store, ours, theirs, "index_bytes"),
        ratio_of(arena, workload, store, ours, theirs, workload->time_metric)};
}

static bool *intersect(hb_arena *arena, const hb_workload_verdict *workload, const bool *a,
                       const bool *b)
{
    bool *both = hb_arena_array(arena, workload->bit_count, sizeof *both);
    for (size_t at = 0; at < workload->bit_count; at++) {
        both[at] = a[at] && b[at];
    }
    return both;
}

/* Over the tolerances at which both are right; if there are none, at which both finished. */
static hb_relative_cost cost_at_equal(hb_arena *arena, hb_workload_verdict *workload,
                                      const hb_store_verdict *store)
{
    const hb_store_verdict *incumbent = workload->incumbent;
    bool *marks = intersect(arena, workload, store->is_right, incumbent->is_right);
    if (hb_window_size(workload, marks) == 0) {
        for (size_t at = 0; at < workload->bit_count; at++) {
            marks[at] = has_finished(store->settings[at]) && has_finished(incumbent->settings[at]);
        }
    }
    return cost_over(arena, workload, store, marks, marks);
}

/* Settings of one tolerance are timed together, so those that are best for both are preferred. */
static hb_relative_cost cost_at_best(hb_arena *arena, hb_workload_verdict *workload,
                                     const hb_store_verdict *store)
{
    const bool *theirs = workload->incumbent->is_best;
    const bool *shared = intersect(arena, workload, store->is_best, theirs);
    return hb_window_size(workload, shared) > 0
               ? cost_over(arena, workload, store, shared, shared)
               : cost_over(arena, workload, store, store->is_best, theirs);
}

void hb_workload_compare(hb_arena *arena, hb_workload_verdict *workload)
{
    for (size_t i = 0; i < workload->store_count; i++) {
        mark_results(arena, workload, &workload->stores[i]);
    }
    for (size_t i = 0; i < workload->store_count; i++) {
        hb_store_verdict *store = &workload->stores[i];
        store->at_equal = cost_at_equal(arena, workload, store);
        store->at_best = cost_at_best(arena, workload, store);
    }
}
