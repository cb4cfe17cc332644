/* The settings of one algorithm, with all that is known of them before any trial. */
#ifndef HB_TUNE_SETTINGS_H
#define HB_TUNE_SETTINGS_H

#include "harness/tune/model/explorer.h"
#include "harness/tune/scenario.h"

/* Fills the explorer with the distinct settings of the entry's grid or, if it leaves them open,
 * of a grid around the algorithm's defaults. Free them whatever the outcome. */
bool hb_explorer_fill(hb_explorer *explorer, const hb_scenario *scenario, const hb_entry *entry,
                      hb_error *error);
void hb_explorer_free(hb_explorer *explorer);

#endif
