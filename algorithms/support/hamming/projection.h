/* A linear map from an item's bits to an array of cells: each set position adds its terms, a weight
 * to a cell each, modulo 2^32.
 *
 * A vector's set positions are the first x[j] of each dimension j, and are never written out. The
 * sums up to every `stride`-th position are kept, so a dimension costs one addition of arrays and
 * fewer than `stride` positions, however large its value. */
#ifndef HB_SUPPORT_HAMMING_PROJECTION_H
#define HB_SUPPORT_HAMMING_PROJECTION_H

#include "hashbench/algorithm.h"

typedef struct {
    uint32_t cell, weight;
} hb_term;

typedef struct {
    size_t cells;
    double terms_per_position; /* on average */
    size_t most_terms;         /* of one position; if equal to the average, all have that many */
    /* Writes a position's terms, the same each time, and returns their number. It may write one
     * more than it returns, and is called from several threads. */
    size_t (*terms_of)(const void *context, uint32_t position, hb_term *terms);
    const void *context;
} hb_projection_plan;

/* All zeros is a valid argument to hb_projection_free. */
typedef struct {
    size_t cells; /* padded for the kernels */
    unsigned stride_bits;
    size_t fixed_terms; /* of each position, or 0 if `starts` tells */
    size_t *starts;
    hb_term *terms;    /* NULL if the stride is 1 */
    size_t *first_sum; /* by dimension; NULL for codes */
    uint32_t *sums;    /* of the first stride, 2 * stride, ... positions of each dimension */
} hb_projection;

/* Needs only the plan's numbers. */
double hb_projection_bytes(const hb_items *items, const hb_projection_plan *plan);
/* False if memory runs out. Free the projection in either case. */
bool hb_projection_build(hb_projection *projection, const hb_projection_plan *plan,
                         const hb_build *build);
void hb_projection_free(hb_projection *projection, hb_allocator *allocator);
/* Writes all `projection->cells` cells. */
void hb_project(const hb_projection *projection, const hb_items *items, uint32_t row,
                uint32_t *cells);

#endif
