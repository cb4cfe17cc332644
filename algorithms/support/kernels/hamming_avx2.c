#include "algorithms/support/kernels/hamming.h"

#ifdef __x86_64__

#include <immintrin.h>

#define LANE_BYTES 32
#define TARGET HB_TARGET_AVX2
#define KERNELS hb_hamming_avx2
#define TWO_INPUT_LOGIC
#include "algorithms/support/kernels/hamming_loops.h"

INLINE lane load_part(const void *from, size_t bytes)
{
    (void)bytes;
    return (lane)_mm256_zextsi128_si256(_mm_loadu_si128(from));
}

INLINE bool any_bit(lane value)
{
    return !_mm256_testz_si256((__m256i)value, (__m256i)value);
}

INLINE lane count_bits(lane value)
{
    const __m256i nibbles =
        _mm256_broadcastsi128_si256(_mm_set_epi32(0x04030302, 0x03020201, 0x03020201, 0x02010100));
    const lane8 low = (lane8)_mm256_shuffle_epi8(nibbles, (__m256i)((lane8)value & 15));
    const lane8 high = (lane8)_mm256_shuffle_epi8(nibbles, (__m256i)((lane8)(value >> 4) & 15));
    return (lane)_mm256_sad_epu8((__m256i)(low + high), _mm256_setzero_si256());
}

INLINE lane sad_add(lane partial, lane a, lane b)
{
    return partial + (lane)_mm256_sad_epu8((__m256i)a, (__m256i)b);
}

INLINE lane16 difference16(lane16 a, lane16 b)
{
    return (lane16)_mm256_max_epu16((__m256i)a, (__m256i)b) -
           (lane16)_mm256_min_epu16((__m256i)a, (__m256i)b);
}

INLINE lane32 difference32(lane32 a, lane32 b)
{
    return (lane32)_mm256_max_epu32((__m256i)a, (__m256i)b) -
           (lane32)_mm256_min_epu32((__m256i)a, (__m256i)b);
}

INLINE lane32 swap_cells(lane32 cells, unsigned stride)
{
    const lane32 places = {0, 1, 2, 3, 4, 5, 6, 7};
    return (lane32)_mm256_permutevar8x32_epi32((__m256i)cells, (__m256i)(places ^ stride));
}

/* The places of the kept cells are packed as nibbles, and then drive a permutation. */
INLINE size_t untag_lane(const uint32_t *entries, size_t first, size_t end, uint32_t tag,
                         uint32_t limit, uint32_t *rows)
{
    const lane32 places = {0, 1, 2, 3, 4, 5, 6, 7};
    const __m256i present = (__m256i)(places - (uint32_t)first < (uint32_t)(end - first));
    const lane32 values = (lane32)_mm256_maskload_epi32((const int *)entries, present) ^ tag;
    const uint32_t kept = (uint32_t)_mm256_movemask_epi8(present & (__m256i)(values < limit));
    const lane32 order = ((lane32){0} + _pext_u32(0x76543210, kept)) >> (places * 4);
    store(rows, (lane)_mm256_permutevar8x32_epi32((__m256i)values, (__m256i)order));
    return (size_t)__builtin_popcount(kept) / 4;
}

#endif
