/* Picking an algorithm's fastest setting, and testing it against another's. */
#ifndef HB_ANALYSIS_FINDINGS_DUEL_H
#define HB_ANALYSIS_FINDINGS_DUEL_H

#include "analysis/records/settings.h"

#define HB_TARGET_RECALL 0.95

/* A scan shares its memory traffic among the queries of a batch, so the two can have different
 * winners. */
typedef enum { HB_IN_BATCH, HB_ONE_AT_A_TIME, HB_QUERY_MODES } hb_query_mode;

const char *hb_mode_metric(hb_query_mode mode);

typedef struct {
    const hb_setting *setting; /* or NULL */
    size_t choices;            /* the settings from which it was picked by its time */
} hb_pick;

bool hb_setting_reaches(const hb_setting *setting, double recall);
/* The fastest of the settings that reach `recall`; if none does, the one with the most. A setting
 * with a failed seed is never picked. */
hb_pick hb_pick_fastest(const hb_selection *settings, double recall, hb_query_mode mode);

typedef enum {
    HB_UNOPPOSED,
    HB_FASTER,
    HB_SLOWER,
    HB_UNCLEAR,
    HB_UNREPEATED,
    /* Of a whole race alone. */
    HB_SHORT_OF_TARGET,
    HB_UNFINISHED,
    HB_STANDINGS
} hb_standing;

typedef struct {
    const hb_setting *one, *other; /* either may be NULL */
    hb_estimate speedup;           /* of `one` */
    hb_standing standing;          /* of `one` */
} hb_duel;

hb_duel hb_duel_run(hb_pick one, hb_pick other, hb_query_mode mode);
/* The same from the other's side. */
hb_duel hb_duel_turn(hb_duel duel);

/* The settings of one case that have a role. */
hb_selection hb_selection_of_role(hb_arena *arena, const hb_selection *settings, hb_role role);
/* The number of settings with a failed seed. */
size_t hb_selection_unfinished(const hb_selection *settings);

#endif
