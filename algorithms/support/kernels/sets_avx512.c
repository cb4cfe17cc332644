/* The set kernels for AVX-512. A block is one register, and tails are masked. */
#include "algorithms/support/kernels/sets.h"

#if defined(__x86_64__)

#include <immintrin.h>

#include "algorithms/support/simd.h"

#define KERNEL HB_TARGET_AVX512 static
#define INLINE HB_TARGET_AVX512 HB_SET_INLINE

enum { LANES = 16, GROUP = 4 /* blocks that stay in registers together */ };

INLINE __m512i splat(uint32_t value)
{
    return _mm512_set1_epi32((int)value);
}

INLINE __mmask16 first_lanes(size_t count)
{
    return count < LANES ? (__mmask16)_bzhi_u32(0xffff, (unsigned)count) : 0xffff;
}

INLINE __m512i fold(__m512i values, unsigned shift)
{
    return _mm512_xor_si512(values, _mm512_srli_epi32(values, shift));
}

INLINE __m512i scramble_lanes(__m512i x, uint64_t key)
{
    x = _mm512_mullo_epi32(_mm512_xor_si512(x, splat((uint32_t)key)), splat(HB_SCRAMBLE_1));
    x = _mm512_add_epi32(fold(x, 16), splat((uint32_t)(key >> 32)));
    x = _mm512_mullo_epi32(x, splat(HB_SCRAMBLE_2));
    return fold(_mm512_mullo_epi32(fold(x, 13), splat(HB_SCRAMBLE_3)), 16);
}

KERNEL void scramble(const uint32_t *values, size_t count, uint64_t key, uint32_t *scrambled)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        _mm512_storeu_si512(scrambled + i, scramble_lanes(_mm512_loadu_si512(values + i), key));
    }
    const __mmask16 lanes = first_lanes(count - i);
    _mm512_mask_storeu_epi32(scrambled + i, lanes,
                             scramble_lanes(_mm512_maskz_loadu_epi32(lanes, values + i), key));
}

KERNEL size_t keep_below(const uint32_t *values, size_t count, uint32_t limit, uint32_t *kept)
{
    size_t size = 0;
    for (size_t i = 0; i < count; i += LANES) {
        const __mmask16 lanes = first_lanes(count - i);
        const __m512i x = _mm512_maskz_loadu_epi32(lanes, values + i);
        const __mmask16 below = _mm512_mask_cmplt_epu32_mask(lanes, x, splat(limit));
        _mm512_mask_storeu_epi32(kept + size, lanes, _mm512_maskz_compress_epi32(below, x));
        size += (size_t)__builtin_popcount(below);
    }
    return size;
}

KERNEL uint32_t least_product(const uint32_t *values, size_t count, uint32_t multiplier)
{
    const __m512i factor = splat(multiplier);
    __m512i least = splat(UINT32_MAX);
    size_t i = 0;
    for (; i + LANES <= count; i += LANES) {
        least = _mm512_min_epu32(least, _mm512_mullo_epi32(_mm512_loadu_si512(values + i), factor));
    }
    const __mmask16 lanes = first_lanes(count - i);
    const __m512i tail = _mm512_mullo_epi32(_mm512_maskz_loadu_epi32(lanes, values + i), factor);
    return _mm512_reduce_min_epu32(_mm512_mask_min_epu32(least, lanes, least, tail));
}

INLINE void lower_group(const uint32_t *values, size_t count, const uint32_t *multipliers,
                        size_t group, uint32_t *least)
{
    __m512i factors[GROUP];
    __m512i low[GROUP];
#pragma GCC unroll 4
    for (size_t b = 0; b < group; b++) {
        factors[b] = _mm512_loadu_si512(multipliers + b * LANES);
        low[b] = _mm512_loadu_si512(least + b * LANES);
    }
    for (size_t i = 0; i < count; i++) {
        const __m512i value = splat(values[i]);
#pragma GCC unroll 4
        for (size_t b = 0; b < group; b++) {
            low[b] = _mm512_min_epu32(low[b], _mm512_mullo_epi32(value, factors[b]));
        }
    }
#pragma GCC unroll 4
    for (size_t b = 0; b < group; b++) {
        _mm512_storeu_si512(least + b * LANES, low[b]);
    }
}

