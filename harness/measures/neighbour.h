/* An item at some distance, and the order of such items. */
#ifndef HB_MEASURES_NEIGHBOUR_H
#define HB_MEASURES_NEIGHBOUR_H

#include <stdbool.h>
#include <stdlib.h>

#include "hashbench/items.h"

typedef struct {
    double distance; /* never NaN; a negated similarity may be below 0 */
    uint32_t row;
    /* If the distance is a rounded fraction from 0 to 1, its denominator; else 0. Two fractions
     * whose denominators multiply to over 2^53 can round alike, and this tells them apart. */
    uint32_t denominator;
} hb_neighbour;

/* The product is within 2^-20 of the numerator, on either side. */
static inline uint64_t hb_neighbour_numerator(hb_neighbour neighbour)
{
    return (uint32_t)(neighbour.distance * neighbour.denominator + 0x1p-10);
}

/* Negative if `a` is nearer than `b`, and 0 if it is exactly as far. Rows play no part. */
static inline int hb_distance_compare(hb_neighbour a, hb_neighbour b)
{
    if (a.distance < b.distance || a.distance > b.distance) {
        return a.distance < b.distance ? -1 : 1;
    }
    if (a.denominator == b.denominator) {
        return 0;
    }
    const uint64_t left = hb_neighbour_numerator(a) * b.denominator;
    const uint64_t right = hb_neighbour_numerator(b) * a.denominator;
    return (left > right) - (left < right);
}

static inline bool hb_is_within(hb_neighbour neighbour, hb_neighbour limit)
{
    return hb_distance_compare(neighbour, limit) <= 0;
}

/* For qsort: nearest first, and equals by ascending row. */
static inline int hb_neighbour_compare(const void *left, const void *right)
{
    const hb_neighbour *a = left;
    const hb_neighbour *b = right;
    const int order = hb_distance_compare(*a, *b);
    return order != 0 ? order : (a->row > b->row) - (a->row < b->row);
}

static inline void hb_neighbours_sort(hb_neighbour *neighbours, size_t count)
{
    if (count > 1) {
        qsort(neighbours, count, sizeof *neighbours, hb_neighbour_compare);
    }
}

#endif
