/* The cursor of jaccard-exact, and the two steps of its queries. */
#ifndef HB_JACCARD_EXACT_CURSOR_H
#define HB_JACCARD_EXACT_CURSOR_H

#include "algorithms/jaccard/exact/inverted.h"
#include "algorithms/support/jaccard/ranker.h"

/* Counts are bytes, so that they stay in the cache. One that is full says only "at least". */
#define HB_FULL_COUNT INT8_MAX
#define HB_SETTLED INT8_MIN

typedef struct {
    const hb_inverted *lists;
    hb_allocator *allocator;
    hb_ranker ranker;
    hb_topk leaders;    /* the items that have been counted most often */
    int8_t *counts;     /* by position; zero between queries, and HB_SETTLED once ranked */
    uint32_t *seen;     /* the positions that were noted as they were first counted */
    uint32_t *elements; /* those of the query that are counted from lists, shortest first */

    uint32_t seen_count;
    bool needs_sweep; /* some were counted and not noted */
    uint32_t element_count;
    uint64_t entry_count; /* in the lists of `elements` */
    uint64_t mask;        /* the query's other elements */
    uint32_t mask_count;
} hb_exact_cursor;

/* Counts the overlaps with the ranker's query, and returns the number of lists left unread. */
uint32_t hb_exact_count(hb_exact_cursor *cursor);
/* Offers the ranker every item that may belong in the answer, and returns how many it examined. */
uint32_t hb_exact_rank(hb_exact_cursor *cursor, uint32_t unread);

#endif
