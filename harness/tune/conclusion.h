/* Reads the result of tuning one scenario, as tuning.json holds it, and puts it into words. */
#ifndef HB_TUNE_CONCLUSION_H
#define HB_TUNE_CONCLUSION_H

#include "base/json.h"

bool hb_result_is_reached(const cJSON *result);
/* Of the algorithms that reached the target; NULL if there is none but `except`. */
const cJSON *hb_contest_fastest(const cJSON *contest, const cJSON *except);
/* Prints a table and the conclusion. */
bool hb_contest_print(const cJSON *contest, double recall, hb_error *error);

#endif
