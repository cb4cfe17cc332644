/* The index of the prefix-filter join (see join.c): each set's rarest elements, and for each
 * element the sets that have it early. Sets go by their position in the order of size, and then of
 * row. */
#ifndef HB_JACCARD_EXACT_PREFIXES_H
#define HB_JACCARD_EXACT_PREFIXES_H

#include "algorithms/support/jaccard/digests.h"
#include "hashbench/algorithm.h"

typedef struct {
    uint32_t position;
    uint32_t largest_partner; /* in size, if this element is the first that the two share */
} hb_prefix_posting;

typedef struct {
    const hb_problem *problem;
    double floor;            /* a little below the threshold, so that no rounding loses a pair */
    uint32_t *rows;          /* by position */
    uint32_t *first_of_size; /* the first position of each size or more, up to the largest + 1 */
    uint64_t *prefix_starts; /* by position, and one more: where its prefix starts in `elements` */
    uint32_t *elements;
    hb_set_digest *digests;      /* by row, for the ranker; or NULL */
    uint32_t *list_starts;       /* by element, and one more: where its list starts in `postings` */
    hb_prefix_posting *postings; /* by ascending position in each list */
} hb_prefixes;

/* Free the index after a failure too. */
bool hb_prefixes_build(hb_prefixes *prefixes, const hb_build *build, hb_error *error);
void hb_prefixes_free(hb_prefixes *prefixes, hb_allocator *allocator);

/* The `join` method of jaccard-exact, in join.c. */
bool hb_prefix_join(const hb_build *build, hb_pairs *pairs, uint64_t *candidates, hb_error *error);

/* What a set of this size shares with any partner, at the least. */
static inline uint32_t hb_prefixes_least_shared(const hb_prefixes *prefixes, uint32_t size)
{
    return (uint32_t)(prefixes->floor * size) + 1;
}

/* The largest size of a partner that shares none of the set's first `missed` elements. */
static inline uint32_t hb_prefixes_largest_partner(const hb_prefixes *prefixes, uint32_t size,
                                                   uint32_t missed)
{
    const double shared = size - missed;
    if (shared >= prefixes->floor * ((double)UINT32_MAX + missed)) {
        return UINT32_MAX;
    }
    const double partner = shared / prefixes->floor - missed;
    return partner > 0 ? (uint32_t)partner : 0;
}

/* The elements that no other set has come first in a prefix. They can lead to no partner, so they
 * are only counted; in text, they are the whole prefix of most documents. */
typedef struct {
    uint32_t skipped, count;
    const uint32_t *elements;
} hb_set_prefix;

static inline uint32_t hb_prefixes_length(const hb_prefixes *prefixes, uint32_t size)
{
    return size + 1 - hb_prefixes_least_shared(prefixes, size);
}

static inline hb_set_prefix hb_prefix_at(const hb_prefixes *prefixes, uint32_t position,
                                         uint32_t size)
{
    const uint64_t *start = prefixes->prefix_starts + position;
    const uint32_t count = (uint32_t)(start[1] - start[0]);
    return (hb_set_prefix){hb_prefixes_length(prefixes, size) - count, count,
                           prefixes->elements + start[0]};
}

#endif
