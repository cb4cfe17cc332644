/* What is tuned at a time: one dataset, one setting of the task and one thread count. */
#ifndef HB_TUNE_SCENARIO_H
#define HB_TUNE_SCENARIO_H

#include "harness/supervisor/sweep.h"

/* What holds for a whole `tune`. */
typedef struct {
    const hb_config *config;
    hb_sources *sources;
    hb_sweep sweep;
    double recall;
    double memory_bytes; /* the cap on index_bytes, or INFINITY */
    size_t most_trials;  /* for each algorithm's search; 0 follows from its grid */
    size_t failures;
} hb_tuning;

typedef enum { HB_HALF_BOTH, HB_HALF_SEARCHED, HB_HALF_UNSEEN } hb_half;

typedef struct {
    hb_tuning *tuning;
    const hb_experiment_config *experiment;
    const hb_source *source; /* at the first seed */
    int threads;
    hb_spooled view;
    hb_values fields;
    hb_question question;
    hb_buffer truth; /* of the searched half, once a trial has run on it */
} hb_scenario;

/* `point` numbers a combination of the task's fields. Close it whatever the outcome. */
bool hb_scenario_open(hb_scenario *scenario, size_t point, hb_error *error);
void hb_scenario_close(hb_scenario *scenario);

/* A config with no algorithms or seeds yet, for the caller to delete. */
cJSON *hb_scenario_describe(const hb_scenario *scenario, hb_half half);
/* Makes one setting a config's only algorithm. */
void hb_config_set_algorithm(cJSON *config, const char *name, const cJSON *params);

/* Runs one trial unless it is stored, and returns its record whatever its status. NULL means that
 * the tuning cannot go on. */
cJSON *hb_scenario_try(hb_scenario *scenario, const hb_algorithm *algorithm, const cJSON *params,
                       hb_half half, double seed, hb_error *error);

#endif
