/* How far the machine's speed wanders, which is the error of times that share no round. */
#ifndef HB_ANALYSIS_TIMING_DRIFT_H
#define HB_ANALYSIS_TIMING_DRIFT_H

#include "analysis/timing/blocks.h"

/* The drift that a run measured; {0} if it measured none. */
typedef struct {
    double variance;  /* of the logarithm of one trial's time, from block to block */
    double stretches; /* of three seconds, on which the variance rests: its weight */
} hb_drift;

/* The number of three-second stretches in which blocks started. Sorts `starts`. */
double hb_count_stretches(double *starts, size_t count);
hb_drift hb_run_timing_drift(hb_arena *arena, const hb_run_timing *timing);
hb_drift hb_drift_pool(hb_drift a, hb_drift b);
/* The variance that drift adds to the logarithm of one time. A short run may have seen only one
 * state of the machine, so this starts from the noise of a shared machine, and measurements
 * gradually replace that. */
double hb_drift_variance(hb_drift seen);
/* The part of it that pairing cannot cancel in the ratio of two contenders that do unlike work: a
 * busy cache slows one of them more than the other. */
double hb_drift_variance_in_pairs(hb_drift seen);

#endif
