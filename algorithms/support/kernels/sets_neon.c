/* The set kernels for NEON. A block is four registers. */
#include "algorithms/support/kernels/sets.h"

#if defined(__aarch64__)

#include <arm_neon.h>

typedef uint32x4_t lane;
#define TARGET
#define KERNELS hb_set_kernels_neon
#define GROUP 4
#include "algorithms/support/kernels/sets_loops.h"

INLINE lane lesser32(lane a, lane b)
{
    return vminq_u32(a, b);
}

INLINE lane greater32(lane a, lane b)
{
    return vmaxq_u32(a, b);
}

INLINE lane lesser16(lane a, lane b)
{
    return vreinterpretq_u32_u16(vminq_u16(vreinterpretq_u16_u32(a), vreinterpretq_u16_u32(b)));
}

INLINE void scramble_tail(const uint32_t *values, size_t count, uint64_t key, uint32_t *scrambled)
{
    hb_set_kernels_plain.scramble(values, count, key, scrambled);
}

/* NEON cannot compress a register. */
KERNEL size_t keep_below(const uint32_t *values, size_t count, uint32_t limit, uint32_t *kept)
{
    return hb_set_kernels_plain.keep_below(values, count, limit, kept);
}

KERNEL uint32_t least_product(const uint32_t *values, size_t count, uint32_t multiplier)
{
    if (count < LANE_CELLS) {
        return hb_set_kernels_plain.least_product(values, count, multiplier);
    }
    uint32x4_t least = vmulq_n_u32(vld1q_u32(values + count - LANE_CELLS), multiplier);
    for (size_t i = 0; i + LANE_CELLS < count; i += LANE_CELLS) {
        least = vminq_u32(least, vmulq_n_u32(vld1q_u32(values + i), multiplier));
    }
    return vminvq_u32(least);
}

/* All ones in each 16-bit half of a value that is equal. */
INLINE uint16x8_t equal(lane a, lane b, bool is_wide)
{
    return is_wide ? vreinterpretq_u16_u32(vceqq_u32(a, b))
                   : vceqq_u16(vreinterpretq_u16_u32(a), vreinterpretq_u16_u32(b));
}

INLINE uint32_t row_matches(const char *query, const char *row, size_t bytes, bool is_wide)
{
    uint16x8_t halves = vdupq_n_u16(0);
#pragma GCC unroll 4
    for (size_t at = 0; at < bytes; at += LANE_BYTES) {
        halves = vsubq_u16(halves, equal(load(query + at), load(row + at), is_wide));
    }
    return vaddlvq_u16(halves) / (is_wide ? 2 : 1);
}

KERNEL uint32_t count_members(const uint32_t *bitmap, const uint32_t *elements, size_t count)
{
    uint32x4_t members = vdupq_n_u32(0);
    size_t i = 0;
    for (; i + LANE_CELLS <= count; i += LANE_CELLS) {
        const uint32_t *x = elements + i;
        const uint32x4_t words = {bitmap[x[0] / 32], bitmap[x[1] / 32], bitmap[x[2] / 32],
                                  bitmap[x[3] / 32]};
        const int32x4_t shifts = vreinterpretq_s32_u32(vandq_u32(vld1q_u32(x), vdupq_n_u32(31)));
        members = vsubq_u32(members, vtstq_u32(words, vshlq_u32(vdupq_n_u32(1), shifts)));
    }
    return vaddvq_u32(members) +
           hb_set_kernels_plain.count_members(bitmap, elements + i, count - i);
}

KERNEL size_t find_overlap(const uint64_t *masks, size_t count, uint64_t query, uint32_t needed)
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

KERNEL size_t list_counts(const int8_t *counts, uint32_t count, int8_t least, uint32_t *indexes,
                          uint32_t *positive)
{
    size_t size = 0;
    uint32_t i = 0;
    for (; count - i >= LANE_BYTES; i += LANE_BYTES) {
        const int8x16_t x = vld1q_s8(counts + i);
        if (vmaxvq_s8(x) >= least) {
            size += hb_list_counts(counts, i, i + LANE_BYTES, least, indexes + size, positive);
        } else {
            *positive += vaddvq_u8(vshrq_n_u8(vcgtzq_s8(x), 7));
        }
    }
    return size + hb_list_counts(counts, i, count, least, indexes + size, positive);
}

/* NEON cannot gather. */
KERNEL size_t add_unseen(const uint32_t *entries, size_t count, uint32_t tag, uint32_t limit,
                         uint64_t *bitmap, uint32_t *rows)
{
    return hb_set_kernels_plain.add_unseen(entries, count, tag, limit, bitmap, rows);
}

#endif
