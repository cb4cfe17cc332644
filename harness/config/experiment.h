/* What an experiment means for its report: the checks of its charts, and its record. */
#ifndef HB_HARNESS_CONFIG_EXPERIMENT_H
#define HB_HARNESS_CONFIG_EXPERIMENT_H

#include "harness/plan/sources.h"

typedef struct {
    hb_dataset_entry *entries;
    size_t count;
} hb_dataset_entries;

/* Reads "dataset", adds the experiment's trials to `trial_count` and holds that to the limit, and
 * checks "plots" and "claims". Free the entries whatever the outcome. */
bool hb_experiment_check(const hb_config *config, const hb_experiment_config *experiment,
                         hb_dataset_entries *datasets, double *trial_count, hb_error *error);
void hb_dataset_entries_free(hb_dataset_entries *datasets);

/* A record with no trials yet. */
cJSON *hb_experiment_create(const char *group, const char *name, const char *task);
/* The same for a config's experiment, under a name that none of the `earlier` records has. */
cJSON *hb_experiment_describe(const hb_config *config, const hb_experiment_config *experiment,
                              const hb_dataset_entries *datasets, const cJSON *earlier);
/* Adds "<prefix><field>" to the record's "swept", once. */
void hb_experiment_mark_swept(cJSON *record, const char *prefix, const char *field);

#endif
