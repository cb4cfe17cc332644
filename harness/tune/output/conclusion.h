/* Puts the result of tuning one scenario into words. */
#ifndef HB_TUNE_OUTPUT_CONCLUSION_H
#define HB_TUNE_OUTPUT_CONCLUSION_H

#include "harness/tune/results.h"

/* Prints a table and the conclusion. */
bool hb_contest_print(const hb_contest *contest, double recall, hb_error *error);

#endif
