/* Which index is fastest at the target recall, and whether it beats exact search. */
#ifndef HB_ANALYSIS_FINDINGS_RACE_H
#define HB_ANALYSIS_FINDINGS_RACE_H

#include "analysis/findings/duel.h"
#include "analysis/records/evidence.h"

typedef struct {
    const char *name;              /* of the case: its dataset, task and threads */
    hb_duel exact[HB_QUERY_MODES]; /* the best index, if any, against exact search */
    hb_standing result[HB_QUERY_MODES];
    hb_duel runner_up;      /* in a batch, against the best of the other algorithms */
    size_t unfinished;      /* the settings that failed seeds keep out of the race */
    bool rests_on_one_seed; /* so another seed may give the index another recall */
    bool alone;             /* there is just one setting */
} hb_race;

typedef struct {
    hb_race *races; /* of the cases that have an index */
    size_t count, cases;
    const hb_race *widest; /* the greatest clear lead over exact search in a batch, or NULL */
} hb_experiment_races;

hb_experiment_races hb_races_run(const hb_evidence *evidence, const hb_experiment *experiment);

#endif
