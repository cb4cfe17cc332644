/* Is LPH worth it? The conclusions on every workload of scalar stores, from the records alone. */
#ifndef HB_ANALYSIS_LPH_VERDICT_H
#define HB_ANALYSIS_LPH_VERDICT_H

#include "analysis/lph/window.h"

typedef struct {
    const hb_workload_verdict *workloads;
    size_t count;
    size_t tally[HB_ADVICE_KINDS];
    size_t wider; /* the workloads on which the rival is right at more tolerances */
    const hb_store_verdict *leaner; /* the rival's leaner variant where it is largest, or NULL */
} hb_lph_verdict;

hb_lph_verdict hb_lph_verdict_reach(const hb_evidence *evidence);

#endif
