#include "harness/tasks/search/scoring/neighbour.h"

#include <stdlib.h>

static hb_distance jaccard_distance(hb_set a, hb_set b)
{
    uint32_t shared = 0;
    for (uint32_t i = 0, j = 0; i < a.size && j < b.size;) {
        const uint32_t left = a.elements[i];
        const uint32_t right = b.elements[j];
        shared += left == right;
        i += left <= right;
        j += right <= left;
    }
    const uint32_t united = a.size - shared + b.size;
    return shared > 0 ? (hb_distance){united - shared, united} : (hb_distance){1, 1};
}

hb_distance hb_distance_between(const hb_items *queries, uint32_t query, const hb_items *items,
                                uint32_t row)
{
    if (items->kind == HB_ITEMS_SETS) {
        return jaccard_distance(hb_items_set(queries, query), hb_items_set(items, row));
    }
    uint32_t apart = 0;
    if (items->kind == HB_ITEMS_CODES) {
        const uint64_t *a = hb_items_code(queries, query);
        const uint64_t *b = hb_items_code(items, row);
        for (uint32_t word = 0; word < items->row_bytes / sizeof *a; word++) {
            apart += (uint32_t)__builtin_popcountll(a[word] ^ b[word]);
        }
    } else {
        for (uint32_t dimension = 0; dimension < items->dimensions; dimension++) {
            const uint32_t a = hb_items_component(queries, query, dimension);
            const uint32_t b = hb_items_component(items, row, dimension);
            apart += a > b ? a - b : b - a;
        }
    }
    return (hb_distance){apart, 1};
}

hb_distance hb_distance_limit(const hb_goal *goal, hb_items_kind kind)
{
    if (kind == HB_ITEMS_SETS) {
        return goal->kind == HB_GOAL_WITHIN
                   ? (hb_distance){goal->threshold_denominator - goal->threshold_numerator,
                                   goal->threshold_denominator}
                   : (hb_distance){UINT32_MAX - 1, UINT32_MAX};
    }
    if (goal->kind == HB_GOAL_LADDER) {
        return (hb_distance){hb_goal_reach(goal, goal->radius_count - 1), 1};
    }
    return (hb_distance){goal->kind == HB_GOAL_WITHIN ? goal->radius : UINT32_MAX, 1};
}

static int compare_neighbours(const void *a, const void *b)
{
    return hb_neighbour_compare(a, b);
}

void hb_neighbours_sort(hb_neighbour *neighbours, size_t count)
{
    if (count > 1) {
        qsort(neighbours, count, sizeof *neighbours, compare_neighbours);
    }
}
