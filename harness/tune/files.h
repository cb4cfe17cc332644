/* What `tune` leaves in its folder beside the trials: tuning.json and tuned.json. */
#ifndef HB_HARNESS_TUNE_FILES_H
#define HB_HARNESS_TUNE_FILES_H

#include "harness/tune/results.h"
#include "harness/tune/scenario.h"

/* Refuses a folder in which either would replace a file that `tune` did not write. */
bool hb_tuning_check_folder(const char *folder, hb_error *error);
/* Writes both, and prints where the config is. */
bool hb_tuning_write(const hb_tuning *tuning, const hb_tuned_scenario *tuned, size_t tuned_count,
                     hb_error *error);

#endif
