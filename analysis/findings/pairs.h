/* Each rival against the algorithm that it sets out to beat, at equal recall. */
#ifndef HB_ANALYSIS_FINDINGS_PAIRS_H
#define HB_ANALYSIS_FINDINGS_PAIRS_H

#include "analysis/findings/duel.h"
#include "analysis/records/evidence.h"

/* The first of a pair is the counterpart, and the second its rival. */
typedef enum {
    HB_PAIR_OPEN, /* no result, failed seeds, a single timing, or recalls that cannot be ranked */
    HB_PAIR_FIRST_WINS,
    HB_PAIR_SECOND_WINS,
    HB_PAIR_TIED,
    HB_PAIR_TRADE_OFF, /* the faster finds clearly less; or, of several cases, each wins some */
    HB_PAIR_OUTCOMES
} hb_pair_outcome;

/* The pair on one dataset, task and number of threads. */
typedef struct {
    const char *name;
    const hb_experiment *experiment;
    double recall;                 /* the target, or the most that both reach */
    hb_duel duels[HB_QUERY_MODES]; /* the first's fastest setting against the second's */
    hb_pair_outcome outcomes[HB_QUERY_MODES];
    hb_duel exact[HB_QUERY_MODES];     /* the faster of the two against exact search */
    const hb_setting *alone_at_target; /* a setting of the only side that reaches it, or NULL */
    size_t unfinished;                 /* the settings that failed seeds keep out */
    bool rests_on_one_seed;            /* so another seed may give other recalls */
} hb_pair_case;

typedef struct {
    const hb_setting *first, *second; /* any setting of each */
    hb_pair_case *cases;
    size_t count;
    size_t tally[HB_QUERY_MODES][HB_PAIR_OUTCOMES];
    hb_pair_outcome outcome; /* over all cases, and both ways of asking */
    bool is_waiting;         /* for planned trials */
} hb_rivalry;

hb_rivalry *hb_rivalries_judge(const hb_evidence *evidence, size_t *count);

#endif
