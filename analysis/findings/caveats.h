/* How far the run's conclusions about time can be trusted. */
#ifndef HB_ANALYSIS_FINDINGS_CAVEATS_H
#define HB_ANALYSIS_FINDINGS_CAVEATS_H

#include "analysis/records/evidence.h"
#include "analysis/timing/timings.h"

typedef struct {
    hb_resolution resolution;
    /* The comparisons that other work on the machine may have spoilt: a side was short of CPU time,
     * and the two were not told apart or not timed together. */
    size_t spoilt;
    const hb_timed_pair *example;
    double cpu_share; /* the example's */
} hb_caveats;

/* Call it after all conclusions are drawn. */
hb_caveats hb_caveats_find(const hb_evidence *evidence);

#endif
