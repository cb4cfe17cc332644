/* The kernels of sets.h that all SIMD levels run alike. A level's file first defines `lane`, the
 * type of its registers; TARGET; KERNELS, the name of its table; and GROUP, how many lanes of
 * minima stay in registers together. It then supplies the functions that are only declared here. */
#ifndef HB_KERNELS_SETS_LOOPS_H
#define HB_KERNELS_SETS_LOOPS_H

#include "algorithms/support/kernels/sets.h"

#define KERNEL TARGET static
#define INLINE TARGET HB_INLINE

enum { LANE_BYTES = sizeof(lane), LANE_CELLS = LANE_BYTES / sizeof(uint32_t) };
enum { GROUP_BYTES = GROUP * LANE_BYTES, GROUP_CELLS = GROUP * LANE_CELLS };

typedef uint32_t lane32 __attribute__((vector_size(sizeof(lane))));
/* With memcpy instead, GCC keeps the minima in memory or copies them at each step. */
typedef lane unaligned_lane __attribute__((aligned(1), may_alias));

INLINE lane lesser32(lane a, lane b);
INLINE lane greater32(lane a, lane b);
INLINE lane lesser16(lane a, lane b);
/* As the kernel `scramble`, for fewer values than a lane holds. */
INLINE void scramble_tail(const uint32_t *values, size_t count, uint64_t key, uint32_t *scrambled);
/* As the kernel `count_matches`, for one row. */
INLINE uint32_t row_matches(const char *query, const char *row, size_t bytes, bool is_wide);

KERNEL size_t keep_below(const uint32_t *values, size_t count, uint32_t limit, uint32_t *kept);
KERNEL uint32_t least_product(const uint32_t *values, size_t count, uint32_t multiplier);
KERNEL uint32_t count_members(const uint32_t *bitmap, const uint32_t *elements, size_t count);
KERNEL size_t find_overlap(const uint64_t *masks, size_t count, uint64_t query, uint32_t needed);
KERNEL size_t list_counts(const int8_t *counts, uint32_t count, int8_t least, uint32_t *indexes,
                          uint32_t *positive);
KERNEL size_t add_unseen(const uint32_t *entries, size_t count, uint32_t tag, uint32_t limit,
                         uint64_t *bitmap, uint32_t *rows);

INLINE lane load(const void *from)
{
    return *(const unaligned_lane *)from;
}

INLINE void store(void *to, lane value)
{
    *(unaligned_lane *)to = value;
}

INLINE lane splat(uint32_t value)
{
    return (lane)((lane32){0} + value);
}

INLINE lane times(lane values, uint32_t factor)
{
    return (lane)((lane32)values * factor);
}

INLINE lane scramble_lane(lane values, uint64_t key)
{
    lane32 x = ((lane32)values ^ (uint32_t)key) * HB_SCRAMBLE_1;
    x = ((x ^ (x >> 16)) + (uint32_t)(key >> 32)) * HB_SCRAMBLE_2;
    x = (x ^ (x >> 13)) * HB_SCRAMBLE_3;
    return (lane)(x ^ (x >> 16));
}

KERNEL void scramble(const uint32_t *values, size_t count, uint64_t key, uint32_t *scrambled)
{
    size_t i = 0;
    for (; i + LANE_CELLS <= count; i += LANE_CELLS) {
        store(scrambled + i, scramble_lane(load(values + i), key));
    }
    scramble_tail(values + i, count - i, key, scrambled + i);
}

INLINE void lower_group(const uint32_t *values, size_t count, const uint32_t *multipliers,
                        size_t group, uint32_t *least)
{
    lane factors[GROUP], low[GROUP];
#pragma GCC unroll 4
    for (size_t l = 0; l < group; l++) {
        factors[l] = load(multipliers + l * LANE_CELLS);
        low[l] = load(least + l * LANE_CELLS);
    }
    for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 4
        for (size_t l = 0; l < group; l++) {
            low[l] = lesser32(low[l], times(factors[l], values[i]));
        }
    }
#pragma GCC unroll 4
    for (size_t l = 0; l < group; l++) {
        store(least + l * LANE_CELLS, low[l]);
    }
}

