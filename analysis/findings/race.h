/* Which index is fastest at a given recall, and whether it beats exact search. */
#ifndef HB_ANALYSIS_FINDINGS_RACE_H
#define HB_ANALYSIS_FINDINGS_RACE_H

#include "analysis/records/groups.h"

#define HB_TARGET_RECALL 0.95

typedef enum {
    HB_FASTER,
    HB_SLOWER,
    HB_UNCLEAR,
    HB_UNREPEATED,
    HB_SHORT_OF_TARGET,
    HB_UNOPPOSED,
    HB_STANDINGS
} hb_standing;

/* The winner of a race against one other setting. */
typedef struct {
    const hb_group *other; /* NULL if there is none */
    hb_estimate speedup;   /* of the winner */
    hb_standing standing;
} hb_duel;

typedef struct {
    const char *name; /* of the case: its dataset, task and threads */
    const hb_group *winner;
    hb_duel exact, runner_up;
    hb_standing result;
    bool alone; /* the winner is the only setting */
} hb_race;

typedef struct {
    hb_race *races; /* of the cases that have an index */
    size_t count, cases;
    const hb_race *widest; /* the greatest clear lead over exact search, or NULL */
} hb_experiment_races;

/* The fastest of the settings that reach the target; if none does, the one with the most recall. */
const hb_group *hb_race_best(const hb_selection *settings);

hb_experiment_races hb_races_run(hb_arena *arena, const hb_experiment *experiment);

#endif
