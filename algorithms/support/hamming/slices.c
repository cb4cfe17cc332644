/* Codes, transposed bit by bit. A block holds a slice for each position, a slice of zeros, and the
 * digits of each code's number of clear bits, u.
 *
 * With B bits and a query of weight w, let s count a code's set bits among the query's set
 * positions. Then u + 2s = B + w - distance. Among the query's clear positions instead,
 * u + 2s = B - w + distance. A query sums whichever are fewer, so it reads at most half of a block,
 * at two instructions for 512 codes a slice, and never counts the bits of a word.
 *
 * A block also holds u for some heads: the first 64, 128, ... positions. If all its codes are too
 * far from the query in the head alone, the rest is never read. */
#include "algorithms/support/hamming/layout.h"

/* The 34 digits of all heads fit in one word with the 29 of the longest code that exact.c takes. */
enum { SHORTEST_HEAD = 64, LONGEST_HEAD = 512, LONGEST_PAUSE = 255 };

static uint32_t digits_for(uint32_t bits)
{
    const uint64_t above_every_total = (uint64_t)bits + bits / 2 + 1;
    const uint32_t digits = 64 - (uint32_t)__builtin_clzll(above_every_total);
    return digits > HB_SLICE_MIN_DIGITS ? digits : HB_SLICE_MIN_DIGITS;
}

static bool is_head(uint64_t length, uint32_t bits)
{
    return length <= LONGEST_HEAD && length <= bits / 2;
}

/* Where the digits of u start, in slices, for a head or for the whole code. */
static size_t first_digit(uint32_t length, uint32_t bits)
{
    size_t slice = (size_t)bits + 1;
    for (uint32_t head = SHORTEST_HEAD; head < length && is_head(head, bits); head *= 2) {
        slice += digits_for(head);
    }
    return slice;
}

static size_t cells_for(uint32_t length)
{
    return (size_t)length / 2 + HB_SLICE_GROUP;
}

static hb_block_shape shape(const hb_items *items)
{
    const size_t slices = first_digit(items->bits, items->bits) + digits_for(items->bits);
    return (hb_block_shape){HB_SLICE_ROWS, slices * HB_SLICE_WORDS * sizeof(uint64_t),
                            cells_for(items->bits) + cells_for(LONGEST_HEAD)};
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
    const uint32_t bits = items->bits;
    uint64_t clear_bits[64] = {0}, digits[64] = {0};
    uint32_t digit_count = 0;
    for (uint32_t position = 0; position < bits; position += 64) {
        const uint32_t width = hb_least(bits - position, 64), length = position + width;
        uint64_t square[64] = {0};
        for (uint32_t i = 0; i < rows; i++) {
            square[i] = hb_items_code(items, first + i)[position / 64];
            clear_bits[i] += width - (uint32_t)__builtin_popcountll(square[i]);
        }
        write_slices(square, width, slices + (size_t)position * HB_SLICE_WORDS);
        if (length == bits || (is_head(length, bits) && (length & (length - 1)) == 0)) {
            for (size_t i = 0; i < 64; i++) {
                digits[i] |= clear_bits[i] << digit_count;
            }
            digit_count += digits_for(length);
        }
    }
    write_slices(digits, digit_count, slices + first_digit(0, bits) * HB_SLICE_WORDS);
}

static void arrange(const hb_items *items, uint32_t first, void *block)
{
    const uint32_t rows = hb_least(items->count - first, HB_SLICE_ROWS);
    for (uint32_t done = 0; done < rows; done += 64) {
        arrange_64(items, first + done, hb_least(rows - done, 64), (uint64_t *)block + done / 64);
    }
}

static hb_slice_query choose_slices(const uint64_t *code, uint32_t length, uint32_t bits,
                                    uint32_t *cells)
{
    uint32_t weight = 0;
    for (uint32_t position = 0; position < length; position += 64) {
        weight += (uint32_t)__builtin_popcountll(code[position / 64]);
    }
    const bool among_clear = weight > length / 2;
    uint32_t count = 0;
    for (uint32_t position = 0; position < length; position += 64) {
        const uint64_t used = UINT64_MAX >> (64 - hb_least(length - position, 64));
        uint64_t chosen = among_clear ? code[position / 64] ^ used : code[position / 64];
        for (; chosen; chosen &= chosen - 1) {
            cells[count++] = (position + (uint32_t)__builtin_ctzll(chosen)) * HB_SLICE_WORDS;
        }
    }
    while (count % HB_SLICE_GROUP) {
        cells[count++] = bits * HB_SLICE_WORDS;
    }
    const size_t base = first_digit(length, bits) * HB_SLICE_WORDS;
    return (hb_slice_query){
        {cells, count, digits_for(length), base, 0, among_clear}, length, weight};
}

