/* Tells a real change in one setting from noise. docs/compare.md gives the rules. */
#ifndef HB_ANALYSIS_CHANGE_H
#define HB_ANALYSIS_CHANGE_H

#include <cjson/cJSON.h>

#include "analysis/timing/timings.h"

/* A setting's finished trials, seed by seed, in both runs. */
typedef struct {
    const cJSON *const *before, *const *after;
    size_t count;
} hb_matched;

typedef enum { HB_UNCHANGED, HB_NOISE, HB_TIMED_ONCE, HB_ROSE, HB_FELL } hb_movement;

typedef struct {
    double before, after; /* means; NaN if no pair has the metric */
    hb_movement movement; /* "unchanged" is within the threshold */
} hb_change;

/* For metrics that the seed determines. The threshold is a share of the earlier value if
 * `relative`, and otherwise a difference. */
hb_change hb_change_of_result(hb_arena *arena, hb_matched trials, const char *metric,
                              double threshold, bool relative);

/* What the changes in one time, such as "query_seconds", are judged against. */
typedef struct {
    const char *metric;
    hb_timings *before, *after; /* of the two runs */
    hb_drift drift;             /* as both saw it */
    double threshold;
    size_t tests; /* the times compared in all: the more, the farther noise carries one of them */
} hb_time_test;

/* `companions` are the settings that answered the same question, and may include `trials`. They
 * show how much of the change is the machine's. */
hb_change hb_change_of_time(hb_arena *arena, const hb_time_test *test, hb_matched trials,
                            const hb_matched *companions, size_t companion_count);

#endif
