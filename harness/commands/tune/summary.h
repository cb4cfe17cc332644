/* Puts the result of tuning one scenario into words. */
#ifndef HB_HARNESS_COMMANDS_TUNE_SUMMARY_H
#define HB_HARNESS_COMMANDS_TUNE_SUMMARY_H

#include "harness/tune/results.h"

/* Prints a table and the conclusion. */
bool hb_tuned_scenario_print(const hb_tuned_scenario *tuned, hb_error *error);

#endif
