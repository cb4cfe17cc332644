/* Items rearranged for scanning, in blocks that stay in the first-level cache while a group of
 * queries passes over them. */
#ifndef HB_SUPPORT_HAMMING_LAYOUT_H
#define HB_SUPPORT_HAMMING_LAYOUT_H

#include "algorithms/support/hamming/distances.h"
#include "algorithms/support/topk.h"

typedef struct {
    uint32_t rows;
    size_t bytes;
    size_t query_cells; /* what a prepared query needs */
} hb_block_shape;

/* A query's side of a comparison in the first `bits` positions of codes. */
typedef struct {
    hb_slice_sum sum;
    uint32_t bits, weight;
} hb_slice_query;

/* One query on its way through the blocks, which it meets in order. */
typedef struct {
    uint32_t own_row;
    int64_t bound; /* no later item that lies farther can enter `top` */
    hb_topk top;
    uint32_t *cells;
    /* For codes only. */
    const uint64_t *code;
    hb_slice_query whole, head;
    uint32_t pause, pause_left; /* in blocks, of the tests of heads */
} hb_scan_query;

typedef struct {
    hb_block_shape (*shape)(const hb_items *items);
    /* Writes the block that starts with row `first`, into zeroed memory. */
    void (*arrange)(const hb_items *items, uint32_t first, void *block);
    void (*prepare)(const hb_items *queries, uint32_t row, hb_scan_query *query);
    /* Offers the block's items, `rows` of them from `first` on, to each query. */
    void (*scan)(const hb_items *items, const void *block, uint32_t first, uint32_t rows,
                 hb_scan_query *queries, uint32_t query_count);
} hb_row_layout;

extern const hb_row_layout hb_layout_slices; /* codes */
extern const hb_row_layout hb_layout_tiles;  /* vectors */

/* Rows come in ascending order, so a later one must beat the k-th best, not just tie with it. */
static inline void hb_scan_offer(hb_scan_query *query, uint32_t distance, uint32_t row)
{
    if (distance <= query->bound && row != query->own_row) {
        hb_topk_insert(&query->top, distance, row);
        if (query->top.count == query->top.capacity) {
            query->bound = (int64_t)query->top.bound - 1;
        }
    }
}

#endif
