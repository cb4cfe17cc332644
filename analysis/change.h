/* Tells a real change in one setting from noise. docs/compare.md gives the rules. */
#ifndef HB_ANALYSIS_CHANGE_H
#define HB_ANALYSIS_CHANGE_H

#include "analysis/timing/timings.h"

/* A setting's finished trials, seed by seed, in both runs. */
typedef struct {
    hb_trials before, after;
} hb_matched;

typedef enum {
    HB_SAME, /* within the threshold */
    HB_WITHIN_NOISE,
    HB_NOISE_UNKNOWN, /* a time that was measured once */
    HB_IMPROVEMENT,
    HB_REGRESSION,
    HB_CHANGE_VERDICTS,
} hb_change_verdict;

typedef struct {
    const char *metric;
    bool is_share; /* so its threshold is a difference, and not a share of the earlier value */
    bool higher_is_better;
} hb_watched_metric;

typedef struct {
    const hb_watched_metric *of;
    double before, after; /* means over the seeds that have the metric in both runs; or NaN */
    hb_change_verdict verdict;
} hb_change;

/* For metrics that the seed determines. */
hb_change hb_change_of_result(hb_arena *arena, const hb_watched_metric *of, hb_matched trials,
                              double threshold);

/* What changes in time are judged against. */
typedef struct {
    hb_timings *before, *after; /* of the two runs */
    double threshold;
    size_t tests; /* the times compared in all: the more, the farther noise carries one of them */
} hb_time_test;

/* `companions` are the settings that answered the same question, and may include `trials`. They
 * show how much of the change is the machine's. */
hb_change hb_change_of_time(hb_arena *arena, const hb_watched_metric *of, const hb_time_test *test,
                            hb_matched trials, const hb_matched *companions,
                            size_t companion_count);

#endif
