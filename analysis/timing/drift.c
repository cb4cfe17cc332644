#include "analysis/timing/drift.h"

#include <math.h>

#include "analysis/stats.h"

/* On a shared machine, 95% of the ratios of two equal times that were taken apart lie within a
 * factor of 1.6, which is this standard deviation for each. */
static const hb_drift assumed = {.variance = 0.17 * 0.17, .stretches = 2};

/* Paired, the ratio of a scan to an index strays by 16% where, taken apart, it strays by 60%. */
#define UNCANCELLED_SHARE 0.1

/* A machine keeps its state for seconds, so the blocks of one stretch show only one state. */
#define STRETCH_SECONDS 3.0

double hb_count_stretches(double *starts, size_t count)
{
    count = hb_sort(starts, count);
    double stretches = 0;
    double end = -INFINITY;
    for (size_t i = 0; i < count; i++) {
        if (starts[i] >= end) {
            end = starts[i] + STRETCH_SECONDS;
            stretches++;
        }
    }
    return stretches;
}

hb_drift hb_run_timing_drift(hb_arena *arena, const hb_run_timing *timing)
{
    double squares = 0;
    double degrees = 0;
    for (size_t i = 0; i < timing->trial_ids.count; i++) {
        const hb_fitted_trial *trial = timing->trials[i];
        double mean = 0;
        for (size_t at = 0; at < trial->part_count; at++) {
            mean += trial->parts[at]->log_time / (double)trial->part_count;
        }
        for (size_t at = 0; at < trial->part_count; at++) {
            squares += pow(trial->parts[at]->log_time - mean, 2);
        }
        degrees += (double)trial->part_count - 1;
    }
    double *starts = hb_arena_array(arena, timing->block_ids.count, sizeof *starts);
    for (size_t i = 0; i < timing->block_ids.count; i++) {
        starts[i] = timing->blocks[i]->started;
    }
    const double stretches = fmin(hb_count_stretches(starts, timing->block_ids.count) - 1, degrees);
    return stretches > 0 ? (hb_drift){squares / degrees, stretches} : (hb_drift){0};
}

hb_drift hb_drift_pool(hb_drift a, hb_drift b)
{
    const double stretches = a.stretches + b.stretches;
    return stretches > 0
               ? (hb_drift){(a.variance * a.stretches + b.variance * b.stretches) / stretches,
                            stretches}
               : a;
}

double hb_drift_variance(hb_drift seen)
{
    return hb_drift_pool(assumed, seen).variance;
}

double hb_drift_variance_in_pairs(hb_drift seen)
{
    return UNCANCELLED_SHARE * 2 * hb_drift_variance(seen);
}
