/* Is LPH worth it? The conclusions on every workload of scalar stores, from the records alone. */
#ifndef HB_ANALYSIS_LPH_VERDICT_H
#define HB_ANALYSIS_LPH_VERDICT_H

#include "analysis/lph/rule.h"
#include "analysis/lph/window.h"

typedef enum {
    HB_LPH_INCUMBENT_WINS, /* on some workload, and the rival on none */
    HB_LPH_RIVAL_WINS,
    HB_LPH_EACH_WINS,
    HB_LPH_TIED, /* on every workload */
    HB_LPH_UNDECIDED,
} hb_lph_outcome;

typedef struct {
    const hb_workload_verdict *workloads;
    size_t count;
    hb_lph_outcome outcome;
    size_t tally[HB_ADVICE_KINDS];
    size_t wider,
        narrower; /* the workloads on which the rival is right at more, or fewer, tolerances */
    double least_bytes, most_bytes;   /* the rival's, where its costs lose; NaN if nowhere */
    const hb_store_verdict *leaner;   /* the rival's leaner variant where it is largest, or NULL */
    const hb_store_verdict *baseline; /* or NULL */
    size_t baseline_judged, baseline_right; /* workloads */
    hb_state_rule rule;
} hb_lph_verdict;

hb_lph_verdict hb_lph_verdict_reach(const hb_evidence *evidence);

#endif
