/* The set kernels in plain C. */
#include "algorithms/support/kernels/sets.h"

#include <string.h>

static void scramble(const uint32_t *values, size_t count, uint64_t key, uint32_t *scrambled)
{
    for (size_t i = 0; i < count; i++) {
        scrambled[i] = hb_scramble(values[i], key);
    }
}

static size_t keep_below(const uint32_t *values, size_t count, uint32_t limit, uint32_t *kept)
{
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        const uint32_t value = values[i];
        kept[size] = value;
        size += value < limit;
    }
    return size;
}

static uint32_t least_product(const uint32_t *values, size_t count, uint32_t multiplier)
{
    uint32_t least = UINT32_MAX;
    for (size_t i = 0; i < count; i++) {
        const uint32_t product = values[i] * multiplier;
        least = hb_least(least, product);
    }
    return least;
}

static void least_products(const uint32_t *values, size_t count, const uint32_t *multipliers,
                           size_t blocks, uint32_t *least)
{
    for (size_t cell = 0; cell < blocks * HB_BLOCK_CELLS; cell++) {
        least[cell] = hb_least(least[cell], least_product(values, count, multipliers[cell]));
    }
}

static void two_least_products(const uint32_t *values, size_t count, const uint32_t *multipliers,
                               size_t blocks, uint32_t *least, uint32_t *second)
{
    for (size_t cell = 0; cell < blocks * HB_BLOCK_CELLS; cell++) {
        uint32_t low = least[cell];
        uint32_t next = second[cell];
        for (size_t i = 0; i < count; i++) {
            const uint32_t product = values[i] * multipliers[cell];
            next = hb_least(next, product > low ? product : low);
            low = hb_least(low, product);
        }
        least[cell] = low;
        second[cell] = next;
    }
}

static void lower_block(uint16_t *restrict least, const uint16_t *restrict block)
{
    for (size_t cell = 0; cell < HB_BLOCK_BYTES / sizeof *least; cell++) {
        least[cell] = (uint16_t)hb_least(least[cell], block[cell]);
    }
}

static void least_of_rows(const hb_signatures *table, const uint32_t *rows, size_t count,
                          void *least)
{
    const size_t bytes = (size_t)table->blocks * HB_BLOCK_BYTES;
    memset(least, 0xff, bytes);
    for (size_t i = 0; i < count; i++) {
        const char *row = hb_signatures_row(table, rows[i]);
        for (size_t at = 0; at < bytes; at += HB_BLOCK_BYTES) {
            lower_block((uint16_t *)((char *)least + at), (const uint16_t *)(row + at));
        }
    }
}

static uint32_t block_matches(const void *a, const void *b, bool is_wide)
{
    uint32_t matches = 0;
    if (is_wide) {
        for (size_t cell = 0; cell < HB_BLOCK_BYTES / sizeof(uint32_t); cell++) {
            matches += ((const uint32_t *)a)[cell] == ((const uint32_t *)b)[cell];
        }
    } else {
        for (size_t cell = 0; cell < HB_BLOCK_BYTES / sizeof(uint16_t); cell++) {
            matches += ((const uint16_t *)a)[cell] == ((const uint16_t *)b)[cell];
        }
    }
    return matches;
}

static void count_matches(const hb_signatures *table, const void *query, const uint32_t *rows,
                          size_t count, uint32_t *matches)
{
    const size_t bytes = (size_t)table->blocks * HB_BLOCK_BYTES;
    for (size_t i = 0; i < count; i++) {
        hb_signatures_prefetch(table, rows, i, count);
        const char *row = hb_signatures_row(table, rows[i]);
        uint32_t total = 0;
        for (size_t at = 0; at < bytes; at += HB_BLOCK_BYTES) {
            total += block_matches((const char *)query + at, row + at, table->is_wide);
        }
        matches[i] = total;
    }
}

static uint32_t count_members(const uint32_t *bitmap, const uint32_t *elements, size_t count)
{
    uint32_t members = 0;
    for (size_t i = 0; i < count; i++) {
        members += (bitmap[elements[i] / 32] >> (elements[i] % 32)) & 1;
    }
    return members;
}

static size_t list_counts(const int8_t *counts, uint32_t count, int8_t least, uint32_t *indexes,
                          uint32_t *positive)
{
    return hb_list_counts(counts, 0, count, least, indexes, positive);
}

const hb_set_kernels hb_set_kernels_plain = {
    .scramble = scramble,
    .keep_below = keep_below,
    .least_product = least_product,
    .least_products = least_products,
    .two_least_products = two_least_products,
    .least_of_rows = least_of_rows,
    .count_matches = count_matches,
    .count_members = count_members,
    .count_overlaps = hb_count_overlaps,
    .find_overlap = hb_find_overlap,
    .list_counts = list_counts,
    .add_unseen = hb_add_unseen,
};
