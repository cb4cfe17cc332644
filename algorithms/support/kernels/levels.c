/* The kernels of each SIMD level that this architecture has. */
#include "algorithms/support/kernels/hamming.h"
#include "algorithms/support/kernels/sets.h"

static const struct {
    const hb_hamming_kernels *hamming;
    const hb_set_kernels *sets;
} levels[HB_SIMD_COUNT] = {
    [HB_SIMD_SCALAR] = {&hb_hamming_plain, &hb_set_kernels_plain},
#if defined(__x86_64__)
    [HB_SIMD_AVX2] = {&hb_hamming_avx2, &hb_set_kernels_avx2},
    [HB_SIMD_AVX512] = {&hb_hamming_avx512, &hb_set_kernels_avx512},
#elif defined(__aarch64__)
    [HB_SIMD_NEON] = {&hb_hamming_neon, &hb_set_kernels_neon},
#endif
};

const hb_hamming_kernels *hb_hamming_kernels_now(void)
{
    return levels[hb_simd_level()].hamming;
}

const hb_set_kernels *hb_set_kernels_now(void)
{
    return levels[hb_simd_level()].sets;
}
