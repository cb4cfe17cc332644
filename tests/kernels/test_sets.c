/* Holds every level of the set kernels to their definitions, at all short lengths and tails. Arrays
 * are allocated to the byte, so that a sanitizer sees any overrun. */
#include <stdlib.h>
#include <string.h>

#include "algorithms/support/kernels/sets.h"
#include "algorithms/support/simd.h"
#include "hashbench/random.h"

enum { LONGEST = 130, MOST_BLOCKS = 10, TABLE_ROWS = 23, BITMAP_WORDS = 37 };

static hb_random source = {1};
static const hb_set_kernels *kernels;
static unsigned passed, failed;

static void check(bool holds, const char *kernel, size_t count)
{
    passed += holds;
    failed += !holds;
    if (!holds) {
        printf("%s, %s: wrong for %zu values\n", hb_simd_name(hb_simd_level()), kernel, count);
    }
}

/* Below `bound`; or if that is 0, of any size and often extreme. */
static uint32_t *draw(size_t count, uint32_t bound)
{
    static const uint32_t extremes[] = {0, 1, 0xffff, 0x7fffffff, 0x80000000, UINT32_MAX};
    uint32_t *values = malloc(count * sizeof *values + (count == 0));
    if (!values) {
        abort();
    }
    for (size_t i = 0; i < count; i++) {
        const uint64_t bits = hb_random_next(&source);
        values[i] = bound            ? (uint32_t)(bits % bound)
                    : bits % 16 == 0 ? extremes[(bits >> 8) % HB_COUNT(extremes)]
                                     : (uint32_t)(bits >> 32);
    }
    return values;
}

static void test_scramble(const uint32_t *values, size_t count)
{
    const uint64_t key = hb_random_next(&source);
    uint32_t *scrambled = draw(count, 0);
    kernels->scramble(values, count, key, scrambled);
    bool holds = true;
    for (size_t i = 0; i < count; i++) {
        holds &= scrambled[i] == hb_scramble(values[i], key);
    }
    check(holds, "scramble", count);
    free(scrambled);
}

static void test_keep_below(const uint32_t *values, size_t count, uint32_t limit, bool in_place)
{
    uint32_t *kept = draw(count, 0);
    if (in_place) {
        memcpy(kept, values, count * sizeof *values);
    }
    const size_t size = kernels->keep_below(in_place ? kept : values, count, limit, kept);
    size_t expected = 0;
    bool holds = true;
    for (size_t i = 0; i < count; i++) {
        holds &= values[i] >= limit || kept[expected++] == values[i];
    }
    check(holds && size == expected, "keep_below", count);
    free(kept);
}

static void keep_two(uint32_t two[2], uint32_t value)
{
    if (value < two[0]) {
        two[1] = two[0];
        two[0] = value;
    } else if (value < two[1]) {
        two[1] = value;
    }
}

/* The values go in two calls, to check that the second carries on from the first. */
static void test_products(const uint32_t *values, size_t count, size_t blocks)
{
    const size_t lanes = blocks * HB_BLOCK_CELLS;
    const size_t cuts[] = {0, count % 3, count};
    uint32_t *multipliers = draw(lanes, 0);
    uint32_t *alone = memset(draw(lanes, 0), 0xff, lanes * sizeof(uint32_t));
    uint32_t *least = memset(draw(lanes, 0), 0xff, lanes * sizeof(uint32_t));
    uint32_t *second = memset(draw(lanes, 0), 0xff, lanes * sizeof(uint32_t));
    for (size_t call = 0; call < 2; call++) {
        const size_t size = cuts[call + 1] - cuts[call];
        kernels->least_products(values + cuts[call], size, multipliers, blocks, alone);
        kernels->two_least_products(values + cuts[call], size, multipliers, blocks, least, second);
    }
    bool holds[3] = {true, true, true};
    for (size_t lane = 0; lane < lanes; lane++) {
        uint32_t two[2] = {UINT32_MAX, UINT32_MAX};
        for (size_t i = 0; i < count; i++) {
            keep_two(two, values[i] * multipliers[lane]);
        }
        holds[0] &= kernels->least_product(values, count, multipliers[lane]) == two[0];
        holds[1] &= alone[lane] == two[0];
        holds[2] &= least[lane] == two[0] && second[lane] == two[1];
    }
    check(holds[0], "least_product", count);
    check(holds[1], "least_products", count);
    check(holds[2], "two_least_products", count);
    free(multipliers);
    free(alone);
    free(least);
    free(second);
}

