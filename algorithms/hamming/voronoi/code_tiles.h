/* Codes in the tiles that the kernel code_keys scans. */
#ifndef HB_HAMMING_VORONOI_CODE_TILES_H
#define HB_HAMMING_VORONOI_CODE_TILES_H

#include "algorithms/support/hamming/distances.h"
#include "hashbench/allocator.h"

typedef struct {
    uint64_t *words;
    uint32_t count, code_words;
} hb_code_tiles;

static inline size_t hb_code_tiles_padded(size_t count)
{
    return hb_round_up(count, HB_CODE_TILE_ROWS);
}

/* `words` is NULL if the memory was refused. */
static inline hb_code_tiles hb_code_tiles_open(hb_allocator *allocator, uint32_t count,
                                               uint32_t code_bytes)
{
    return (hb_code_tiles){hb_allocate_zeroed(allocator, hb_code_tiles_padded(count), code_bytes),
                           count, code_bytes / sizeof(uint64_t)};
}

static inline uint64_t *hb_code_tiles_word(const hb_code_tiles *tiles, uint32_t position,
                                           uint32_t word)
{
    const size_t tile = position / HB_CODE_TILE_ROWS;
    return tiles->words + (tile * tiles->code_words + word) * HB_CODE_TILE_ROWS +
           position % HB_CODE_TILE_ROWS;
}

static inline void hb_code_tiles_put(const hb_code_tiles *tiles, uint32_t position,
                                     const uint64_t *code)
{
    for (uint32_t word = 0; word < tiles->code_words; word++) {
        *hb_code_tiles_word(tiles, position, word) = code[word];
    }
}

/* The whole tiles that hold the positions first .. end - 1. `first` starts a tile. */
static inline hb_code_scan hb_code_tiles_scan(const hb_code_tiles *tiles, uint32_t first,
                                              uint32_t end, const uint64_t *query)
{
    return (hb_code_scan){hb_code_tiles_word(tiles, first, 0),
                          hb_code_tiles_padded(end - first) / HB_CODE_TILE_ROWS, tiles->code_words,
                          query};
}

#endif
