/* An inverted index of sets: for each element, the items that hold it.
 *
 * Items go by their position in the order of size, and then of row. The 64 most frequent elements
 * are also kept as a mask for each item, which is much cheaper to consult than their long lists. */
#ifndef HB_JACCARD_INVERTED_H
#define HB_JACCARD_INVERTED_H

#include "hashbench/algorithm.h"

#define HB_MASK_BITS 64

typedef struct {
    uint32_t *positions; /* by row */
    uint32_t *rows;      /* by position */
    uint32_t *sizes;     /* by position */
    uint64_t *masks;     /* by position */
    uint8_t *mask_bits;  /* by element: 1 + its bit in the masks, or 0 */
    uint64_t *starts;    /* by element, and one more: where its list starts in `entries` */
    uint32_t *entries;   /* positions, ascending in each list */
    uint32_t longest_list;
} hb_inverted;

uint32_t hb_largest_set_size(const hb_items *items);
/* Writes the rows by position. `first_of_size` arrives as `largest` + 2 zeros, and receives the
 * first position of each size or more. */
void hb_order_by_size(const hb_items *items, uint32_t largest, uint32_t *rows,
                      uint32_t *first_of_size);

double hb_inverted_bytes(const hb_items *items);
/* Free the index after a failure too. */
bool hb_inverted_build(hb_inverted *index, const hb_build *build);
void hb_inverted_free(hb_inverted *index, hb_allocator *allocator);

static inline uint32_t hb_inverted_length(const hb_inverted *index, uint32_t element)
{
    return (uint32_t)(index->starts[(size_t)element + 1] - index->starts[element]);
}

#endif
