/* Each rival against the algorithm that it sets out to beat, at equal recall. */
#ifndef HB_ANALYSIS_FINDINGS_PAIRS_H
#define HB_ANALYSIS_FINDINGS_PAIRS_H

#include "analysis/records/evidence.h"
#include "analysis/winner.h"

/* The pair on one dataset, task and number of threads. */
typedef struct {
    const char *name;
    const hb_experiment *experiment;
    double recall; /* the target, or the most that both reach */
    /* The first's fastest setting against the second's. */
    hb_comparison comparisons[HB_QUERY_MODES];
    hb_pair_outcome outcomes[HB_QUERY_MODES];
    hb_comparison exact[HB_QUERY_MODES]; /* the faster of the two against exact search */
    const hb_setting *alone_at_target;   /* a setting of the only side that reaches it, or NULL */
    size_t unfinished;                   /* the settings that failed seeds keep out */
    bool rests_on_one_seed;              /* so another seed may give other recalls */
} hb_pair_case;

typedef struct {
    const hb_setting *first, *second; /* any setting of the counterpart, and of its rival */
    hb_pair_case *cases;
    size_t count;
    hb_pair_outcome outcome; /* over all cases, and both ways of asking */
    bool is_waiting;         /* for planned trials */

    /* Over its cases: */
    size_t tally[HB_QUERY_MODES][HB_PAIR_OUTCOMES];
    /* Each side's speed-ups, in the cases that it wins by speed. */
    hb_span first_leads[HB_QUERY_MODES], second_leads[HB_QUERY_MODES];
    hb_span first_recall, second_recall;
    hb_span memory;                             /* the second's, as a multiple of the first's */
    size_t exact[HB_QUERY_MODES][HB_STANDINGS]; /* how the faster stands against exact search */
    size_t unfinished;
} hb_rivalry;

typedef struct {
    hb_rivalry *of;
    size_t count;
    hb_timed_pairs timed;
} hb_rivalries;

hb_rivalries hb_rivalries_judge(const hb_evidence *evidence);

#endif
