/* The distinct rows that one query has met, in order of arrival. Clearing costs no more than the
 * additions did. Only hb_candidates_open allocates. */
#ifndef HB_SUPPORT_CANDIDATES_H
#define HB_SUPPORT_CANDIDATES_H

#include "hashbench/allocator.h"
#include "hashbench/items.h"

/* Entries past `count` that may be read, to prefetch ahead. They hold 0 or some earlier row. */
#define HB_CANDIDATES_SLACK 32

typedef struct {
    uint32_t *rows;
    uint32_t count;
    uint32_t item_count;
    uint32_t own_row;
    uint64_t *seen; /* a bit for each row */
} hb_candidates;

/* For rows below `item_count`. A failed or zeroed hb_candidates may be closed. */
bool hb_candidates_open(hb_candidates *candidates, uint32_t item_count, hb_allocator *allocator);
void hb_candidates_close(hb_candidates *candidates, hb_allocator *allocator);

/* Empties the set for a new query. `own_row`, unless HB_NO_ITEM, will never be listed. */
void hb_candidates_clear(hb_candidates *candidates, uint32_t own_row);

/* Appends those of `rows` that are new, so a caller may examine just the tail that this added. */
void hb_candidates_add(hb_candidates *candidates, const uint32_t *rows, size_t count);

/* True if the row was new. */
static inline bool hb_candidates_add_one(hb_candidates *candidates, uint32_t row)
{
    const uint64_t bit = UINT64_C(1) << (row % 64);
    const bool is_new = !(candidates->seen[row / 64] & bit);
    candidates->seen[row / 64] |= bit;
    candidates->rows[candidates->count] = row;
    candidates->count += is_new;
    return is_new;
}

#endif
