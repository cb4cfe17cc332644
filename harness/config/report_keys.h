/* Checks a config's "plots" and "claims" before any work, as docs/charts.md describes them. */
#ifndef HB_HARNESS_CONFIG_REPORT_KEYS_H
#define HB_HARNESS_CONFIG_REPORT_KEYS_H

#include "base/json.h"

/* `fields` holds every path that the experiment's records can have ("recall", "params.hashes",
 * "threads") and ends with NULL; metrics come without a prefix, and entries such as
 * "algorithm=NAME" list the only values that a condition on that field may use. An error starts
 * with `place`. */
bool hb_config_check_plots(const cJSON *plots, const char *const *fields, const char *place,
                           hb_error *error);
bool hb_config_check_claims(const cJSON *claims, const char *const *fields, const char *place,
                            hb_error *error);

#endif
