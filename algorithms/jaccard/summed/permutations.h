/* The random permutations of minhash-basic: `hashes` of the elements, which make signatures, and
 * one of the band sums for each table, which picks their buckets.
 *
 * Up to 65,535 elements they are shuffled tables, as in the article. For the shingles of a corpus
 * such tables would take gigabytes, so beyond that size they are computed: each is a keyed
 * one-to-one function on 32-bit numbers. */
#ifndef HB_JACCARD_SUMMED_PERMUTATIONS_H
#define HB_JACCARD_SUMMED_PERMUTATIONS_H

#include "algorithms/support/kernels/sets.h"
#include "hashbench/algorithm.h"
#include "hashbench/random.h"

typedef struct {
    const hb_set_kernels *kernels;
    uint32_t universe, hashes, buckets, table_count;
    uint32_t sum_range; /* sums wrap around at this */
    bool are_computed;
    hb_signatures layout; /* of a signature, with no values */

    hb_signatures of_element; /* if tabled: its value under each, laid out as a signature */
    uint32_t *bucket_of_sum;  /* if tabled: by table and sum */

    uint64_t key;          /* if computed */
    uint32_t *multipliers; /* if computed: odd, and zero in the padding */
} hb_permutations;

/* The sizes, with nothing allocated. */
hb_permutations hb_permutations_plan(uint32_t universe, uint32_t hashes, uint32_t buckets,
                                     uint32_t table_count);
double hb_permutations_bytes(const hb_permutations *permutations);
/* False if memory runs out. Free them in either case. */
bool hb_permutations_draw(hb_permutations *permutations, const hb_build *build);
void hb_permutations_free(hb_permutations *permutations, hb_allocator *allocator);

/* Writes the set's least value under each permutation. */
void hb_permutations_least(const hb_permutations *permutations, hb_set set, void *signature);

/* One place of a signature, as a number below `universe`. A computed value is scaled down to that
 * range, so that band sums coincide as often as they would with tables. */
static inline uint32_t hb_permutations_value(const hb_permutations *permutations,
                                             const void *signature, size_t place)
{
    if (!permutations->are_computed) {
        return ((const uint16_t *)signature)[place];
    }
    return (uint32_t)((uint64_t)((const uint32_t *)signature)[place] * permutations->universe >>
                      32);
}

static inline uint64_t hb_permutations_table_key(const hb_permutations *permutations,
                                                 uint32_t table)
{
    return permutations->key + (table + 1) * HB_GOLDEN;
}

static inline uint32_t hb_permutations_bucket(const hb_permutations *permutations, uint32_t table,
                                              uint32_t sum)
{
    if (!permutations->are_computed) {
        return permutations->bucket_of_sum[(size_t)table * permutations->sum_range + sum];
    }
    const uint64_t permuted = hb_scramble(sum, hb_permutations_table_key(permutations, table));
    return (uint32_t)(permuted * permutations->buckets >> 32);
}

/* The same for many sums. `buckets` may be `sums`. */
void hb_permutations_buckets(const hb_permutations *permutations, uint32_t table,
                             const uint32_t *sums, size_t count, uint32_t *buckets);

#endif
