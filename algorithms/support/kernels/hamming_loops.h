/* The kernels of hamming.h, written once over the primitives of hamming_lanes.h. The including file
 * names their table in KERNELS. */
#ifndef HB_KERNELS_HAMMING_LOOPS_H
#define HB_KERNELS_HAMMING_LOOPS_H

#include "algorithms/support/kernels/hamming_lanes.h"

/* Carry-save adders (Harley and Seal): each adds twice as many slices as the one before into the
 * low digits of a counter, and returns the carry out of them. */
INLINE lane add_2(lane *digits, const uint64_t *block, const uint32_t *chosen)
{
    return add_bits(&digits[0], load(block + chosen[0]), load(block + chosen[1]));
}

INLINE lane add_4(lane *digits, const uint64_t *block, const uint32_t *chosen)
{
    const lane first = add_2(digits, block, chosen);
    return add_bits(&digits[1], first, add_2(digits, block, chosen + 2));
}

INLINE lane add_8(lane *digits, const uint64_t *block, const uint32_t *chosen)
{
    const lane first = add_4(digits, block, chosen);
    return add_bits(&digits[2], first, add_4(digits, block, chosen + 4));
}

INLINE lane add_16(lane *digits, const uint64_t *block, const uint32_t *chosen)
{
    const lane first = add_8(digits, block, chosen);
    return add_bits(&digits[3], first, add_8(digits, block, chosen + 8));
}

INLINE lane add_32(lane *digits, const uint64_t *block, const uint32_t *chosen)
{
    const lane first = add_16(digits, block, chosen);
    return add_bits(&digits[4], first, add_16(digits, block, chosen + 16));
}

/* One step of a comparison from the lowest digit up. */
INLINE lane still_reaches(lane reaches, lane digit, uint64_t threshold, size_t place)
{
    static const uint32_t clear[] = {UINT32_MAX, 0};
    return majority(reaches, digit, (lane)((lane32){0} + clear[(threshold >> place) & 1]));
}

INLINE lane reaches_threshold(const uint64_t *block, const hb_slice_sum *sum, size_t digits,
                              size_t word, hb_slice_totals *totals)
{
    block += word;
    enum { LOW = HB_SLICE_MIN_DIGITS };
    const uint64_t *base = block + sum->base;
    lane low[LOW];
    lane high[HB_SLICE_MAX_DIGITS - LOW];
#pragma GCC unroll 16
    for (size_t i = 0; i < LOW; i++) {
        low[i] = load(base + i * HB_SLICE_WORDS);
    }
#pragma GCC unroll 3
    for (size_t i = LOW; i < digits; i++) {
        high[i - LOW] = load(base + i * HB_SLICE_WORDS);
    }
    for (uint32_t done = 0; done < sum->count; done += HB_SLICE_GROUP) {
        lane carry = add_32(low + 1, block, sum->chosen + done);
#pragma GCC unroll 3
        for (size_t i = LOW; i < digits; i++) {
            const lane before = high[i - LOW];
            high[i - LOW] = before ^ carry;
            carry &= before;
        }
    }
    const uint64_t threshold = sum->threshold;
    lane reaches = ~(lane){0};
#pragma GCC unroll 16
    for (size_t i = 0; i < LOW; i++) {
        store(totals->digits[i] + word, low[i]);
        reaches = still_reaches(reaches, low[i], threshold, i);
    }
#pragma GCC unroll 3
    for (size_t i = LOW; i < digits; i++) {
        store(totals->digits[i] + word, high[i - LOW]);
        reaches = still_reaches(reaches, high[i - LOW], threshold, i);
    }
    return reaches;
}

INLINE bool select_with_digits(const uint64_t *block, const hb_slice_sum *sum, size_t digits,
                               hb_slice_totals *totals)
{
    lane any = {0};
    for (size_t word = 0; word < HB_SLICE_WORDS; word += LANE_WORDS) {
        const lane rows =
            reaches_threshold(block, sum, digits, word, totals) ^ (0 - (uint64_t)sum->below);
        store(totals->selected + word, rows);
        any |= rows;
    }
    return any_bit(any);
}

