/* Codes, transposed bit by bit. A block holds a slice for each position, a slice of zeros, and the
 * digits of each code's number of clear bits, u.
 *
 * With B bits and a query of weight w, let s count a code's set bits among the query's set
 * positions. Then u + 2s = B + w - distance. Among the query's clear positions instead,
 * u + 2s = B - w + distance. A query sums whichever are fewer, so it reads at most half of a block,
 * at two instructions for 512 codes a slice, and never counts the bits of a word. */
#include "algorithms/support/hamming/layout.h"

static uint32_t digits_for(uint32_t bits)
{
    const uint64_t above_every_total = (uint64_t)bits + bits / 2 + 1;
    const uint32_t digits = 64 - (uint32_t)__builtin_clzll(above_every_total);
    return digits > HB_SLICE_MIN_DIGITS ? digits : HB_SLICE_MIN_DIGITS;
}

static size_t base_of(uint32_t bits)
{
    return ((size_t)bits + 1) * HB_SLICE_WORDS;
}

static hb_block_shape shape(const hb_items *items)
{
    const size_t words = base_of(items->bits) + (size_t)digits_for(items->bits) * HB_SLICE_WORDS;
    return (hb_block_shape){HB_SLICE_ROWS, words * sizeof(uint64_t),
                            (size_t)items->bits / 2 + HB_SLICE_GROUP};
}

static void transpose(uint64_t square[64])
{
    uint64_t mask = UINT32_MAX;
#pragma GCC unroll 6
    for (unsigned width = 32; width > 0; width /= 2) {
        for (unsigned run = 0; run < 64; run += 2 * width) {
            for (unsigned i = run; i < run + width; i++) {
                const uint64_t moved = ((square[i] >> width) ^ square[i + width]) & mask;
                square[i] ^= moved << width;
                square[i + width] ^= moved;
            }
        }
        mask ^= mask << (width / 2);
    }
}

/* Spreads the low `count` bits of 64 words over one word of as many slices. */
static void write_slices(uint64_t square[64], uint32_t count, uint64_t *slices)
{
    transpose(square);
    for (size_t bit = 0; bit < count; bit++) {
        slices[bit * HB_SLICE_WORDS] = square[bit];
    }
}

static void arrange_64(const hb_items *items, uint32_t first, uint32_t rows, uint64_t *slices)
{
    uint64_t clear_bits[64] = {0};
    for (uint64_t position = 0; position < items->bits; position += 64) {
        const uint32_t width = hb_least(items->bits - position, 64);
        uint64_t square[64] = {0};
        for (uint32_t i = 0; i < rows; i++) {
            square[i] = hb_items_code(items, first + i)[position / 64];
            clear_bits[i] += width - (uint32_t)__builtin_popcountll(square[i]);
        }
        write_slices(square, width, slices + position * HB_SLICE_WORDS);
    }
    write_slices(clear_bits, digits_for(items->bits), slices + base_of(items->bits));
}

static void arrange(const hb_items *items, uint32_t first, void *block)
{
    const uint32_t rows = hb_least(items->count - first, HB_SLICE_ROWS);
    for (uint32_t done = 0; done < rows; done += 64) {
        arrange_64(items, first + done, hb_least(rows - done, 64), (uint64_t *)block + done / 64);
    }
}

static void prepare(const hb_items *queries, uint32_t row, hb_scan_query *query)
{
    const uint64_t *code = hb_items_code(queries, row);
    const uint32_t bits = queries->bits;
    query->weight = 0;
    for (uint64_t position = 0; position < bits; position += 64) {
        query->weight += (uint32_t)__builtin_popcountll(code[position / 64]);
    }
    const bool among_clear = query->weight > bits / 2;
    uint32_t count = 0;
    for (uint64_t position = 0; position < bits; position += 64) {
        const uint64_t used = UINT64_MAX >> (64 - hb_least(bits - position, 64));
        uint64_t chosen = among_clear ? code[position / 64] ^ used : code[position / 64];
        for (; chosen; chosen &= chosen - 1) {
            query->cells[count++] = (uint32_t)(position + __builtin_ctzll(chosen)) * HB_SLICE_WORDS;
        }
    }
    while (count % HB_SLICE_GROUP) {
        query->cells[count++] = bits * HB_SLICE_WORDS;
    }
    query->sum =
        (hb_slice_sum){query->cells, count, digits_for(bits), base_of(bits), 0, among_clear};
}

