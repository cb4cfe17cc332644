/* Ratios of times that were taken in the same rounds, where the machine's drift cancels. */
#ifndef HB_ANALYSIS_TIMING_PAIRING_H
#define HB_ANALYSIS_TIMING_PAIRING_H

#include "analysis/timing/readings.h"

/* What a ratio rests on, from the weakest to the strongest. */
typedef enum {
    HB_TIMED_APART,    /* nothing: the two were never timed together */
    HB_TIMED_LINKED,   /* blocks that each shares with a third setting, or a chain of such */
    HB_TIMED_TOGETHER, /* survey blocks, on which one of the two may have been picked */
    HB_TIMED_AGAIN,    /* confirming blocks, on which nothing was picked */
} hb_timing_basis;

typedef struct {
    hb_log_time time; /* means nothing if they were timed apart */
    hb_timing_basis basis;
    double stretches; /* of time, over which its blocks lie; see drift.h */
} hb_paired_ratio;

/* The geometric mean of a[i] / b[i], for `count` pairs. Its basis is the weakest of theirs. */
hb_paired_ratio hb_run_timing_ratio(hb_arena *arena, const hb_run_timing *timing,
                                    const hb_trials *a, const hb_trials *b, size_t count);

#endif
