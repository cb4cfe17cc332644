/* A grid for an algorithm of which nothing is known but its table of parameters. */
#ifndef HB_HARNESS_TUNE_MODEL_RANGES_H
#define HB_HARNESS_TUNE_MODEL_RANGES_H

#include "base/json.h"
#include "hashbench/algorithm.h"

/* The "params" of a grid around the defaults, for the caller to delete. Those in `fixed` keep their
 * values there. The algorithm may refuse some settings. */
cJSON *hb_ranges_around_defaults(const hb_algorithm *algorithm, const hb_problem *problem,
                                 const cJSON *fixed, bool has_queries);

#endif
