#ifndef HB_JACCARD_EXACT_JOIN_H
#define HB_JACCARD_EXACT_JOIN_H

#include "hashbench/algorithm.h"

/* The `join` method of jaccard-exact. */
bool hb_prefix_join(const hb_build *build, hb_pairs *pairs, uint64_t *candidates, hb_error *error);

#endif
