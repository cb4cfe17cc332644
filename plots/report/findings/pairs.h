/* The answer for each pair of rivals among the searches. */
#ifndef HB_PLOTS_REPORT_FINDINGS_PAIRS_H
#define HB_PLOTS_REPORT_FINDINGS_PAIRS_H

#include "analysis/findings/gaps.h"
#include "plots/report/sections.h"

/* Adds the answers to the document, and a table of each pair's cases to the section. `gaps` are
 * those of all experiments. */
void hb_pairs_add(hb_document *document, hb_section *section, const hb_recall_gap *gaps,
                  size_t gap_count);

#endif
