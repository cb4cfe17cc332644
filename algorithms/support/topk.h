/* The best k of a stream of (score, row): lowest score first, and equal scores by ascending row.
 * The result does not depend on the order of the offers. Only hb_topk_open allocates. */
#ifndef HB_SUPPORT_TOPK_H
#define HB_SUPPORT_TOPK_H

#include <stdint.h>

#include "hashbench/allocator.h"

typedef struct {
    uint64_t *scores;
    uint32_t *rows;
    uint32_t capacity;
    uint32_t count;
    /* No higher score can enter: the k-th best so far, or UINT64_MAX while there is room. */
    uint64_t bound;
} hb_topk;

/* Keeps the best `k` of at most `item_count` offers, or all of them if `k` is 0. Close it after
 * a failure too; a zeroed one may be closed. */
bool hb_topk_open(hb_topk *top, uint32_t k, uint32_t item_count, hb_allocator *allocator);
void hb_topk_close(hb_topk *top, hb_allocator *allocator);

static inline void hb_topk_clear(hb_topk *top)
{
    top->count = 0;
    top->bound = UINT64_MAX;
}

/* The slow path of hb_topk_offer. */
void hb_topk_insert(hb_topk *top, uint64_t score, uint32_t row);

/* Offer each row at most once between two clears. */
static inline void hb_topk_offer(hb_topk *top, uint64_t score, uint32_t row)
{
    if (score <= top->bound) {
        hb_topk_insert(top, score, row);
    }
}

/* Puts `rows` and `scores` in order, best first. Clear before the next offer. */
void hb_topk_sort(hb_topk *top);

#endif
