#include "algorithms/support/kernels/hamming.h"

const hb_hamming_kernels *hb_hamming_kernels_now(void)
{
    switch (hb_simd_level()) {
#if defined(__x86_64__)
    case HB_SIMD_AVX512:
        return &hb_hamming_avx512;
    case HB_SIMD_AVX2:
        return &hb_hamming_avx2;
#elif defined(__aarch64__)
    case HB_SIMD_NEON:
        return &hb_hamming_neon;
#endif
    default:
        return &hb_hamming_plain;
    }
}
