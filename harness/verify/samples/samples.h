/* The problems that algorithms are checked on: small, seeded, and rich in ties, duplicates, empty
 * items and values on borders. */
#ifndef HB_VERIFY_SAMPLES_H
#define HB_VERIFY_SAMPLES_H

#include "harness/measures/measure.h"

#define HB_STORE_STEPS 1000

typedef struct {
    hb_scalar value;
    bool is_removal;
    uint32_t earlier; /* a removal forgets the scalar that this step got, if that is still stored */
} hb_store_step;

typedef struct {
    char name[128];
    const hb_measure *measure; /* NULL for a store */
    hb_problem problem;
    bool is_basic; /* among the few that every setting of the parameters is tried on */
    bool is_large; /* too large to be run once for each of its allocations */
    hb_items queries;
    const uint32_t *own_rows;
    const hb_store_step *steps; /* HB_STORE_STEPS of them */
} hb_verify_sample;

/* Each fills in at most HB_MAX_SAMPLES and returns their number. Their data come from `memory`,
 * which must not refuse. */
size_t hb_search_samples(const hb_measure *measure, hb_allocator *memory,
                         hb_verify_sample *samples);
size_t hb_store_samples(hb_allocator *memory, hb_verify_sample *samples);

#endif
