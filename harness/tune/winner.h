/* Times a few settings in the same rounds, and picks among them. */
#ifndef HB_HARNESS_TUNE_WINNER_H
#define HB_HARNESS_TUNE_WINNER_H

#include "harness/tune/results.h"
#include "harness/tune/scenario.h"

/* On the searched half. `fastest` becomes a place among the choices. */
bool hb_tune_pick_fastest(hb_scenario *scenario, const hb_tuned_choice *choices, size_t count,
                          size_t *fastest, hb_error *error);

/* Times the settings that reached the target, on the unseen half, and sets their times. The survey
 * picks the best two, and confirming blocks decide between them. One of which no trial finishes
 * there has failed. */
bool hb_tune_name_winner(hb_scenario *scenario, hb_tuned_scenario *tuned, hb_error *error);

#endif
