/* The writers of the report's sections. */
#ifndef HB_PLOTS_REPORT_CONTENTS_H
#define HB_PLOTS_REPORT_CONTENTS_H

#include "analysis/conclusions.h"
#include "plots/report/sections.h"

/* With more, the report folds details away and the terminal shows one line for each. */
enum { HB_FEW_EXPERIMENTS = 4 };

/* The tables of all experiments' claims and checks, if they have any. */
void hb_claims_add(hb_document *document, const hb_judgement *claims, size_t count);
/* The verdict on LPH and the charts that explain it. False if there is neither. */
bool hb_verdict_add(hb_document *document, const hb_lph_verdict *verdict);
/* What the trials show, in sentences. Scalar stores are left to the verdict, if there is one. */
void hb_findings_add(hb_document *document, const hb_conclusions *drawn, bool has_verdict);
/* The section on near duplicates, with its answers and findings, if there is a study. */
void hb_dedup_add(hb_document *document, const hb_dedup_study *studies, size_t count);
/* What difference in time the run resolved. */
void hb_caveats_add(hb_document *document, const hb_caveats *found);
/* One section for each experiment: its settings' results, its charts, and what went wrong. */
void hb_results_add(hb_document *document);
/* The machines and builds, and the warnings that follow from them. */
void hb_machines_add(hb_document *document);

/* What bears on speed: "AMD EPYC 7763, 8 cores, avx2". */
const char *hb_record_hardware(hb_arena *arena, const cJSON *record);

/* Adds the charts that one entry of "plots" asks for. Returns false if it selects no result. */
bool hb_plot_add(const hb_document *document, hb_section *section, const cJSON *plot);
/* The same for the types "map" and "confusion". */
bool hb_pictures_add(const hb_document *document, hb_section *section, const cJSON *plot);

/* The most charts that one entry of "plots" draws. */
enum { HB_MAX_CHARTS_PER_PLOT = 48 };

/* A chart of `settings`, named and titled as the plot says or else by `subject`. `part` tells it
 * from the plot's other charts. */
hb_chart *hb_plot_start_chart(const hb_document *document, hb_section *section, const cJSON *plot,
                              const char *subject, const char *stem, const hb_selection *part);
/* Says so if `count` charts are too many, and returns the number to draw. */
size_t hb_plot_limit_charts(hb_section *section, size_t count);

#endif
