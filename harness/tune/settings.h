/* The settings of one algorithm, with all that is known of them before any trial. */
#ifndef HB_TUNE_SETTINGS_H
#define HB_TUNE_SETTINGS_H

#include "harness/tune/model/explorer.h"
#include "harness/tune/scenario.h"

/* Fills the explorer with the distinct settings of the entry's grid or, if it names no parameter,
 * of a grid around the algorithm's defaults. Free them whatever the outcome. */
bool hb_settings_list(hb_explorer *explorer, const hb_scenario *scenario, const hb_entry *entry,
                      hb_error *error);
void hb_settings_free(hb_explorer *explorer);

/* The "params" of that grid, for the caller to delete. The algorithm may refuse some settings. */
cJSON *hb_ranges_around_defaults(const hb_algorithm *algorithm, const hb_problem *problem);

#endif