KERNEL void least_products(const uint32_t *values, size_t count, const uint32_t *multipliers,
                           size_t blocks, uint32_t *least)
{
    size_t b = 0;
    for (; b + GROUP <= blocks; b += GROUP) {
        lower_group(values, count, multipliers + b * LANES, GROUP, least + b * LANES);
    }
    for (; b < blocks; b++) {
        lower_group(values, count, multipliers + b * LANES, 1, least + b * LANES);
    }
}

KERNEL void two_least_products(const uint32_t *values, size_t count, const uint32_t *multipliers,
                               size_t blocks, uint32_t *least, uint32_t *second)
{
    for (size_t at = 0; at < blocks * LANES; at += LANES) {
        const __m512i factors = _mm512_loadu_si512(multipliers + at);
        __m512i low = _mm512_loadu_si512(least + at);
        __m512i next = _mm512_loadu_si512(second + at);
        for (size_t i = 0; i < count; i++) {
            const __m512i products = _mm512_mullo_epi32(splat(values[i]), factors);
            next = _mm512_min_epu32(next, _mm512_max_epu32(low, products));
            low = _mm512_min_epu32(low, products);
        }
        _mm512_storeu_si512(least + at, low);
        _mm512_storeu_si512(second + at, next);
    }
}

INLINE void least_of_group(const hb_signatures *table, const uint32_t *rows, size_t count,
                           size_t block, size_t group, char *least)
{
    __m512i low[GROUP] = {splat(UINT32_MAX), splat(UINT32_MAX), splat(UINT32_MAX),
                          splat(UINT32_MAX)};
    for (size_t i = 0; i < count; i++) {
        const char *row = hb_signatures_row(table, rows[i]);
#pragma GCC unroll 4
        for (size_t b = 0; b < group; b++) {
            const __m512i x = _mm512_loadu_si512(row + (block + b) * HB_BLOCK_BYTES);
            low[b] = _mm512_min_epu16(low[b], x);
        }
    }
#pragma GCC unroll 4
    for (size_t b = 0; b < group; b++) {
        _mm512_storeu_si512(least + (block + b) * HB_BLOCK_BYTES, low[b]);
    }
}

KERNEL void least_of_rows(const hb_signatures *table, const uint32_t *rows, size_t count,
                          void *least)
{
    size_t block = 0;
    for (; block + GROUP <= table->blocks; block += GROUP) {
        least_of_group(table, rows, count, block, GROUP, least);
    }
    for (; block < table->blocks; block++) {
        least_of_group(table, rows, count, block, 1, least);
    }
}

