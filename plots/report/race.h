/* Which index is fastest at a given recall, and whether it beats exact search. */
#ifndef HB_PLOTS_REPORT_RACE_H
#define HB_PLOTS_REPORT_RACE_H

#include "plots/report/sections.h"

#define HB_TARGET_RECALL 0.95

/* The fastest of the settings that reach the target; if none does, the one with the most recall. */
const hb_group *hb_race_best(const hb_selection *settings);

typedef enum {
    HB_FASTER,
    HB_SLOWER,
    HB_UNCLEAR,
    HB_UNREPEATED,
    HB_SHORT_OF_TARGET,
    HB_UNOPPOSED,
    HB_STANDINGS
} hb_standing;

typedef struct {
    hb_section *section;
    hb_table *table;
    size_t tally[HB_STANDINGS];
    bool among_many;
} hb_races;

hb_races hb_races_start(hb_arena *arena, hb_section *section);
/* Adds an experiment's sentences and rows, and brings the section's conclusion up to date. */
void hb_races_add(hb_arena *arena, hb_races *races, const hb_experiment *experiment);

#endif
