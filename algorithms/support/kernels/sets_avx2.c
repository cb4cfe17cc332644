/* The set kernels for AVX2. A block is two registers. */
#include "algorithms/support/kernels/sets.h"

#if defined(__x86_64__)

#include <immintrin.h>

#include "algorithms/support/simd.h"

typedef __m256i lane;
#define TARGET HB_TARGET_AVX2
#define KERNELS hb_set_kernels_avx2
#define GROUP 2
#include "algorithms/support/kernels/sets_loops.h"

INLINE lane lesser32(lane a, lane b)
{
    return _mm256_min_epu32(a, b);
}

INLINE lane greater32(lane a, lane b)
{
    return _mm256_max_epu32(a, b);
}

INLINE lane lesser16(lane a, lane b)
{
    return _mm256_min_epu16(a, b);
}

INLINE uint32_t sign_bits(__m256i values)
{
    return (uint32_t)_mm256_movemask_ps(_mm256_castsi256_ps(values));
}

INLINE void scramble_tail(const uint32_t *values, size_t count, uint64_t key, uint32_t *scrambled)
{
    for (size_t i = 0; i < count; i++) {
        scrambled[i] = hb_scramble(values[i], key);
    }
}

/* Moves the cells whose bits are set to the front. */
INLINE __m256i compress(__m256i values, uint32_t cells)
{
    const uint64_t bytes = _pdep_u64(cells, 0x0101010101010101) * 0xff;
    const __m128i order = _mm_cvtsi64_si128((long long)_pext_u64(0x0706050403020100, bytes));
    return _mm256_permutevar8x32_epi32(values, _mm256_cvtepu8_epi32(order));
}

KERNEL size_t keep_below(const uint32_t *values, size_t count, uint32_t limit, uint32_t *kept)
{
    size_t size = 0;
    size_t i = 0;
    for (; i + LANE_CELLS <= count; i += LANE_CELLS) {
        const __m256i x = load(values + i);
        const uint32_t below =
            0xff ^ sign_bits(_mm256_cmpeq_epi32(_mm256_max_epu32(x, splat(limit)), x));
        store(kept + size, compress(x, below));
        size += (size_t)__builtin_popcount(below);
    }
    return size + hb_set_kernels_plain.keep_below(values + i, count - i, limit, kept + size);
}

KERNEL uint32_t least_product(const uint32_t *values, size_t count, uint32_t multiplier)
{
    if (count < LANE_CELLS) {
        return hb_set_kernels_plain.least_product(values, count, multiplier);
    }
    const __m256i factor = splat(multiplier);
    __m256i least = _mm256_mullo_epi32(load(values + count - LANE_CELLS), factor);
    for (size_t i = 0; i + LANE_CELLS < count; i += LANE_CELLS) {
        least = _mm256_min_epu32(least, _mm256_mullo_epi32(load(values + i), factor));
    }
    least = _mm256_min_epu32(least, _mm256_permute2x128_si256(least, least, 1));
    least = _mm256_min_epu32(least, _mm256_shuffle_epi32(least, _MM_SHUFFLE(1, 0, 3, 2)));
    least = _mm256_min_epu32(least, _mm256_shuffle_epi32(least, _MM_SHUFFLE(2, 3, 0, 1)));
    return (uint32_t)_mm256_extract_epi32(least, 0);
}

INLINE __m256i equal(const char *a, const char *b, bool is_wide)
{
    return is_wide ? _mm256_cmpeq_epi32(load(a), load(b)) : _mm256_cmpeq_epi16(load(a), load(b));
}

INLINE uint32_t row_matches(const char *query, const char *row, size_t bytes, bool is_wide)
{
    uint32_t halves = 0;
    for (size_t at = 0; at < bytes; at += HB_BLOCK_BYTES) {
        const __m256i left = equal(query + at, row + at, is_wide);
        const __m256i right = equal(query + at + LANE_BYTES, row + at + LANE_BYTES, is_wide);
        const uint32_t bits = (uint32_t)_mm256_movemask_epi8(_mm256_packs_epi16(left, right));
        halves += (uint32_t)__builtin_popcount(bits);
    }
    return is_wide ? halves / 2 : halves;
}

KERNEL uint32_t count_members(const uint32_t *bitmap, const uint32_t *elements, size_t count)
{
    uint32_t members = 0;
    size_t i = 0;
    for (; i + LANE_CELLS <= count; i += LANE_CELLS) {
        const __m256i x = load(elements + i);
        const __m256i words =
            _mm256_i32gather_epi32((const int *)bitmap, _mm256_srli_epi32(x, 5), 4);
        const __m256i to_sign = _mm256_andnot_si256(x, splat(31));
        members += (uint32_t)__builtin_popcount(sign_bits(_mm256_sllv_epi32(words, to_sign)));
    }
    return members + hb_set_kernels_plain.count_members(bitmap, elements + i, count - i);
}

KERNEL size_t find_overlap(const uint64_t *masks, size_t count, uint64_t query, uint32_t needed)
{
    return hb_find_overlap(masks, count, query, needed);
}

KERNEL size_t list_counts(const int8_t *counts, uint32_t count, int8_t least, uint32_t *indexes,
                          uint32_t *positive)
{
    uint32_t total = 0;
    size_t size = 0;
    uint32_t i = 0;
    for (; count - i >= LANE_BYTES; i += LANE_BYTES) {
        const __m256i x = load(counts + i);
        total += (uint32_t)__builtin_popcount(
            (uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(x, splat(0))));
        uint32_t enough =
            ~(uint32_t)_mm256_movemask_epi8(_mm256_cmpgt_epi8(_mm256_set1_epi8(least), x));
        for (; enough; enough &= enough - 1) {
            indexes[size++] = i + (uint32_t)__builtin_ctz(enough);
        }
    }
    *positive += total;
    return size + hb_list_counts(counts, i, count, least, indexes + size, positive);
}

/* Most entries have been seen, and a gather dismisses those without a store. */
KERNEL size_t add_unseen(const uint32_t *entries, size_t count, uint32_t tag, uint32_t limit,
                         uint64_t *bitmap, uint32_t *rows)
{
    size_t size = 0;
    size_t i = 0;
    for (; i + LANE_CELLS <= count; i += LANE_CELLS) {
        const __m256i x = _mm256_xor_si256(load(entries + i), splat(tag));
        const __m256i beyond = _mm256_cmpeq_epi32(_mm256_max_epu32(x, splat(limit)), x);
        const __m256i words =
            _mm256_mask_i32gather_epi32(beyond, (const int *)bitmap, _mm256_srli_epi32(x, 5),
                                        _mm256_xor_si256(beyond, splat(UINT32_MAX)), 4);
        uint32_t clear =
            0xff ^ sign_bits(_mm256_sllv_epi32(words, _mm256_andnot_si256(x, splat(31))));
        for (; clear; clear &= clear - 1) {
            size += hb_add_if_unseen(entries[i + (size_t)__builtin_ctz(clear)] ^ tag, bitmap,
                                     rows + size);
        }
    }
    return size +
           hb_set_kernels_plain.add_unseen(entries + i, count - i, tag, limit, bitmap, rows + size);
}

#endif
