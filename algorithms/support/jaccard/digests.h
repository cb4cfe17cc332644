/* The bitmap filter (Sandes, Teodoro and Melo, 2020). Each element of a set flips one of 256 bits,
 * chosen by its hash. Two sets then differ in at least as many elements as their digests do in
 * bits, which rules out most candidates without reading them, and never a true neighbour. */
#ifndef HB_SUPPORT_JACCARD_DIGESTS_H
#define HB_SUPPORT_JACCARD_DIGESTS_H

#include "algorithms/support/kernels/sets.h"
#include "hashbench/items.h"

typedef struct {
    uint64_t words[4];
} hb_set_digest;

/* The digests of longer sets differ in about half their bits, however alike the sets are. */
static inline bool hb_set_digests_help(const hb_items *items)
{
    enum { LONGEST_MEAN = 96 };
    return items->offsets[items->count] - items->offsets[0] <=
           (uint64_t)items->count * LONGEST_MEAN;
}

static inline hb_set_digest hb_set_digest_of(hb_set set)
{
    hb_set_digest digest = {{0}};
    for (uint32_t i = 0; i < set.size; i++) {
        const uint32_t bit = set.elements[i] * HB_SCRAMBLE_1 >> 24;
        digest.words[bit / 64] ^= UINT64_C(1) << bit % 64;
    }
    return digest;
}

#endif
