/* Tunes each algorithm of a scenario, and names the winner. */
#ifndef HB_HARNESS_TUNE_TUNE_H
#define HB_HARNESS_TUNE_TUNE_H

#include "harness/tune/results.h"
#include "harness/tune/scenario.h"

/* Free `tuned` whatever the outcome. */
bool hb_scenario_tune(hb_tuned_scenario *tuned, hb_scenario *scenario, hb_error *error);

#endif