static uint64_t threshold_for(const hb_scan_query *query, uint64_t bits)
{
    const uint64_t bound = hb_least((uint64_t)query->bound, bits);
    return query->sum.below ? bits - query->weight + bound + 1 : bits + query->weight - bound;
}

static void drop_padding(hb_slice_totals *totals, uint32_t rows)
{
    for (uint32_t word = rows / 64; word < HB_SLICE_WORDS; word++) {
        totals->selected[word] &= word == rows / 64 ? (UINT64_C(1) << (rows % 64)) - 1 : 0;
    }
}

/* Narrows the selection to its `wanted` nearest rows and their ties, digit by digit. */
static void keep_nearest(hb_slice_totals *totals, const hb_slice_sum *sum, uint64_t wanted)
{
    uint64_t open[HB_SLICE_WORDS];
    memcpy(open, totals->selected, sizeof open);
    for (uint32_t digit = sum->digits; digit-- > 0;) {
        uint64_t farther[HB_SLICE_WORDS];
        uint64_t nearer_count = 0;
        for (size_t word = 0; word < HB_SLICE_WORDS; word++) {
            const uint64_t slice = totals->digits[digit][word];
            farther[word] = open[word] & (sum->below ? slice : ~slice);
            nearer_count += (uint64_t)__builtin_popcountll(open[word] ^ farther[word]);
        }
        const bool has_enough = nearer_count >= wanted;
        for (size_t word = 0; word < HB_SLICE_WORDS; word++) {
            totals->selected[word] ^= has_enough ? farther[word] : 0;
            open[word] = has_enough ? open[word] ^ farther[word] : farther[word];
        }
        wanted -= has_enough ? 0 : nearer_count;
    }
}

static uint32_t distance_of(const hb_slice_totals *totals, const hb_scan_query *query,
                            uint64_t bits, uint32_t row)
{
    uint64_t total = 0;
    for (uint32_t digit = query->sum.digits; digit-- > 0;) {
        total = 2 * total + ((totals->digits[digit][row / 64] >> (row % 64)) & 1);
    }
    return (uint32_t)(query->sum.below ? total + query->weight - bits
                                       : bits + query->weight - total);
}

static void offer_selected(const hb_slice_totals *totals, uint32_t bits, uint32_t first,
                           hb_scan_query *query)
{
    unsigned words = 0;
#pragma GCC unroll 8
    for (unsigned word = 0; word < HB_SLICE_WORDS; word++) {
        words |= (unsigned)(totals->selected[word] != 0) << word;
    }
    for (; words; words &= words - 1) {
        const uint32_t word = (uint32_t)__builtin_ctz(words);
        for (uint64_t left = totals->selected[word]; left; left &= left - 1) {
            const uint32_t row = 64 * word + (uint32_t)__builtin_ctzll(left);
            hb_scan_offer(query, distance_of(totals, query, bits, row), first + row);
        }
    }
}

static void scan(const hb_items *items, const void *block, uint32_t first, uint32_t rows,
                 hb_scan_query *queries, uint32_t query_count)
{
    const hb_hamming_kernels *kernels = hb_hamming_kernels_now();
    hb_slice_totals totals;
    for (hb_scan_query *query = queries; query < queries + query_count; query++) {
        query->sum.threshold = threshold_for(query, items->bits);
        if (query->bound < 0 || !kernels->select_by_sum(block, &query->sum, &totals)) {
            continue;
        }
        drop_padding(&totals, rows);
        if (first == 0 && query->top.capacity < rows) {
            keep_nearest(&totals, &query->sum, query->top.capacity + 1); /* one may be the query */
        }
        offer_selected(&totals, items->bits, first, query);
    }
}

const hb_row_layout hb_layout_slices = {shape, arrange, prepare, scan};