static uint32_t lane_of(const hb_signatures *table, const void *row, size_t lane)
{
    uint32_t wide = 0;
    uint16_t narrow = 0;
    if (table->is_wide) {
        memcpy(&wide, (const char *)row + lane * sizeof wide, sizeof wide);
    } else {
        memcpy(&narrow, (const char *)row + lane * sizeof narrow, sizeof narrow);
    }
    return wide + narrow;
}

static size_t lane_count(const hb_signatures *table)
{
    return (size_t)table->blocks * HB_BLOCK_BYTES / (table->is_wide ? 4 : 2);
}

static void test_least_of_rows(const hb_signatures *table, const uint32_t *rows, size_t count)
{
    uint32_t *least = draw((size_t)table->blocks * HB_BLOCK_CELLS, 0);
    kernels->least_of_rows(table, rows, count, least);
    bool holds = true;
    for (size_t lane = 0; lane < lane_count(table); lane++) {
        uint32_t two[2] = {UINT16_MAX, 0};
        for (size_t i = 0; i < count; i++) {
            keep_two(two, lane_of(table, hb_signatures_row(table, rows[i]), lane));
        }
        holds &= lane_of(table, least, lane) == two[0];
    }
    check(holds, "least_of_rows", count);
    free(least);
}

static void test_count_matches(const hb_signatures *table, const uint32_t *rows, size_t count)
{
    const char *query = hb_signatures_row(table, TABLE_ROWS - 1);
    uint32_t *matches = draw(count, 0);
    kernels->count_matches(table, query, rows, count, matches);
    bool holds = true;
    for (size_t i = 0; i < count; i++) {
        uint32_t expected = 0;
        for (size_t lane = 0; lane < lane_count(table); lane++) {
            expected += lane_of(table, hb_signatures_row(table, rows[i]), lane) ==
                        lane_of(table, query, lane);
        }
        holds &= matches[i] == expected;
    }
    check(holds, "count_matches", count);
    free(matches);
}

static void test_signatures(size_t count, uint32_t blocks, bool is_wide)
{
    const size_t words = (size_t)TABLE_ROWS * blocks * HB_BLOCK_CELLS;
    uint32_t *values = draw(words, 0);
    uint32_t *rows = draw(count, TABLE_ROWS);
    const hb_signatures table = {values, blocks, is_wide};
    if (!is_wide) {
        test_least_of_rows(&table, rows, count);
    }
    for (size_t i = 0; i < words; i++) {
        values[i] &= 0x01000080; /* so that lanes, and halves of lanes, often agree */
    }
    test_count_matches(&table, rows, count);
    free(values);
    free(rows);
}

static void test_count_members(size_t count)
{
    uint32_t *bitmap = draw(BITMAP_WORDS, 0);
    uint32_t *elements = draw(count, BITMAP_WORDS * 32);
    uint32_t expected = 0;
    for (size_t i = 0; i < count; i++) {
        expected += (bitmap[elements[i] / 32] & UINT32_C(1) << elements[i] % 32) != 0;
    }
    check(kernels->count_members(bitmap, elements, count) == expected, "count_members", count);
    free(bitmap);
    free(elements);
}

static uint32_t bits_in(uint64_t word)
{
    uint32_t bits = 0;
    for (; word; word &= word - 1) {
        bits++;
    }
    return bits;
}

