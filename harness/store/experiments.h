/* An experiment's record, as docs/results.md describes it. */
#ifndef HB_HARNESS_STORE_EXPERIMENTS_H
#define HB_HARNESS_STORE_EXPERIMENTS_H

#include "base/json.h"

/* A record with no trials yet. `group` is the name of the config that holds the experiment. */
cJSON *hb_experiment_create(const char *group, const char *name, const char *task);
/* Adds "<prefix><field>" to the record's "swept", unless it is there. */
void hb_experiment_mark_swept(cJSON *record, const char *prefix, const char *field);

#endif
