/* Checks a config's "plots" and "claims" before any work, as docs/charts.md describes them. */
#ifndef HB_HARNESS_PLAN_REPORT_KEYS_H
#define HB_HARNESS_PLAN_REPORT_KEYS_H

#include "harness/plan/sources.h"

/* An error starts with its place in the config. */
bool hb_report_keys_check(const hb_config *config, const hb_experiment_config *experiment,
                          const hb_dataset_entries *datasets, hb_error *error);

#endif
