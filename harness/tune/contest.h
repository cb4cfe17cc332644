/* Tunes each algorithm of a scenario, and names the winner. */
#ifndef HB_TUNE_CONTEST_H
#define HB_TUNE_CONTEST_H

#include "harness/tune/scenario.h"

/* Searches one algorithm's grid on half of the queries, and confirms its choice on the other half
 * with new seeds. Returns a member of "algorithms" in tuning.json (docs/tuning.md), or NULL. */
cJSON *hb_tune_algorithm(hb_scenario *scenario, const hb_entry *entry, hb_error *error);

/* Returns a member of "scenarios" in tuning.json, or NULL. */
cJSON *hb_contest_hold(hb_scenario *scenario, hb_error *error);
/* The config of the winner, for the caller to delete; NULL if there is none. */
cJSON *hb_contest_config(const cJSON *contest);

#endif
