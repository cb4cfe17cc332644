/* A config, checked as far as that can be done without its data. */
#ifndef HB_HARNESS_CONFIG_CONFIG_H
#define HB_HARNESS_CONFIG_CONFIG_H

#include "base/files.h"
#include "harness/params/grid.h"
#include "harness/tasks/task.h"

#define HB_MAX_EXPERIMENTS 1000

/* Where something stands in a config, such as "experiments[2].task". */
typedef struct {
    char text[96];
} hb_config_place;

typedef struct {
    double seconds; /* for a build, and again for each trial on it */
    double memory_mb;
} hb_limits;

typedef struct {
    const hb_algorithm *algorithm;
    const char *label;
    hb_grid params;
    hb_config_place place;
} hb_entry;

typedef struct {
    cJSON *json; /* with what it inherits */
    const char *name;
    const cJSON *own; /* without it */
    int index;        /* among "experiments", or -1 for a config that is one experiment */
    const hb_task *task;
    hb_grid fields;
    hb_entry *entries;
    size_t entry_count;
    hb_grid_axis seeds;
    hb_grid_axis threads;
    hb_timing_policy timing;
    hb_limits limits;
    double trials_per_dataset;
} hb_experiment_config;

typedef struct {
    cJSON *json;
    hb_path path; /* for messages, and for finding data beside it */
    const char *name;
    hb_experiment_config *experiments;
    size_t experiment_count;
} hb_config;

/* Errors start with the path. Free the config whatever the outcome. */

/* Reads a file, or else the ready config of that name. */
bool hb_config_load(hb_config *config, const char *path, hb_error *error);
/* Takes over `json`, and opens no file. */
bool hb_config_read(hb_config *config, cJSON *json, const char *path, hb_error *error);
void hb_config_free(hb_config *config);

/* The place of one of an experiment's keys: at the top if it is inherited. */
hb_config_place hb_experiment_place(const hb_experiment_config *experiment, const char *key);

/* The folder of the ready configs: the installed one, or the source tree's. */
hb_path hb_ready_config_folder(void);

/* For the reference and the schema. */
extern const hb_param_table hb_timing_table, hb_limits_table;
extern const hb_param hb_seed_param, hb_threads_param;

#endif