TARGET static bool select_by_sum(const uint64_t *block, const hb_slice_sum *sum,
                                 hb_slice_totals *totals)
{
    /* With a constant number of digits, as for 64, 128 and 256 bits, they stay in registers. */
    switch (sum->digits) {
    case 7:
        return select_with_digits(block, sum, 7, totals);
    case 8:
        return select_with_digits(block, sum, 8, totals);
    case 9:
        return select_with_digits(block, sum, 9, totals);
    default:
        return select_with_digits(block, sum, sum->digits, totals);
    }
}

enum { BYTE_TILE_LANES = HB_TILE_ROWS / LANE_WORDS, CELL_TILE_LANES = HB_TILE_ROWS / LANE_CELLS };

/* Gives up as soon as every row has passed the bound. */
INLINE bool byte_tile_within(const char *tile, const hb_tile_scan *scan, lane *totals)
{
#pragma GCC unroll 16
    for (size_t i = 0; i < BYTE_TILE_LANES; i++) {
        totals[i] = (lane){0};
    }
    for (size_t step = 0; step < scan->steps;) {
        lane partial[BYTE_TILE_LANES] = {{0}};
        const size_t end = step + SAD_RUN < scan->steps ? step + SAD_RUN : scan->steps;
        for (; step < end; step++) {
            uint64_t word;
            memcpy(&word, (const char *)scan->query + step * sizeof word, sizeof word);
#pragma GCC unroll 16
            for (size_t i = 0; i < BYTE_TILE_LANES; i++) {
                partial[i] = sad_add(partial[i], (lane){0} + word, load(tile));
                tile += LANE_BYTES;
            }
        }
        lane signs = {0};
#pragma GCC unroll 16
        for (size_t i = 0; i < BYTE_TILE_LANES; i++) {
            totals[i] += sad_total(partial[i]);
            signs |= totals[i] - ((uint64_t)scan->bound + 1);
        }
        if (!any_bit(signs >> 63)) {
            return false;
        }
    }
    return true;
}

TARGET static size_t scan_tiles_8(const hb_tile_scan *scan, uint32_t distances[HB_TILE_ROWS])
{
    const size_t tile_bytes = scan->steps * HB_TILE_ROWS * sizeof(uint64_t);
    for (size_t tile = 0; tile < scan->count; tile++) {
        lane totals[BYTE_TILE_LANES];
        if (byte_tile_within((const char *)scan->tiles + tile * tile_bytes, scan, totals)) {
            uint64_t words[HB_TILE_ROWS];
#pragma GCC unroll 16
            for (size_t i = 0; i < BYTE_TILE_LANES; i++) {
                store(words + i * LANE_WORDS, totals[i]);
            }
            for (size_t row = 0; row < HB_TILE_ROWS; row++) {
                distances[row] = (uint32_t)words[row];
            }
            return tile;
        }
    }
    return scan->count;
}

TARGET static size_t scan_tiles_32(const hb_tile_scan *scan, uint32_t distances[HB_TILE_ROWS])
{
    const uint32_t *values = scan->tiles;
    const uint32_t *query = scan->query;
    for (size_t tile = 0; tile < scan->count; tile++) {
        lane32 totals[CELL_TILE_LANES] = {{0}};
        for (size_t step = 0; step < scan->steps; step++) {
#pragma GCC unroll 16
            for (size_t i = 0; i < CELL_TILE_LANES; i++) {
                totals[i] += difference32((lane32){0} + query[step], (lane32)load(values));
                values += LANE_CELLS;
            }
        }
        lane within = {0};
#pragma GCC unroll 16
        for (size_t i = 0; i < CELL_TILE_LANES; i++) {
            within |= (lane)(totals[i] <= scan->bound);
        }
        if (any_bit(within)) {
#pragma GCC unroll 16
            for (size_t i = 0; i < CELL_TILE_LANES; i++) {
                store(distances + i * LANE_CELLS, (lane)totals[i]);
            }
            return tile;
        }
    }
    return scan->count;
}

INLINE lane code_distances(const uint64_t *first_word, const uint64_t *query, size_t words)
{
    lane sums = {0};
#pragma GCC unroll 4
    for (size_t word = 0; word < words; word++) {
        sums += count_bits(load(first_word + word * HB_CODE_TILE_ROWS) ^ query[word]);
    }
    return sums;
}

