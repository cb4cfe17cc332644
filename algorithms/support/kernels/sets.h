/* The inner loops of Jaccard search: sketching, signature comparison and set intersection.
 * Every SIMD level gives the same results. Products wrap around at 2^32. */
#ifndef HB_KERNELS_SETS_H
#define HB_KERNELS_SETS_H

#include <stdbool.h>

#include "algorithms/support/basics.h"

/* Signatures and arrays of multipliers are padded to whole blocks. */
enum { HB_BLOCK_BYTES = 64, HB_BLOCK_CELLS = HB_BLOCK_BYTES / sizeof(uint32_t) };

/* The multipliers of hb_scramble. */
#define HB_SCRAMBLE_1 UINT32_C(0x9e3779b1)
#define HB_SCRAMBLE_2 UINT32_C(0x85ebca6b)
#define HB_SCRAMBLE_3 UINT32_C(0xc2b2ae35)

/* Rows of unsigned values, end to end. */
typedef struct {
    void *values;
    uint32_t blocks; /* in a row */
    bool is_wide;    /* the values have 32 bits, and not 16 */
} hb_signatures;

typedef struct {
    /* Applies hb_scramble to each value. `scrambled` may be `values`. */
    void (*scramble)(const uint32_t *values, size_t count, uint64_t key, uint32_t *scrambled);
    /* Copies the values below `limit` in order, and returns their number. `kept` has room for
     * `count`, and may be `values`. */
    size_t (*keep_below)(const uint32_t *values, size_t count, uint32_t limit, uint32_t *kept);

    /* The least product of a value and the multiplier, or UINT32_MAX if there are no values. */
    uint32_t (*least_product)(const uint32_t *values, size_t count, uint32_t multiplier);
    /* Lowers each cell of `least` to the least product with that cell's multiplier. */
    void (*least_products)(const uint32_t *values, size_t count, const uint32_t *multipliers,
                           size_t blocks, uint32_t *least);
    /* The same, keeping the two least of each cell. */
    void (*two_least_products)(const uint32_t *values, size_t count, const uint32_t *multipliers,
                               size_t blocks, uint32_t *least, uint32_t *second);
    /* Writes the cell-wise minimum of the given rows of 16-bit values: all ones if there are none.
     */
    void (*least_of_rows)(const hb_signatures *table, const uint32_t *rows, size_t count,
                          void *least);

    /* For each of `rows`, the number of cells in which it equals `query`, padding included. */
    void (*count_matches)(const hb_signatures *table, const void *query, const uint32_t *rows,
                          size_t count, uint32_t *matches);

    /* The size of an intersection: how many elements e have bit e % 32 set in bitmap[e / 32]. */
    uint32_t (*count_members)(const uint32_t *bitmap, const uint32_t *elements, size_t count);
    /* For each of `rows`, the number of bits that its mask shares with `query`. */
    void (*count_overlaps)(const uint64_t *masks, uint64_t query, const uint32_t *rows,
                           size_t count, uint32_t *overlaps);
    /* The index of the first mask that shares `needed` or more bits with `query`, or `count`. */
    size_t (*find_overlap)(const uint64_t *masks, size_t count, uint64_t query, uint32_t needed);

    /* Writes the index of each count of at least `least`, in order, and returns their number.
     * `indexes` has room for `count`. Adds the number of positive counts to `positive`. */
    size_t (*list_counts)(const int8_t *counts, uint32_t count, int8_t least, uint32_t *indexes,
                          uint32_t *positive);
    /* Appends to `rows` each entry ^ tag that is below `limit` and not yet in the bitmap, and sets
     * its bit. Returns their number, and may overwrite one more of `rows`. */
    size_t (*add_unseen)(const uint32_t *entries, size_t count, uint32_t tag, uint32_t limit,
                         uint64_t *bitmap, uint32_t *rows);
} hb_set_kernels;

/* Those of the SIMD level in force. */
const hb_set_kernels *hb_set_kernels_now(void);

/* The plain ones also finish the tails of some others. */
extern const hb_set_kernels hb_set_kernels_plain, hb_set_kernels_neon, hb_set_kernels_avx2,
    hb_set_kernels_avx512;

/* A pseudo-random permutation of the 32-bit numbers, picked by `key`. */
static inline uint32_t hb_scramble(uint32_t value, uint64_t key)
{
    value = (value ^ (uint32_t)key) * HB_SCRAMBLE_1;
    value = ((value ^ (value >> 16)) + (uint32_t)(key >> 32)) * HB_SCRAMBLE_2;
    value = (value ^ (value >> 13)) * HB_SCRAMBLE_3;
    return value ^ (value >> 16);
}

static inline char *hb_signatures_row(const hb_signatures *table, size_t row)
{
    return (char *)table->values + row * table->blocks * HB_BLOCK_BYTES;
}

/* For the kernels: starts loading a row that comes a little after rows[at]. */
HB_INLINE void hb_signatures_prefetch(const hb_signatures *table, const uint32_t *rows, size_t at,
                                      size_t count)
{
    enum { AHEAD = 8 };
    if (at + AHEAD < count) {
        const char *row = hb_signatures_row(table, rows[at + AHEAD]);
        for (size_t block = 0; block < table->blocks; block++) {
            __builtin_prefetch(row + block * HB_BLOCK_BYTES);
        }
    }
}

/* For the kernels: `list_counts` from index `first` up to `end`. */
HB_INLINE size_t hb_list_counts(const int8_t *counts, uint32_t first, uint32_t end, int8_t least,
                                uint32_t *indexes, uint32_t *positive)
{
    size_t size = 0;
    uint32_t total = 0;
    for (uint32_t i = first; i < end; i++) {
        total += counts[i] > 0;
        if (counts[i] >= least) {
            indexes[size++] = i;
        }
    }
    *positive += total;
    return size;
}

/* For the kernels: `add_unseen` for one row. */
HB_INLINE size_t hb_add_if_unseen(uint32_t row, uint64_t *bitmap, uint32_t *rows)
{
    const uint64_t word = bitmap[row / 64];
    bitmap[row / 64] = word | UINT64_C(1) << (row % 64);
    *rows = row;
    return ~word >> (row % 64) & 1;
}

/* The plain `add_unseen`. */
HB_INLINE size_t hb_add_unseen(const uint32_t *entries, size_t count, uint32_t tag, uint32_t limit,
                               uint64_t *bitmap, uint32_t *rows)
{
    size_t size = 0;
    for (size_t i = 0; i < count; i++) {
        if ((entries[i] ^ tag) < limit) {
            size += hb_add_if_unseen(entries[i] ^ tag, bitmap, rows + size);
        }
    }
    return size;
}

/* For the kernels: `count_overlaps`, to be compiled with each level's population count. */
HB_INLINE void hb_count_overlaps(const uint64_t *masks, uint64_t query, const uint32_t *rows,
                                 size_t count, uint32_t *overlaps)
{
    for (size_t i = 0; i < count; i++) {
        overlaps[i] = (uint32_t)__builtin_popcountll(masks[rows[i]] & query);
    }
}

/* For the kernels: `find_overlap`, likewise. */
HB_INLINE size_t hb_find_overlap(const uint64_t *masks, size_t count, uint64_t query,
                                 uint32_t needed)
{
    size_t i = 0;
    while (i < count && (uint32_t)__builtin_popcountll(masks[i] & query) < needed) {
        i++;
    }
    return i;
}

#endif