INLINE void matches_of_width(hb_signatures table, const char *query, const uint32_t *rows,
                             size_t count, bool is_wide, uint32_t *matches)
{
    const size_t bytes = (size_t)table.blocks * HB_BLOCK_BYTES;
    for (size_t i = 0; i < count; i++) {
        hb_signatures_prefetch(&table, rows, i, count);
        const char *row = hb_signatures_row(&table, rows[i]);
        uint32_t total = 0;
        for (size_t at = 0; at < bytes; at += HB_BLOCK_BYTES) {
            const __m512i a = _mm512_loadu_si512(query + at);
            const __m512i b = _mm512_loadu_si512(row + at);
            total += (uint32_t)__builtin_popcount(is_wide ? _mm512_cmpeq_epi32_mask(a, b)
                                                          : _mm512_cmpeq_epi16_mask(a, b));
        }
        matches[i] = total;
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

KERNEL uint32_t count_members(const uint32_t *bitmap, const uint32_t *elements, size_t count)
{
    uint32_t members = 0;
    for (size_t i = 0; i < count; i += LANES) {
        const __mmask16 lanes = first_lanes(count - i);
        const __m512i x = _mm512_maskz_loadu_epi32(lanes, elements + i);
        const __m512i words = _mm512_mask_i32gather_epi32(_mm512_setzero_si512(), lanes,
                                                          _mm512_srli_epi32(x, 5), bitmap, 4);
        const __m512i bits = _mm512_rolv_epi32(splat(1), x);
        members += (uint32_t)__builtin_popcount(_mm512_test_epi32_mask(words, bits));
    }
    return members;
}

KERNEL void count_overlaps(const uint64_t *masks, uint64_t query, const uint32_t *rows,
                           size_t count, uint32_t *overlaps)
{
    hb_count_overlaps(masks, query, rows, count, overlaps);
}

KERNEL size_t find_overlap(const uint64_t *masks, size_t count, uint64_t query, uint32_t needed)
{
    const __m512i nibble_bits =
        _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    const __m512i low_query = _mm512_set1_epi64((long long)(query & 0x0f0f0f0f0f0f0f0f));
    const __m512i high_query = _mm512_set1_epi64((long long)((query >> 4) & 0x0f0f0f0f0f0f0f0f));
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        const __m512i x = _mm512_loadu_si512(masks + i);
        const __m512i low = _mm512_and_si512(x, low_query);
        const __m512i high = _mm512_and_si512(_mm512_srli_epi64(x, 4), high_query);
        const __m512i bytes = _mm512_add_epi8(_mm512_shuffle_epi8(nibble_bits, low),
                                              _mm512_shuffle_epi8(nibble_bits, high));
        const __mmask8 enough = _mm512_cmpge_epu64_mask(
            _mm512_sad_epu8(bytes, _mm512_setzero_si512()), _mm512_set1_epi64(needed));
        if (enough) {
            return i + (size_t)__builtin_ctz(enough);
        }
    }
    return i + hb_find_overlap(masks + i, count - i, query, needed);
}

KERNEL size_t list_counts(const int8_t *counts, uint32_t count, int8_t least, uint32_t *indexes,
                          uint32_t *positive)
{
    uint32_t total = 0;
    size_t size = 0;
    for (size_t i = 0; i < count; i += HB_BLOCK_BYTES) {
        const __mmask64 lanes =
            count - i < HB_BLOCK_BYTES ? _bzhi_u64(UINT64_MAX, (unsigned)(count - i)) : UINT64_MAX;
        const __m512i x = _mm512_maskz_loadu_epi8(lanes, counts + i);
        total += (uint32_t)__builtin_popcountll(_mm512_cmpgt_epi8_mask(x, _mm512_setzero_si512()));
        uint64_t enough = _mm512_mask_cmpge_epi8_mask(lanes, x, _mm512_set1_epi8(least));
        for (; enough; enough &= enough - 1) {
            indexes[size++] = (uint32_t)i + (uint32_t)__builtin_ctzll(enough);
        }
    }
    *positive += total;
    return size;
}

/* Most entries have been seen, and a gather dismisses those without a store. */
KERNEL size_t add_unseen(const uint32_t *entries, size_t count, uint32_t tag, uint32_t limit,
                         uint64_t *bitmap, uint32_t *rows)
{
    enum { STRETCH = 128 };
    uint32_t unseen[STRETCH];
    size_t size = 0;
    for (size_t first = 0; first < count; first += STRETCH) {
        size_t unseen_count = 0;
        for (size_t i = first; i < count && i < first + STRETCH; i += LANES) {
            const __mmask16 lanes = first_lanes(count - i);
            const __m512i x =
                _mm512_xor_si512(_mm512_maskz_loadu_epi32(lanes, entries + i), splat(tag));
            const __mmask16 valid = _mm512_mask_cmplt_epu32_mask(lanes, x, splat(limit));
            const __m512i words = _mm512_mask_i32gather_epi32(splat(UINT32_MAX), valid,
                                                              _mm512_srli_epi32(x, 5), bitmap, 4);
            const __mmask16 clear = _mm512_testn_epi32_mask(words, _mm512_rolv_epi32(splat(1), x));
            _mm512_storeu_si512(unseen + unseen_count, _mm512_maskz_compress_epi32(clear, x));
            unseen_count += (size_t)__builtin_popcount(clear);
        }
        for (size_t i = 0; i < unseen_count; i++) {
            size += hb_add_if_unseen(unseen[i], bitmap, rows + size);
        }
    }
    return size;
}

const hb_set_kernels hb_set_kernels_avx512 = {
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
