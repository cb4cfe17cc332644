/* Tells a real change in one setting from noise. docs/compare.md gives the rules. */
#ifndef HB_ANALYSIS_CHANGE_H
#define HB_ANALYSIS_CHANGE_H

#include <cjson/cJSON.h>

#include "analysis/stats.h"
#include "base/arena.h"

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
/* `timing` is "build" or "query". `tests` is the number of timings that are compared in all: the
 * more there are, the farther noise alone carries one of them. */
hb_change hb_change_of_time(hb_arena *arena, hb_matched trials, const char *timing,
                            double threshold, size_t tests);

#endif
