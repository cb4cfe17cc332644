/* The parts of the section "Is LPH worth it?". */
#ifndef HB_PLOTS_REPORT_LPH_PARTS_H
#define HB_PLOTS_REPORT_LPH_PARTS_H

#include "analysis/lph/verdict.h"
#include "plots/report/sections.h"

/* The marked tolerances, such as "13–49, 56"; empty if there are none. */
const char *hb_word_window(hb_arena *arena, const hb_workload_verdict *workload, const bool *marks);
/* What counts as right. */
const char *hb_word_standard(hb_arena *arena, const hb_workload_verdict *workload);
const char *hb_word_advice(hb_arena *arena, const hb_workload_verdict *workload);
const char *hb_word_verdict(hb_arena *arena, const hb_lph_verdict *verdict);

void hb_verdict_draw(hb_arena *arena, hb_section *section, const hb_workload_verdict *workloads,
                     size_t count);
/* The split rates and the regions near zero, for any experiments on stores. */
void hb_verdict_draw_geometry(const hb_document *document, hb_section *section);

#endif
