/* Is LPH worth it? The conclusions on every workload of scalar stores, from the records alone. */
#ifndef HB_ANALYSIS_LPH_VERDICT_H
#define HB_ANALYSIS_LPH_VERDICT_H

#include "analysis/lph/rule.h"
#include "analysis/lph/window.h"

typedef struct {
    const hb_workload_verdict *workloads;
    size_t count;
    hb_pair_outcome outcome; /* the incumbent is the first; a tie is one on every workload */
    size_t tally[HB_ADVICE_KINDS];
    size_t wider, narrower; /* workloads where the rival is right at more, or fewer, tolerances */
    hb_span losing_bytes;   /* the rival's, where its costs lose; empty if nowhere */
    const hb_store_verdict *leaner;   /* the rival's leaner variant where it is largest, or NULL */
    const hb_store_verdict *baseline; /* or NULL */
    size_t baseline_judged, baseline_right; /* workloads */
    hb_state_rule rule;
    hb_timed_pairs timed;
} hb_lph_verdict;

hb_lph_verdict hb_lph_verdict_reach(const hb_evidence *evidence);

#endif
