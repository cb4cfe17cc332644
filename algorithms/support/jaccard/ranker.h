/* Ranks items by their exact Jaccard similarity to one query, as far as the goal wants them. */
#ifndef HB_SUPPORT_JACCARD_RANKER_H
#define HB_SUPPORT_JACCARD_RANKER_H

#include "algorithms/support/candidates.h"
#include "algorithms/support/jaccard/digests.h"
#include "algorithms/support/memory.h"
#include "algorithms/support/topk.h"
#include "hashbench/algorithm.h"

typedef struct {
    const hb_items *items;
    const hb_set_kernels *kernels;
    uint64_t threshold_numerator, threshold_denominator;
    hb_topk top;
    hb_set query;
    uint32_t joining_row; /* the query's, or HB_NO_ITEM unless this is a join */
    uint32_t *bitmap;     /* of the query's elements, once `is_marked` */
    bool is_marked;
    const hb_set_digest *digests; /* by row; NULL unless an index that has them sets this */
    /* A little below the least similarity that can still be part of the answer. It only spares
     * work: what is kept, and in which order, is decided exactly. */
    double floor;
    double first_floor; /* before any item is known */
} hb_ranker;

/* A little below the goal's threshold, or 0 if it has none. */
double hb_goal_floor(const hb_goal *goal);

/* A failed or zeroed hb_ranker may be closed. */
bool hb_ranker_open(hb_ranker *ranker, const hb_problem *problem, hb_allocator *allocator);
void hb_ranker_close(hb_ranker *ranker, hb_allocator *allocator);

void hb_ranker_start(hb_ranker *ranker, hb_set query);
/* The same for a join, whose query is an item, and whose answers need no order and have no k. */
void hb_ranker_start_join(hb_ranker *ranker, uint32_t row);
/* Offers an item whose overlap with the query is known. */
void hb_ranker_offer(hb_ranker *ranker, uint32_t row, uint32_t shared, uint32_t size);
/* Intersects each item with the query, unless its size or digest rules it out, and offers it. */
void hb_ranker_examine(hb_ranker *ranker, const uint32_t *rows, size_t count);
/* Ends the query, and answers it with `top`. */
void hb_ranker_answer(hb_ranker *ranker, const hb_batch *batch, uint32_t query,
                      uint32_t candidates);

/* Takes an item into the answer, in which lower scores come first. */
static inline void hb_ranker_accept(hb_ranker *ranker, uint64_t score, uint32_t row)
{
    if (ranker->joining_row == HB_NO_ITEM) {
        hb_topk_offer(&ranker->top, score, row);
    } else {
        ranker->top.rows[ranker->top.count++] = row;
    }
}

/* False if an item of this size that shares at most `shared` elements cannot be in the answer. */
static inline bool hb_ranker_admits(const hb_ranker *ranker, uint32_t shared, uint32_t size)
{
    const int64_t united = (int64_t)ranker->query.size + size - shared;
    return shared > ranker->floor * (double)united;
}

/* An item of this size or more must share at least this much. */
static inline uint32_t hb_ranker_least_shared(const hb_ranker *ranker, uint32_t size)
{
    const double query_size = ranker->query.size;
    const double as_subset = ranker->floor * query_size;
    const double united = size > as_subset ? (query_size + size) / (1 + ranker->floor) : query_size;
    return (uint32_t)(ranker->floor * united) + 1;
}

/* No larger item qualifies if it shares at most this much. */
static inline uint32_t hb_ranker_largest_size(const hb_ranker *ranker, uint32_t shared)
{
    if (ranker->floor * UINT32_MAX <= shared) {
        return UINT32_MAX;
    }
    const double size = shared / ranker->floor - ranker->query.size + shared;
    return size <= 0 ? 0 : size < UINT32_MAX ? (uint32_t)size : UINT32_MAX;
}

/* A score for hb_topk that orders fractions exactly, the largest first, and is the same for equal
 * ones. 0 < shared <= united <= universe. */
static inline uint64_t hb_jaccard_score(uint32_t shared, uint32_t united, uint32_t universe)
{
    /* Fractions with denominators below 2^26 differ by more than a double's rounding. */
    if (universe < UINT32_C(1) << 26) {
        return 0 - 4 * (uint64_t)(int64_t)((double)shared / united * 0x1p62);
    }
    __extension__ typedef unsigned __int128 wide;
    return 0 - (uint64_t)(((wide)shared << 64) / united);
}

#endif