/* The shortest head in which a block of random codes would most likely all lie beyond the bound, or
 * 0. The least of 512 distances is about three standard deviations below the mean. */
static uint32_t head_for(int64_t bound, uint32_t bits)
{
    for (uint32_t head = SHORTEST_HEAD; is_head(head, bits); head *= 2) {
        const int64_t margin = (int64_t)(head / 2) - bound;
        if (margin > 0 && 3 * margin * margin > 8 * (int64_t)head) {
            return head;
        }
    }
    return 0;
}

/* Follows the query's bound. */
static void set_thresholds(hb_scan_query *query)
{
    const uint32_t bits = query->whole.bits, head = head_for(query->bound, bits);
    if (head != query->head.bits) {
        query->head = choose_slices(query->code, head, bits, query->cells + cells_for(bits));
        query->pause = query->pause_left = 0;
    }
    hb_slice_query *parts[] = {&query->whole, &query->head};
    for (size_t i = 0; i < HB_COUNT(parts); i++) {
        const uint64_t length = parts[i]->bits, weight = parts[i]->weight;
        const uint64_t bound = hb_least((uint64_t)query->bound, length);
        parts[i]->sum.threshold =
            parts[i]->sum.below ? length - weight + bound + 1 : length + weight - bound;
    }
}

static void prepare(const hb_items *queries, uint32_t row, hb_scan_query *query)
{
    query->code = hb_items_code(queries, row);
    query->whole = choose_slices(query->code, queries->bits, queries->bits, query->cells);
    query->head = (hb_slice_query){0};
    set_thresholds(query);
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

static uint32_t distance_of(const hb_slice_totals *totals, const hb_slice_query *query,
                            uint32_t row)
{
    uint64_t total = 0;
    for (uint32_t digit = query->sum.digits; digit-- > 0;) {
        total = 2 * total + ((totals->digits[digit][row / 64] >> (row % 64)) & 1);
    }
    return (uint32_t)(query->sum.below ? total + query->weight - query->bits
                                       : (uint64_t)query->bits + query->weight - total);
}

static void offer_selected(const hb_slice_totals *totals, uint32_t first, hb_scan_query *query)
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
            hb_scan_offer(query, distance_of(totals, &query->whole, row), first + row);
        }
    }
}

/* Where the bits are correlated, a head seldom rules a block out, and testing it is wasted work. So
 * each failure doubles the pause before the next test, and each success halves it. */
static bool is_ruled_out_by_head(const hb_hamming_kernels *kernels, const void *block,
                                 hb_scan_query *query, hb_slice_totals *totals)
{
    if (query->head.bits == 0) {
        return false;
    }
    if (query->pause_left > 0) {
        query->pause_left--;
        return false;
    }
    if (kernels->select_by_sum(block, &query->head.sum, totals)) {
        query->pause_left = query->pause;
        query->pause = hb_least(2 * query->pause + 1, LONGEST_PAUSE);
        return false;
    }
    query->pause /= 2;
    return true;
}

static void scan(const hb_items *items, const void *block, uint32_t first, uint32_t rows,
                 hb_scan_query *queries, uint32_t query_count)
{
    (void)items;
    const hb_hamming_kernels *kernels = hb_hamming_kernels_now();
    hb_slice_totals totals;
    for (hb_scan_query *query = queries; query < queries + query_count; query++) {
        const int64_t bound = query->bound;
        if (bound < 0 || is_ruled_out_by_head(kernels, block, query, &totals) ||
            !kernels->select_by_sum(block, &query->whole.sum, &totals)) {
            continue;
        }
        drop_padding(&totals, rows);
        if (first == 0 && query->top.capacity < rows) {
            /* One more, since one may be the query. */
            keep_nearest(&totals, &query->whole.sum, query->top.capacity + 1);
        }
        offer_selected(&totals, first, query);
        if (query->bound != bound) {
            set_thresholds(query);
        }
    }
}

const hb_row_layout hb_layout_slices = {shape, arrange, prepare, scan};
