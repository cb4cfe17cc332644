/* The distinct rows that one query has met, in order of arrival. Clearing costs no more than the
 * additions did. Only hb_candidates_open allocates. */
#ifndef HB_SUPPORT_CANDIDATES_H
#define HB_SUPPORT_CANDIDATES_H

#include "algorithms/support/kernels/sets.h"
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
    const hb_set_kernels *kernels;
} hb_candidates;

/* For rows below `item_count`. Close it after a failure too; a zeroed one may be closed. */
bool hb_candidates_open(hb_candidates *candidates, uint32_t item_count, hb_allocator *allocator);
void hb_candidates_close(hb_candidates *candidates, hb_allocator *allocator);

/* Empties the set for a new query. `own_row`, unless HB_NO_ITEM, will never be listed. */
void hb_candidates_clear(hb_candidates *candidates, uint32_t own_row);

/* Appends the rows of an hb_bucket's entries that are new and below `end`, and passes over those of
 * other keys. A caller may examine just the tail that this added. */
static inline void hb_candidates_add_tagged(hb_candidates *candidates, const uint32_t *entries,
                                            size_t count, uint32_t tag, uint32_t end)
{
    uint32_t *rows = candidates->rows + candidates->count;
    /* Most buckets are too short to repay a vector's gather. */
    candidates->count +=
        count <= HB_BLOCK_CELLS
            ? hb_add_unseen(entries, count, tag, end, candidates->seen, rows)
            : candidates->kernels->add_unseen(entries, count, tag, end, candidates->seen, rows);
}

/* The same for plain rows. */
static inline void hb_candidates_add(hb_candidates *candidates, const uint32_t *rows, size_t count)
{
    hb_candidates_add_tagged(candidates, rows, count, 0, candidates->item_count);
}

/* True if the row was new. */
static inline bool hb_candidates_add_one(hb_candidates *candidates, uint32_t row)
{
    const bool is_new =
        hb_add_if_unseen(row, candidates->seen, candidates->rows + candidates->count);
    candidates->count += is_new;
    return is_new;
}

#endif
