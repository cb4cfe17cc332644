/* The random permutations of minhash-basic: `hashes` of the elements, which make signatures, and
 * one of the band sums for each table, which picks their buckets. */
#ifndef HB_JACCARD_SUMMED_PERMUTATIONS_H
#define HB_JACCARD_SUMMED_PERMUTATIONS_H

#include "algorithms/support/kernels/sets.h"
#include "hashbench/algorithm.h"

typedef struct {
    const hb_set_kernels *kernels;
    uint32_t universe, hashes, buckets, table_count;
    uint32_t sum_range;       /* sums wrap around at this */
    hb_signatures of_element; /* its value under each permutation, laid out as a signature */
    uint32_t *bucket_of_sum;  /* by table and sum */
} hb_permutations;

/* The sizes, with nothing allocated. */
hb_permutations hb_permutations_plan(uint32_t universe, uint32_t hashes, uint32_t buckets,
                                     uint32_t table_count);
double hb_permutations_bytes(const hb_permutations *permutations);
/* False if memory runs out. Free them in either case. */
bool hb_permutations_draw(hb_permutations *permutations, const hb_build *build);
void hb_permutations_free(hb_permutations *permutations, hb_allocator *allocator);

/* Writes the set's least value under each permutation. */
static inline void hb_permutations_least(const hb_permutations *permutations, hb_set set,
                                         void *signature)
{
    permutations->kernels->least_of_rows(&permutations->of_element, set.elements, set.size,
                                         signature);
}

/* One place of a signature, as a number below `universe`. */
static inline uint32_t hb_permutations_value(const hb_permutations *permutations,
                                             const void *signature, size_t place)
{
    return permutations->of_element.is_wide ? ((const uint32_t *)signature)[place]
                                            : ((const uint16_t *)signature)[place];
}

static inline uint32_t hb_permutations_bucket(const hb_permutations *permutations, uint32_t table,
                                              uint32_t sum)
{
    return permutations->bucket_of_sum[(size_t)table * permutations->sum_range + sum];
}

#endif
