#ifndef HB_MEASURES_HAMMING_H
#define HB_MEASURES_HAMMING_H

#include "harness/measures/support/support.h"

/* Inlined, so that it counts bits with the instructions of its caller's clone. */
static inline __attribute__((always_inline)) uint32_t hb_bits_apart(const uint64_t *a,
                                                                    const uint64_t *b, size_t words)
{
    int apart = 0;
    size_t word = 0;
    for (; word + 4 <= words; word += 4) {
        apart += __builtin_popcountll(a[word] ^ b[word]) +
                 __builtin_popcountll(a[word + 1] ^ b[word + 1]) +
                 __builtin_popcountll(a[word + 2] ^ b[word + 2]) +
                 __builtin_popcountll(a[word + 3] ^ b[word + 3]);
    }
    for (; word < words; word++) {
        apart += __builtin_popcountll(a[word] ^ b[word]);
    }
    return (uint32_t)apart;
}

/* The join without its survey. */
bool hb_hamming_join(const hb_exact_join *request);

#endif
