/* What an experiment means for its report: the checks of its charts, and its record. */
#ifndef HB_HARNESS_PLAN_EXPERIMENT_H
#define HB_HARNESS_PLAN_EXPERIMENT_H

#include "harness/plan/sources.h"

/* Reads "dataset", adds the experiment's trials to `trial_count` and holds that to the limit, and
 * checks "plots" and "claims". Free the entries whatever the outcome. */
bool hb_experiment_check(const hb_config *config, const hb_experiment_config *experiment,
                         hb_dataset_entries *datasets, double *trial_count, hb_error *error);
void hb_dataset_entries_free(hb_dataset_entries *datasets);

/* Its record, with no trials yet, under a name that none of the `earlier` records has. */
cJSON *hb_experiment_describe(const hb_config *config, const hb_experiment_config *experiment,
                              const hb_dataset_entries *datasets, const cJSON *earlier);

#endif