INLINE uint32_t keys_of_words(hb_code_scan scan, size_t words, uint32_t *keys)
{
    static const uint64_t places[] = {0, 1, 2, 3, 4, 5, 6, 7};
    /* Two lanes of words give one lane of keys: the first the lower halves, the second the upper.
     */
    lane32 positions = (lane32)(load(places) | (load(places) + LANE_WORDS) << 32);
    lane32 least = ~(lane32){0};
    for (size_t tile = 0; tile < scan.count; tile++, scan.tiles += words * HB_CODE_TILE_ROWS) {
        for (size_t row = 0; row < HB_CODE_TILE_ROWS; row += LANE_CELLS, keys += LANE_CELLS) {
            const lane distances = code_distances(scan.tiles + row, scan.query, words) |
                                   code_distances(scan.tiles + row + LANE_WORDS, scan.query, words)
                                       << 32;
            const lane32 found = (lane32)distances << HB_KEY_POSITION_BITS | positions;
            store(keys, (lane)found);
            least ^= (least ^ found) & (lane32)(found < least);
            positions += LANE_CELLS;
        }
    }
    uint32_t result = UINT32_MAX;
    for (size_t i = 0; i < LANE_CELLS; i++) {
        result = least[i] < result ? least[i] : result;
    }
    return result;
}

TARGET static uint32_t code_keys(const hb_code_scan *scan, uint32_t *restrict keys)
{
    /* With a constant length, the query of a common code stays in registers. */
    uint64_t query[4];
    if (scan->words != 1 && scan->words != 4) {
        return keys_of_words(*scan, scan->words, keys);
    }
    memcpy(query, scan->query, sizeof *query);
    const hb_code_scan local = {scan->tiles, scan->count, scan->words, query};
    if (scan->words == 1) {
        return keys_of_words(local, 1, keys);
    }
    memcpy(query, scan->query, sizeof query);
    return keys_of_words(local, 4, keys);
}

INLINE uint32_t sum_words(lane words)
{
    uint64_t sum = 0;
    for (size_t i = 0; i < LANE_WORDS; i++) {
        sum += words[i];
    }
    return (uint32_t)sum;
}

typedef enum { BITS, VALUES_8, VALUES_16, VALUES_32 } element;

/* The distance that each word contributes. */
INLINE lane word_distances(element kind, lane a, lane b)
{
    if (kind == BITS) {
        return count_bits(a ^ b);
    }
    if (kind == VALUES_8) {
        return sad_total(sad_add((lane){0}, a, b));
    }
    lane32 cells;
    if (kind == VALUES_16) {
        cells = (lane32)difference16((lane16)a, (lane16)b);
        cells = (cells & UINT16_MAX) + (cells >> 16);
    } else {
        cells = difference32((lane32)a, (lane32)b);
    }
    return ((lane)cells & UINT32_MAX) + ((lane)cells >> 32);
}

INLINE uint32_t distance(element kind, const char *a, const char *b, size_t bytes)
{
    size_t at = 0;
    uint32_t sum = 0;
    /* Short codes are quicker a word at a time. */
    if (kind != BITS || bytes > 64) {
        lane sums = {0};
        for (; at + LANE_BYTES <= bytes; at += LANE_BYTES) {
            sums += word_distances(kind, load(a + at), load(b + at));
        }
        if (kind != BITS && at < bytes) {
            sums +=
                word_distances(kind, load_part(a + at, bytes - at), load_part(b + at, bytes - at));
        }
        sum = sum_words(sums);
    }
    if (kind == BITS) {
#pragma GCC unroll 4
        for (; at < bytes; at += sizeof(uint64_t)) {
            uint64_t words[2];
            memcpy(&words[0], a + at, sizeof words[0]);
            memcpy(&words[1], b + at, sizeof words[1]);
            sum += (uint32_t)__builtin_popcountll(words[0] ^ words[1]);
        }
    }
    return sum;
}

INLINE void prefetch_row(const char *row, size_t bytes)
{
    for (size_t at = 0; at < bytes; at += 64) {
        __builtin_prefetch(row + at, 0, 2);
    }
    if (bytes != 32) {
        __builtin_prefetch(row + bytes - 1, 0, 2);
    }
}