static void test_overlaps(size_t count, uint64_t query)
{
    uint64_t *masks = (void *)draw(2 * count, 0);
    uint32_t *rows = draw(count, (uint32_t)count);
    uint32_t *overlaps = draw(count, 0);
    for (size_t i = 0; i < count; i++) {
        masks[i] = i + 1 == count ? UINT64_MAX : hb_random_next(&source);
    }
    kernels->count_overlaps(masks, query, rows, count, overlaps);
    bool holds = true;
    for (size_t i = 0; i < count; i++) {
        holds &= overlaps[i] == bits_in(masks[rows[i]] & query);
    }
    check(holds, "count_overlaps", count);
    holds = true;
    for (uint32_t needed = 0, first = 0; needed <= 65; needed++) {
        while (first < count && bits_in(masks[first] & query) < needed) {
            first++;
        }
        holds &= kernels->find_overlap(masks, count, query, needed) == first;
    }
    check(holds, "find_overlap", count);
    free(masks);
    free(rows);
    free(overlaps);
}

static void test_list_counts(size_t count, int8_t least)
{
    int8_t *counts = (int8_t *)draw((count + 3) / 4, 0);
    uint32_t *indexes = draw(count, 0);
    for (size_t i = 0; i < count; i++) {
        counts[i] = (int8_t)(counts[i] % 8);
    }
    uint32_t positive = 1000;
    const size_t size = kernels->list_counts(counts, (uint32_t)count, least, indexes, &positive);
    size_t expected = 0;
    bool holds = true;
    for (size_t i = 0; i < count; i++) {
        holds &= counts[i] < least || indexes[expected++] == i;
        positive -= counts[i] > 0;
    }
    check(holds && size == expected && positive == 1000, "list_counts", count);
    free(counts);
    free(indexes);
}

static void test_add_unseen(size_t count, uint32_t limit)
{
    enum { WORDS = 4 };
    const uint32_t tag = 0xa5000000;
    uint32_t *entries = draw(count, limit + 10);
    for (size_t i = 0; i < count; i++) {
        entries[i] ^= i % 5 ? tag : 0x25000000;
    }
    uint64_t bitmap[WORDS] = {hb_random_next(&source), 0, hb_random_next(&source), 0};
    uint64_t model[WORDS];
    memcpy(model, bitmap, sizeof model);
    uint32_t *rows = draw(count + 1, 0);
    const size_t size = kernels->add_unseen(entries, count, tag, limit, bitmap, rows);
    size_t expected = 0;
    bool holds = true;
    for (size_t i = 0; i < count; i++) {
        const uint32_t row = entries[i] ^ tag;
        if (row < limit && !(model[row / 64] >> row % 64 & 1)) {
            model[row / 64] |= UINT64_C(1) << row % 64;
            holds &= rows[expected++] == row;
        }
    }
    check(holds && size == expected && memcmp(model, bitmap, sizeof model) == 0, "add_unseen",
          count);
    free(entries);
    free(rows);
}

static void test_length(size_t count)
{
    uint32_t *values = draw(count, 0);
    test_scramble(values, count);
    const uint32_t limits[] = {0, 1, 0x40000000, 0x80000000, 0xc0000000, UINT32_MAX};
    for (size_t i = 0; i < 2 * HB_COUNT(limits); i++) {
        test_keep_below(values, count, limits[i / 2], i % 2);
    }
    for (uint32_t blocks = 1; blocks <= (count <= 33 ? MOST_BLOCKS : 2); blocks++) {
        test_products(values, count, blocks);
        test_signatures(count, blocks, false);
        test_signatures(count, blocks, true);
    }
    test_count_members(count);
    for (int32_t least = 1; least <= 8; least++) {
        test_list_counts(count, (int8_t)least);
        test_add_unseen(count, 32 * (uint32_t)least - (uint32_t)count % 2);
    }
    test_overlaps(count, hb_random_next(&source));
    test_overlaps(count, UINT64_MAX);
    free(values);
}

int main(void)
{
    for (hb_simd level = HB_SIMD_SCALAR; level < HB_SIMD_COUNT; level++) {
        if (hb_simd_supported(level)) {
            hb_simd_force(level);
            kernels = hb_set_kernels_now();
            check((kernels == &hb_set_kernels_plain) == (level == HB_SIMD_SCALAR), "select", 0);
            for (size_t count = 0; count <= LONGEST; count++) {
                test_length(count);
            }
            test_length(1031);
        }
    }
    printf("set kernels: %u passed, %u failed\n", passed, failed);
    return failed > 0;
}
