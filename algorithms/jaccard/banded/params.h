/* The parameters of minhash-banded, and the recall that follows from them. */
#ifndef HB_JACCARD_BANDED_PARAMS_H
#define HB_JACCARD_BANDED_PARAMS_H

#include "hashbench/algorithm.h"

enum {
    HB_BANDED_HASHES,
    HB_BANDED_ROWS,
    HB_BANDED_SKETCH,
    HB_BANDED_PROBES,
    HB_BANDED_CHECK,
    HB_BANDED_PARAM_COUNT,
};

typedef enum { HB_BANDED_EXACT, HB_BANDED_BY_SIGNATURE, HB_BANDED_UNCHECKED } hb_banded_check;

/* Members for the vtable. */
extern const hb_param hb_banded_params[HB_BANDED_PARAM_COUNT];
bool hb_banded_resolve(const hb_problem *problem, hb_value *params, char note[256],
                       hb_error *error);
double hb_banded_predict_recall(const hb_problem *problem, const hb_value *params, double distance);

/* The fewest places in which two signatures must agree for their estimate to meet the goal. */
uint32_t hb_banded_least_matches(const hb_goal *goal, uint32_t hashes);

#endif
