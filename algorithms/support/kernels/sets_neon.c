/* The set kernels for NEON. A block is four registers. */
#include "algorithms/support/kernels/sets.h"

#if defined(__aarch64__)

#include <arm_neon.h>

enum { LANES = 4, BYTES = 16, REGISTERS = HB_BLOCK_BYTES / BYTES };

static void scramble(const uint32_t *values, size_t count, uint64_t key, uint32_t *scrambled)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        uint32x4_t x = veorq_u32(vld1q_u32(values + i), vdupq_n_u32((uint32_t)key));
        x = vmulq_n_u32(x, HB_SCRAMBLE_1);
        x = vaddq_u32(veorq_u32(x, vshrq_n_u32(x, 16)), vdupq_n_u32((uint32_t)(key >> 32)));
        x = vmulq_n_u32(x, HB_SCRAMBLE_2);
        x = vmulq_n_u32(veorq_u32(x, vshrq_n_u32(x, 13)), HB_SCRAMBLE_3);
        vst1q_u32(scrambled + i, veorq_u32(x, vshrq_n_u32(x, 16)));
    }
    hb_set_kernels_plain.scramble(values + i, count - i, key, scrambled + i);
}

/* NEON cannot compress a register. */
static size_t keep_below(const uint32_t *values, size_t count, uint32_t limit, uint32_t *kept)
{
    return hb_set_kernels_plain.keep_below(values, count, limit, kept);
}

static uint32_t least_product(const uint32_t *values, size_t count, uint32_t multiplier)
{
    if (count < LANES) {
        return hb_set_kernels_plain.least_product(values, count, multiplier);
    }
    uint32x4_t least = vmulq_n_u32(vld1q_u32(values + count - LANES), multiplier);
    for (size_t i = 0; i + LANES < count; i += LANES) {
        least = vminq_u32(least, vmulq_n_u32(vld1q_u32(values + i), multiplier));
    }
    return vminvq_u32(least);
}

static void least_products(const uint32_t *values, size_t count, const uint32_t *multipliers,
                           size_t blocks, uint32_t *least)
{
    for (size_t at = 0; at < blocks * HB_BLOCK_LANES; at += HB_BLOCK_LANES) {
        const uint32x4x4_t factors = vld1q_u32_x4(multipliers + at);
        uint32x4x4_t low = vld1q_u32_x4(least + at);
        for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 4
            for (size_t r = 0; r < REGISTERS; r++) {
                low.val[r] = vminq_u32(low.val[r], vmulq_n_u32(factors.val[r], values[i]));
            }
        }
        vst1q_u32_x4(least + at, low);
    }
}

static void two_least_products(const uint32_t *values, size_t count, const uint32_t *multipliers,
                               size_t blocks, uint32_t *least, uint32_t *second)
{
    for (size_t at = 0; at < blocks * HB_BLOCK_LANES; at += LANES) {
        const uint32x4_t factors = vld1q_u32(multipliers + at);
        uint32x4_t low = vld1q_u32(least + at);
        uint32x4_t next = vld1q_u32(second + at);
        for (size_t i = 0; i < count; i++) {
            const uint32x4_t products = vmulq_n_u32(factors, values[i]);
            next = vminq_u32(next, vmaxq_u32(low, products));
            low = vminq_u32(low, products);
        }
        vst1q_u32(least + at, low);
        vst1q_u32(second + at, next);
    }
}

HB_SET_INLINE uint8x16_t load(const char *from)
{
    return vld1q_u8((const uint8_t *)from);
}

HB_SET_INLINE uint8x16_t lesser(uint8x16_t a, uint8x16_t b)
{
    return vreinterpretq_u8_u16(vminq_u16(vreinterpretq_u16_u8(a), vreinterpretq_u16_u8(b)));
}

static void least_of_rows(const hb_signatures *signatures, const uint32_t *rows, size_t count,
                          void *values)
{
    const hb_signatures table = *signatures;
    uint8_t *least = values;
    const uint8x16_t ones = vdupq_n_u8(0xff);
    for (size_t at = 0; at < (size_t)table.blocks * HB_BLOCK_BYTES; at += HB_BLOCK_BYTES) {
        uint8x16x4_t low = {{ones, ones, ones, ones}};
        for (size_t i = 0; i < count; i++) {
            const char *block = hb_signatures_row(&table, rows[i]) + at;
#pragma GCC unroll 4
            for (size_t r = 0; r < REGISTERS; r++) {
                low.val[r] = lesser(low.val[r], load(block + r * BYTES));
            }
        }
        vst1q_u8_x4(least + at, low);
    }
}

