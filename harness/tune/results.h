/* What tuning found. docs/tuning.md explains the outcomes. */
#ifndef HB_TUNE_RESULTS_H
#define HB_TUNE_RESULTS_H

#include "analysis/winner.h"
#include "base/json.h"
#include "harness/tune/targets.h"

typedef enum {
    HB_TUNED_FAILED,
    HB_TUNED_TOO_LARGE,
    HB_TUNED_SHORT,
    HB_TUNED_OFF_TARGET,
    HB_TUNED_UNCONFIRMED,
    HB_TUNED_REACHED,
} hb_tuned_outcome;

/* One algorithm's result. A figure that is not known is NaN. */
typedef struct {
    const char *label;
    const hb_algorithm *algorithm;
    bool is_listed; /* in the config */
    hb_tuned_outcome outcome;
    cJSON *params; /* of its best setting, as in a config; NULL if it has none */
    double recall, build_seconds, index_bytes;
    double targeted[HB_MAX_TARGETS]; /* the metric of each floor and cap */
    hb_estimate seconds;
    bool is_disturbed;
    double break_even_queries;
    size_t settings, trials;
    char *message; /* the last that a trial gave, or NULL */
} hb_tuned;

/* The results of one scenario. */
typedef struct {
    double recall;
    const hb_targets *targets;
    bool is_search;
    const char *time;  /* the metric behind each result's `seconds` */
    cJSON *scenario;   /* as a config with no algorithms or seeds */
    hb_tuned *results; /* the exact baseline's comes first */
    size_t count;
    const hb_tuned *winner, *runner_up; /* NULL if too few reached the target */
    /* How many times as fast the winner is, on rounds that did not pick it. */
    hb_estimate over_runner_up, over_baseline;
    hb_standing standing; /* of the winner, against the runner-up */
} hb_tuned_scenario;

bool hb_tuned_is_exact(const hb_tuned *result);
const char *hb_tuned_outcome_name(hb_tuned_outcome outcome);

/* A member of "scenarios" in tuning.json, for the caller to delete. */
cJSON *hb_tuned_scenario_to_json(const hb_tuned_scenario *tuned);
void hb_tuned_scenario_free(hb_tuned_scenario *tuned);

#endif
