#ifndef HB_HARNESS_PLAN_RECORD_FIELDS_H
#define HB_HARNESS_PLAN_RECORD_FIELDS_H

#include "harness/plan/sources.h"

/* Every field of an experiment's records that a chart or a claim may name, such as "recall" and
 * "params.hashes". Ends with NULL. */
const char **hb_record_fields(hb_arena *arena, const hb_experiment_config *experiment,
                              const hb_dataset_entries *datasets);

#endif
