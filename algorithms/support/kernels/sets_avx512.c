/* The set kernels for AVX-512. A block is one register, and tails are masked. */
#include "algorithms/support/kernels/sets.h"

#if defined(__x86_64__)

#include <immintrin.h>

#include "algorithms/support/simd.h"

typedef __m512i lane;
#define TARGET HB_TARGET_AVX512
#define KERNELS hb_set_kernels_avx512
#define GROUP 4
#include "algorithms/support/kernels/sets_loops.h"

INLINE lane lesser32(lane a, lane b)
{
    return _mm512_min_epu32(a, b);
}

INLINE lane greater32(lane a, lane b)
{
    return _mm512_max_epu32(a, b);
}

INLINE lane lesser16(lane a, lane b)
{
    return _mm512_min_epu16(a, b);
}

INLINE __mmask16 first_cells(size_t count)
{
    return count < LANE_CELLS ? (__mmask16)_bzhi_u32(0xffff, (unsigned)count) : 0xffff;
}

INLINE void scramble_tail(const uint32_t *values, size_t count, uint64_t key, uint32_t *scrambled)
{
    const __mmask16 present = first_cells(count);
    const __m512i x = _mm512_maskz_loadu_epi32(present, values);
    _mm512_mask_storeu_epi32(scrambled, present, scramble_lane(x, key));
}

KERNEL size_t keep_below(const uint32_t *values, size_t count, uint32_t limit, uint32_t *kept)
{
    size_t size = 0;
    for (size_t i = 0; i < count; i += LANE_CELLS) {
        const __mmask16 present = first_cells(count - i);
        const __m512i x = _mm512_maskz_loadu_epi32(present, values + i);
        const __mmask16 below = _mm512_mask_cmplt_epu32_mask(present, x, splat(limit));
        _mm512_mask_storeu_epi32(kept + size, present, _mm512_maskz_compress_epi32(below, x));
        size += (size_t)__builtin_popcount(below);
    }
    return size;
}

KERNEL uint32_t least_product(const uint32_t *values, size_t count, uint32_t multiplier)
{
    const __m512i factor = splat(multiplier);
    __m512i least = splat(UINT32_MAX);
    size_t i = 0;
    for (; i + LANE_CELLS <= count; i += LANE_CELLS) {
        least = _mm512_min_epu32(least, _mm512_mullo_epi32(_mm512_loadu_si512(values + i), factor));
    }
    const __mmask16 present = first_cells(count - i);
    const __m512i tail = _mm512_mullo_epi32(_mm512_maskz_loadu_epi32(present, values + i), factor);
    return _mm512_reduce_min_epu32(_mm512_mask_min_epu32(least, present, least, tail));
}

INLINE uint32_t row_matches(const char *query, const char *row, size_t bytes, bool is_wide)
{
    uint32_t total = 0;
    for (size_t at = 0; at < bytes; at += HB_BLOCK_BYTES) {
        const __m512i a = _mm512_loadu_si512(query + at);
        const __m512i b = _mm512_loadu_si512(row + at);
        total += (uint32_t)__builtin_popcount(is_wide ? _mm512_cmpeq_epi32_mask(a, b)
                                                      : _mm512_cmpeq_epi16_mask(a, b));
    }
    return total;
}

KERNEL uint32_t count_members(const uint32_t *bitmap, const uint32_t *elements, size_t count)
{
    uint32_t members = 0;
    for (size_t i = 0; i < count; i += LANE_CELLS) {
        const __mmask16 present = first_cells(count - i);
        const __m512i x = _mm512_maskz_loadu_epi32(present, elements + i);
        const __m512i words = _mm512_mask_i32gather_epi32(_mm512_setzero_si512(), present,
                                                          _mm512_srli_epi32(x, 5), bitmap, 4);
        const __m512i bits = _mm512_rolv_epi32(splat(1), x);
        members += (uint32_t)__builtin_popcount(_mm512_test_epi32_mask(words, bits));
    }
    return members;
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
        const __mmask64 present =
            count - i < HB_BLOCK_BYTES ? _bzhi_u64(UINT64_MAX, (unsigned)(count - i)) : UINT64_MAX;
        const __m512i x = _mm512_maskz_loadu_epi8(present, counts + i);
        total += (uint32_t)__builtin_popcountll(_mm512_cmpgt_epi8_mask(x, _mm512_setzero_si512()));
        uint64_t enough = _mm512_mask_cmpge_epi8_mask(present, x, _mm512_set1_epi8(least));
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
        for (size_t i = first; i < count && i < first + STRETCH; i += LANE_CELLS) {
            const __mmask16 present = first_cells(count - i);
            const __m512i x =
                _mm512_xor_si512(_mm512_maskz_loadu_epi32(present, entries + i), splat(tag));
            const __mmask16 valid = _mm512_mask_cmplt_epu32_mask(present, x, splat(limit));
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

#endif