KERNEL void least_products(const uint32_t *values, size_t count, const uint32_t *multipliers,
                           size_t blocks, uint32_t *least)
{
    const size_t cells = blocks * HB_BLOCK_CELLS, grouped = cells - cells % GROUP_CELLS;
    for (size_t at = 0; at < grouped; at += GROUP_CELLS) {
        lower_group(values, count, multipliers + at, GROUP, least + at);
    }
    for (size_t at = grouped; at < cells; at += LANE_CELLS) {
        lower_group(values, count, multipliers + at, 1, least + at);
    }
}

KERNEL void two_least_products(const uint32_t *values, size_t count, const uint32_t *multipliers,
                               size_t blocks, uint32_t *least, uint32_t *second)
{
    for (size_t at = 0; at < blocks * HB_BLOCK_CELLS; at += LANE_CELLS) {
        const lane factors = load(multipliers + at);
        lane low = load(least + at);
        lane next = load(second + at);
        for (size_t i = 0; i < count; i++) {
            const lane products = times(factors, values[i]);
            next = lesser32(next, greater32(low, products));
            low = lesser32(low, products);
        }
        store(least + at, low);
        store(second + at, next);
    }
}

INLINE void least_of_group(hb_signatures table, const uint32_t *rows, size_t count, size_t at,
                           size_t group, char *least)
{
    lane low[GROUP];
#pragma GCC unroll 4
    for (size_t l = 0; l < group; l++) {
        low[l] = splat(UINT32_MAX);
    }
    for (size_t i = 0; i < count; i++) {
        const char *row = hb_signatures_row(&table, rows[i]) + at;
#pragma GCC unroll 4
        for (size_t l = 0; l < group; l++) {
            low[l] = lesser16(low[l], load(row + l * LANE_BYTES));
        }
    }
#pragma GCC unroll 4
    for (size_t l = 0; l < group; l++) {
        store(least + at + l * LANE_BYTES, low[l]);
    }
}

KERNEL void least_of_rows(const hb_signatures *signatures, const uint32_t *rows, size_t count,
                          void *least)
{
    const hb_signatures table = *signatures;
    const size_t bytes = (size_t)table.blocks * HB_BLOCK_BYTES;
    const size_t grouped = bytes - bytes % GROUP_BYTES;
    for (size_t at = 0; at < grouped; at += GROUP_BYTES) {
        least_of_group(table, rows, count, at, GROUP, least);
    }
    for (size_t at = grouped; at < bytes; at += LANE_BYTES) {
        least_of_group(table, rows, count, at, 1, least);
    }
}

INLINE void matches_of_width(hb_signatures table, const char *query, const uint32_t *rows,
                             size_t count, bool is_wide, uint32_t *matches)
{
    const size_t bytes = (size_t)table.blocks * HB_BLOCK_BYTES;
    for (size_t i = 0; i < count; i++) {
        hb_signatures_prefetch(&table, rows, i, count);
        matches[i] = row_matches(query, hb_signatures_row(&table, rows[i]), bytes, is_wide);
    }
}

KERNEL void count_matches(const hb_signatures *table, const void *query, const uint32_t *rows,
                          size_t count, uint32_t *matches)
{
    if (table->is_wide) {
        matches_of_width(*table, query, rows, count, true, matches);
    } else {
        matches_of_width(*table, query, rows, count, false, matches);
    }
}

KERNEL void count_overlaps(const uint64_t *masks, uint64_t query, const uint32_t *rows,
                           size_t count, uint32_t *overlaps)
{
    hb_count_overlaps(masks, query, rows, count, overlaps);
}

const hb_set_kernels KERNELS = {
    .scramble = scramble,
    .keep_below = keep_below,
    .least_product = least_product,
    .least_products = least_products,
    .two_least_products = two_least_products,
    .least_of_rows = least_of_rows,
    .count_matches = count_matches,
    .count_members = count_members,
    .count_overlaps = count_overlaps,
    .find_overlap = find_overlap,
    .list_counts = list_counts,
    .add_unseen = add_unseen,
};

#endif
