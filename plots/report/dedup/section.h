/* The report's section on near duplicates. */
#ifndef HB_PLOTS_REPORT_DEDUP_SECTION_H
#define HB_PLOTS_REPORT_DEDUP_SECTION_H

#include "plots/report/sections.h"

/* Adds it, with its answers and findings, if some experiment has the task dedup. */
void hb_dedup_add(hb_document *document);

#endif
