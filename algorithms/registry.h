/* Every algorithm that the program knows. */
#ifndef HB_ALGORITHMS_REGISTRY_H
#define HB_ALGORITHMS_REGISTRY_H

#include "hashbench/algorithm.h"

#define HB_MAX_ALGORITHMS 256

/* The built-in algorithms, then those that were added. Ends with NULL. */
const hb_algorithm *const *hb_algorithms(void);
/* NULL if there is none of that name. */
const hb_algorithm *hb_algorithm_find(const char *name);
/* Refuses a name that is taken. */
bool hb_algorithm_add(const hb_algorithm *algorithm, hb_error *error);

const char *hb_space_name(hb_space space);

#endif