INLINE void list_distances(element kind, hb_row_list list, size_t bytes, uint32_t *distances)
{
    const char *items = list.items;
    const size_t ahead = 2 + 2048 / (bytes + 32);
    for (size_t i = 0; i < ahead && i < list.count; i++) {
        prefetch_row(items + list.rows[i] * bytes, bytes);
    }
    for (size_t i = 0; i < list.count; i++) {
        if (i + ahead < list.count) {
            prefetch_row(items + list.rows[i + ahead] * bytes, bytes);
        }
        distances[i] = distance(kind, list.query, items + list.rows[i] * bytes, bytes);
    }
}

TARGET static void hamming(const hb_row_list *list, uint32_t *distances)
{
    if (list->row_bytes == 32) {
        list_distances(BITS, *list, 32, distances);
    } else {
        list_distances(BITS, *list, list->row_bytes, distances);
    }
}

TARGET static void l1_8(const hb_row_list *list, uint32_t *distances)
{
    list_distances(VALUES_8, *list, list->row_bytes, distances);
}

TARGET static void l1_16(const hb_row_list *list, uint32_t *distances)
{
    list_distances(VALUES_16, *list, list->row_bytes, distances);
}

TARGET static void l1_32(const hb_row_list *list, uint32_t *distances)
{
    list_distances(VALUES_32, *list, list->row_bytes, distances);
}

/* The lanes are aligned: a masked load waits even for a cache line from which it takes nothing. */
TARGET static size_t untag_rows(const uint32_t *entries, size_t count, uint32_t tag, uint32_t limit,
                                uint32_t *rows)
{
    size_t first = (uintptr_t)entries % LANE_BYTES / sizeof *entries;
    size_t end = first + count, kept = 0;
    for (entries -= first; end > LANE_CELLS; end -= LANE_CELLS, entries += LANE_CELLS) {
        kept += untag_lane(entries, first, LANE_CELLS, tag, limit, rows + kept);
        first = 0;
    }
    return kept + untag_lane(entries, first, end, tag, limit, rows + kept);
}

TARGET static void add_cells(uint32_t *sums, const uint32_t *terms, size_t count)
{
    for (size_t i = 0; i < count; i += LANE_CELLS) {
        store(sums + i, (lane)((lane32)load(sums + i) + (lane32)load(terms + i)));
    }
}

/* The butterflies whose two cells share a lane. */
INLINE void transform_within_lanes(uint32_t *cells, size_t count, size_t length)
{
    static const uint32_t places[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    for (size_t i = 0; i < count; i += LANE_CELLS) {
        lane32 values = (lane32)load(cells + i);
#pragma GCC unroll 16
        for (unsigned stride = 1; stride < LANE_CELLS; stride *= 2) {
            if (stride < length) {
                const lane32 upper = (lane32)(((lane32)load(places) & stride) != 0);
                values = swap_cells(values, stride) + ((values ^ upper) - upper);
            }
        }
        store(cells + i, (lane)values);
    }
}

TARGET static void walsh_hadamard(uint32_t *cells, size_t count, size_t length)
{
    transform_within_lanes(cells, count, length);
    for (size_t stride = LANE_CELLS; stride < length; stride *= 2) {
        for (uint32_t *run = cells; run < cells + count; run += 2 * stride) {
            for (size_t i = 0; i < stride; i += LANE_CELLS) {
                const lane32 lower = (lane32)load(run + i);
                const lane32 upper = (lane32)load(run + stride + i);
                store(run + i, (lane)(lower + upper));
                store(run + stride + i, (lane)(lower - upper));
            }
        }
    }
}

const hb_hamming_kernels KERNELS = {
    .select_by_sum = select_by_sum,
    .scan_tiles_8 = scan_tiles_8,
    .scan_tiles_32 = scan_tiles_32,
    .code_keys = code_keys,
    .hamming = hamming,
    .l1_8 = l1_8,
    .l1_16 = l1_16,
    .l1_32 = l1_32,
    .untag_rows = untag_rows,
    .add_cells = add_cells,
    .walsh_hadamard = walsh_hadamard,
};

#endif
