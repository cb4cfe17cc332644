/* The parameters of hamming-classical, and the choice of those that a config leaves out. */
#ifndef HB_HAMMING_CLASSICAL_PARAMS_H
#define HB_HAMMING_CLASSICAL_PARAMS_H

#include <math.h>

#include "hashbench/algorithm.h"

enum {
    HB_CLASSICAL_TABLES,
    HB_CLASSICAL_DENSITY,
    HB_CLASSICAL_RADIUS,
    HB_CLASSICAL_MISS_RATE,
    HB_CLASSICAL_MATCH_COVERING,
    HB_CLASSICAL_PARAM_COUNT,
};

extern const hb_param hb_classical_params[HB_CLASSICAL_PARAM_COUNT];

/* The `resolve` method. Afterwards the tables and the density are set. */
bool hb_classical_resolve(const hb_problem *problem, hb_value *params, char note[256],
                          hb_error *error);

/* What one table does for a pair: -log of the chance that it misses them. Tables are independent,
 * so their strengths add up. */
static inline double hb_classical_strength(double density, double distance)
{
    return -log1p(-pow(1 - density, distance));
}

#endif
