#ifndef HB_HARNESS_COMMANDS_REPORT_H
#define HB_HARNESS_COMMANDS_REPORT_H

#include "hashbench/error.h"

/* Writes all that is derived from a folder's records, and prints the summary to stdout. */
bool hb_publish(const char *folder, hb_error *error);

#endif
