/* How far the machine's speed wanders, which is the error of all that was not timed in pairs. */
#ifndef HB_ANALYSIS_TIMING_DRIFT_H
#define HB_ANALYSIS_TIMING_DRIFT_H

#include "analysis/timing/sheet.h"

/* What a run saw of it. Start from {0} for a run that saw nothing. */
typedef struct {
    double variance; /* of the logarithm of one trial's time, from block to block */
    double looks;    /* the separate stretches of time that this rests on */
} hb_drift;

/* The separate stretches of time in which blocks started. Sorts `starts`. */
double hb_count_stretches(double *starts, size_t count);
hb_drift hb_sheet_drift(hb_arena *arena, const hb_sheet *sheet);
hb_drift hb_drift_pool(hb_drift a, hb_drift b);
/* The variance that drift adds to the logarithm of one time. A short run may have seen just one of
 * the machine's moods, so a shared machine is assumed until the looks outweigh that. */
double hb_drift_variance(hb_drift seen);
/* The part of it that pairing cannot cancel in the ratio of two contenders that do unlike work: a
 * busy cache slows one of them more than the other. */
double hb_drift_variance_in_pairs(hb_drift seen);

#endif