/* All ones in each 16-bit half of a lane that is equal. */
HB_SET_INLINE uint16x8_t equal(uint8x16_t a, uint8x16_t b, bool is_wide)
{
    if (is_wide) {
        return vreinterpretq_u16_u32(vceqq_u32(vreinterpretq_u32_u8(a), vreinterpretq_u32_u8(b)));
    }
    return vceqq_u16(vreinterpretq_u16_u8(a), vreinterpretq_u16_u8(b));
}

HB_SET_INLINE void matches_of_width(hb_signatures table, const char *query, const uint32_t *rows,
                                    size_t count, bool is_wide, uint32_t *matches)
{
    const size_t bytes = (size_t)table.blocks * HB_BLOCK_BYTES;
    for (size_t i = 0; i < count; i++) {
        hb_signatures_prefetch(&table, rows, i, count);
        const char *row = hb_signatures_row(&table, rows[i]);
        uint16x8_t halves = vdupq_n_u16(0);
#pragma GCC unroll 4
        for (size_t at = 0; at < bytes; at += BYTES) {
            halves = vsubq_u16(halves, equal(load(query + at), load(row + at), is_wide));
        }
        matches[i] = vaddlvq_u16(halves) / (is_wide ? 2 : 1);
    }
}

static void count_matches(const hb_signatures *table, const void *query, const uint32_t *rows,
                          size_t count, uint32_t *matches)
{
    if (table->is_wide) {
        matches_of_width(*table, query, rows, count, true, matches);
    } else {
        matches_of_width(*table, query, rows, count, false, matches);
    }
}

static uint32_t count_members(const uint32_t *bitmap, const uint32_t *elements, size_t count)
{
    uint32x4_t members = vdupq_n_u32(0);
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        const uint32_t *x = elements + i;
        const uint32x4_t words = {bitmap[x[0] / 32], bitmap[x[1] / 32], bitmap[x[2] / 32],
                                  bitmap[x[3] / 32]};
        const int32x4_t shifts = vreinterpretq_s32_u32(vandq_u32(vld1q_u32(x), vdupq_n_u32(31)));
        members = vsubq_u32(members, vtstq_u32(words, vshlq_u32(vdupq_n_u32(1), shifts)));
    }
    return vaddvq_u32(members) +
           hb_set_kernels_plain.count_members(bitmap, elements + i, count - i);
}

static void count_overlaps(const uint64_t *masks, uint64_t query, const uint32_t *rows,
                           size_t count, uint32_t *overlaps)
{
    hb_count_overlaps(masks, query, rows, count, overlaps);
}

static size_t find_overlap(const uint64_t *masks, size_t count, uint64_t query, uint32_t needed)
{
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        const uint64x2_t left = vandq_u64(vld1q_u64(masks + i), vdupq_n_u64(query));
        const uint64x2_t right = vandq_u64(vld1q_u64(masks + i + 2), vdupq_n_u64(query));
        const uint8x16_t pairs =
            vpaddq_u8(vcntq_u8(vreinterpretq_u8_u64(left)), vcntq_u8(vreinterpretq_u8_u64(right)));
        if (vmaxvq_u32(vpaddlq_u16(vpaddlq_u8(pairs))) >= needed) {
            break;
        }
    }
    return i + hb_find_overlap(masks + i, count - i, query, needed);
}

static size_t list_counts(const int8_t *counts, uint32_t count, int8_t least, uint32_t *indexes,
                          uint32_t *positive)
{
    size_t size = 0;
    uint32_t i = 0;
    for (; count - i >= BYTES; i += BYTES) {
        const int8x16_t x = vld1q_s8(counts + i);
        if (vmaxvq_s8(x) >= least) {
            size += hb_list_counts(counts, i, i + BYTES, least, indexes + size, positive);
        } else {
            *positive += vaddvq_u8(vshrq_n_u8(vcgtzq_s8(x), 7));
        }
    }
    return size + hb_list_counts(counts, i, count, least, indexes + size, positive);
}

/* NEON cannot gather. */
static size_t add_unseen(const uint32_t *entries, size_t count, uint32_t tag, uint32_t limit,
                         uint64_t *bitmap, uint32_t *rows)
{
    return hb_set_kernels_plain.add_unseen(entries, count, tag, limit, bitmap, rows);
}

const hb_set_kernels hb_set_kernels_neon = {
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
