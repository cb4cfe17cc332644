/* The races in sentences, and their table. */
#ifndef HB_PLOTS_REPORT_FINDINGS_RACE_H
#define HB_PLOTS_REPORT_FINDINGS_RACE_H

#include "analysis/findings/race.h"
#include "plots/report/sections.h"

typedef struct {
    size_t of[HB_QUERY_MODES][HB_STANDINGS];
} hb_race_tally;

typedef struct {
    hb_section *section;
    hb_table *table;
    hb_race_tally tally;
} hb_races;

hb_races hb_races_start(hb_arena *arena, hb_section *section);
/* Adds an experiment's sentences and rows, and brings the section's conclusion up to date. */
void hb_races_add(hb_document *document, hb_races *races, const hb_experiment *experiment);

#endif
