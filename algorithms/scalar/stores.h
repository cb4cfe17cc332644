/* The scalar stores, and their invariant checkers for tests. */
#ifndef HB_SCALAR_STORES_H
#define HB_SCALAR_STORES_H

#include "hashbench/algorithm.h"

extern const hb_algorithm hb_scalar_exact, hb_scalar_lsh, hb_scalar_lph, hb_scalar_lph_probe,
    hb_scalar_mar;

/* Each walks a whole store of its kind, and says what it finds broken. */
bool hb_scalar_exact_check(const void *store, hb_error *error);
bool hb_regions_check(const void *store, hb_error *error); /* lsh and lph-probe */
bool hb_scalar_lph_check(const void *store, hb_error *error);
bool hb_scalar_mar_check(const void *store, hb_error *error);

#endif
