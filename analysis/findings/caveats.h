/* How far the run's conclusions about time can be trusted. */
#ifndef HB_ANALYSIS_FINDINGS_CAVEATS_H
#define HB_ANALYSIS_FINDINGS_CAVEATS_H

#include "analysis/records/ratios.h"

typedef struct {
    /* The least differences that the pairs could show, as shares: 0.03 is 3%. */
    double typical, worst; /* the median and the greatest; NaN if no pair has an interval */
    size_t pairs, confirmed, apart;
    /* The comparisons that other work on the machine may have spoilt: a side was short of CPU time,
     * and the two were not told apart or not timed together. */
    size_t spoilt;
    const hb_timed_pair *example;
    double cpu_share; /* the example's */
} hb_caveats;

hb_caveats hb_caveats_find(hb_arena *arena, hb_timed_pairs compared);

#endif
