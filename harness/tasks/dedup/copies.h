/* Equal items always pair, so a join sees only the first of them, and weighs it by their number.
 * That is what keeps n copies from costing n squared. */
#ifndef HB_HARNESS_TASKS_DEDUP_COPIES_H
#define HB_HARNESS_TASKS_DEDUP_COPIES_H

#include "hashbench/allocator.h"
#include "hashbench/error.h"
#include "hashbench/items.h"

/* An "original" is the first row with its content. Originals are numbered in the order of their
 * rows. An empty set has none. */
typedef struct {
    hb_items items;        /* the originals */
    uint32_t *original_of; /* by row, or HB_NO_ITEM */
    uint32_t *rows;        /* by original */
    uint32_t *weights;     /* by original: the rows with its content */
    uint64_t copy_pairs;   /* the pairs of equal rows */

    hb_allocator *allocator;
    void *data;
    uint64_t *offsets;
} hb_originals;

/* They may point into `all`'s data. Free them whatever the outcome. */
bool hb_originals_gather(hb_originals *originals, const hb_items *all, hb_allocator *allocator,
                         hb_error *error);
void hb_originals_free(hb_originals *originals);

#endif
