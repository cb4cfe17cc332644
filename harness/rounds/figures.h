/* Brings the times in a folder's records up to date with their blocks. */
#ifndef HB_HARNESS_ROUNDS_FIGURES_H
#define HB_HARNESS_ROUNDS_FIGURES_H

#include "hashbench/error.h"

/* Writes only the records whose figures change. */
bool hb_figures_revise(const char *folder, hb_error *error);

#endif
