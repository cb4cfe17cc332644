/* The parts of the section "Is LPH worth it?". */
#ifndef HB_PLOTS_REPORT_LPH_PARTS_H
#define HB_PLOTS_REPORT_LPH_PARTS_H

#include "analysis/lph/verdict.h"
#include "plots/report/sections.h"

/* "worth it", and so on. */
extern const char *const hb_advice_names[HB_ADVICE_KINDS];

/* "LPH"; or its label and parameters, where those tell it from its like. */
const char *hb_word_store(const hb_store_verdict *store);
/* The marked tolerances, such as "13–49, 56"; empty if there are none. */
const char *hb_word_window(hb_arena *arena, const hb_workload_verdict *workload, const bool *marks);
/* What counts as right. */
const char *hb_word_standard(hb_arena *arena, const hb_workload_verdict *workload);
const char *hb_word_advice(hb_arena *arena, const hb_workload_verdict *workload);
const char *hb_word_verdict(hb_arena *arena, const hb_lph_verdict *verdict);

void hb_verdict_answer(hb_document *document, const hb_lph_verdict *verdict);
void hb_workload_export(hb_document *document, const hb_workload_verdict *workload);
void hb_verdict_add_rule(hb_document *document, hb_section *section, const hb_state_rule *rule);

void hb_verdict_draw(hb_arena *arena, hb_section *section, const hb_lph_verdict *verdict);
/* The split rates and the regions near zero, for any experiments on stores. */
void hb_verdict_draw_geometry(const hb_document *document, hb_section *section);

#endif
