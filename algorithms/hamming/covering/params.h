/* The parameters of hamming-covering, and the choice of those that a config leaves out. */
#ifndef HB_HAMMING_COVERING_PARAMS_H
#define HB_HAMMING_COVERING_PARAMS_H

#include "algorithms/hamming/covering/family.h"

enum { HB_COVERING_PARAM_COUNT = 4 };

extern const hb_param hb_covering_params[HB_COVERING_PARAM_COUNT];

/* The `resolve` method, and the family that its result stands for. */
bool hb_covering_resolve(const hb_problem *problem, hb_value *params, char note[256],
                         hb_error *error);
hb_covering_family hb_covering_family_of(const hb_problem *problem, const hb_value *params);

/* The cheapest family for these items that finds a pair at `distance` with probability `recall`,
 * which may be 1. It has the replication and draw of `wanted`, and its partitions unless 0. */
hb_covering_family hb_covering_choose(hb_covering_family wanted, const hb_items *items,
                                      uint32_t distance, double recall);

#endif
