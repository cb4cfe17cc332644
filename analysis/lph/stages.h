/* The stages of judging one workload, in their order. */
#ifndef HB_ANALYSIS_LPH_STAGES_H
#define HB_ANALYSIS_LPH_STAGES_H

#include "analysis/lph/workload.h"

/* Sets the standard, the time metric and every store's results. */
void hb_workload_judge(hb_arena *arena, hb_workload_verdict *workload);
/* Sets every store's windows and costs. */
void hb_workload_compare(hb_arena *arena, hb_workload_verdict *workload);
hb_advice hb_workload_advise(const hb_evidence *evidence, const hb_workload_verdict *workload);

#endif
