/* A window is a set of a workload's tolerances: one mark for each. */
#ifndef HB_ANALYSIS_LPH_WINDOW_H
#define HB_ANALYSIS_LPH_WINDOW_H

#include "analysis/lph/workload.h"

static inline size_t hb_window_size(const hb_workload_verdict *workload, const bool *marks)
{
    size_t count = 0;
    for (size_t at = 0; at < workload->bit_count; at++) {
        count += marks[at];
    }
    return count;
}

static inline bool hb_store_was_judged(const hb_workload_verdict *workload,
                                       const hb_store_verdict *store)
{
    bool judged = false;
    for (size_t at = 0; at < workload->bit_count; at++) {
        judged |= store->results[at] != HB_RESULT_UNKNOWN;
    }
    return judged;
}

/* The end of the run of marks that starts at `first`. */
static inline size_t hb_window_run_end(const hb_workload_verdict *workload, const bool *marks,
                                       size_t first)
{
    while (first < workload->bit_count && marks[first]) {
        first++;
    }
    return first;
}

#endif
