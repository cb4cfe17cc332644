/* Keys of a code under explicit masks, each as long as a code. */
#ifndef HB_SUPPORT_HAMMING_MASKS_H
#define HB_SUPPORT_HAMMING_MASKS_H

#include "hashbench/items.h"
#include "hashbench/random.h"

static inline void hb_mask_keep(uint64_t *masks, const hb_items *codes, size_t mask,
                                uint32_t position)
{
    masks[mask * (codes->row_bytes / sizeof *masks) + position / 64] |= UINT64_C(1)
                                                                        << (position % 64);
}

static inline void hb_masked_words_keys(const uint64_t *masks, size_t count, const uint64_t *code,
                                        size_t words, uint32_t *keys)
{
    __extension__ typedef unsigned __int128 wide;
    for (size_t mask = 0; mask < count; mask++) {
        uint64_t state = 0;
#pragma GCC unroll 4
        for (size_t word = 0; word < words; word++) {
            const wide product = (wide)(state ^ (code[word] & *masks++)) * HB_GOLDEN;
            state = (uint64_t)product ^ (uint64_t)(product >> 64);
        }
        keys[mask] = (uint32_t)(state ^ (state >> 32));
    }
}

static inline void hb_masked_keys(const uint64_t *masks, size_t count, const hb_items *codes,
                                  uint32_t row, uint32_t *keys)
{
    const size_t words = codes->row_bytes / sizeof *masks;
    if (words == 4) { /* the commonest length gets a loop of its own */
        hb_masked_words_keys(masks, count, hb_items_code(codes, row), 4, keys);
    } else {
        hb_masked_words_keys(masks, count, hb_items_code(codes, row), words, keys);
    }
}

#endif
