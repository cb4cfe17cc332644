/* Exact distances, and the order of neighbours. Plain code that no algorithm shares, so that a
 * fault in a kernel cannot vouch for itself. */
#ifndef HB_HARNESS_TASKS_SEARCH_SCORING_NEIGHBOUR_H
#define HB_HARNESS_TASKS_SEARCH_SCORING_NEIGHBOUR_H

#include "hashbench/search.h"

/* The fraction apart / whole. For codes and vectors, `whole` is 1. */
typedef struct {
    uint32_t apart, whole;
} hb_distance;

typedef struct {
    hb_distance distance;
    uint32_t row;
} hb_neighbour;

static inline int hb_distance_compare(hb_distance a, hb_distance b)
{
    const uint64_t left = (uint64_t)a.apart * b.whole;
    const uint64_t right = (uint64_t)b.apart * a.whole;
    return (left > right) - (left < right);
}

static inline double hb_distance_value(hb_distance distance)
{
    return (double)distance.apart / distance.whole;
}

/* Nearest first, and equals by ascending row. */
static inline int hb_neighbour_compare(const hb_neighbour *a, const hb_neighbour *b)
{
    const int order = hb_distance_compare(a->distance, b->distance);
    return order != 0 ? order : (a->row > b->row) - (a->row < b->row);
}

hb_distance hb_distance_between(const hb_items *queries, uint32_t query, const hb_items *items,
                                uint32_t row);
/* The farthest that an answer to the goal may lie. Sets that share nothing always lie beyond it. */
hb_distance hb_distance_limit(const hb_goal *goal, hb_items_kind kind);
void hb_neighbours_sort(hb_neighbour *neighbours, size_t count);

#endif
