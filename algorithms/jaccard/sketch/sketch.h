/* Sketches: signatures of which two sets agree in each place with probability J. */
#ifndef HB_JACCARD_SKETCH_H
#define HB_JACCARD_SKETCH_H

#include "algorithms/support/kernels/sets.h"
#include "hashbench/allocator.h"
#include "hashbench/items.h"

typedef enum {
    HB_SKETCH_CLASSIC,
    HB_SKETCH_ONE_PERMUTATION,
    HB_SKETCH_SUPERMINHASH,
} hb_sketch_kind;

enum {
    HB_SKETCH_CHUNK = 2048, /* elements hashed at a time */
    HB_SKETCH_ROUNDS = 16,
};

/* The value of a place that no element reaches. */
#define HB_NO_HASH UINT32_MAX

/* All that decides a set's signature. */
typedef struct {
    hb_sketch_kind kind;
    uint32_t hashes;
    uint64_t seed;
    double mean_size; /* of the sets; it picks the faster of two equivalent classic families */
} hb_sketch_family;

/* The hash functions and scratch space of one thread. The arrays have a cell for each hash, padded
 * to whole blocks, unless they say otherwise. */
typedef struct {
    hb_sketch_family family;
    const hb_set_kernels *kernels;
    uint32_t blocks;
    uint64_t key;
    uint32_t *least;       /* the signature */
    uint32_t *second;      /* what each place would hold without the element that won it */
    uint32_t *multipliers; /* odd */
    uint32_t *chunk;       /* HB_SKETCH_CHUNK values */
    union {
        struct {
            uint32_t round_count;
            uint32_t limits[HB_SKETCH_ROUNDS];
            uint32_t *thrown, *points; /* HB_SKETCH_CHUNK values */
            uint32_t *early_least, *early_second, *owners;
        } classic;
        struct {
            uint32_t *inverses, *tickets, *filled_tickets, *bin_least, *bin_second;
        } one_permutation;
        struct {
            uint32_t *order, *swaps;
        } super;
    };
} hb_sketcher;

/* A failed or zeroed hb_sketcher may be closed. */
bool hb_sketcher_open(hb_sketcher *sketcher, hb_sketch_family family, hb_allocator *allocator);
void hb_sketcher_close(hb_sketcher *sketcher, hb_allocator *allocator);

/* Fills `least`, and `second` if asked. */
void hb_sketch(hb_sketcher *sketcher, hb_set set, bool with_second);

/* For the sketches themselves. Each prepares its own arrays, taking them from `spare` on, and gets
 * a set that is not empty, with `least` and `second` at HB_NO_HASH. */
enum { HB_SKETCH_OWN_ARRAYS = 5, HB_SKETCH_OWN_CHUNKS = 2 };
void hb_classic_prepare(hb_sketcher *sketcher, uint32_t *spare);
void hb_classic_sketch(hb_sketcher *sketcher, hb_set set, bool with_second);
void hb_one_permutation_prepare(hb_sketcher *sketcher, uint32_t *spare);
void hb_one_permutation_sketch(hb_sketcher *sketcher, hb_set set, bool with_second);
void hb_superminhash_prepare(hb_sketcher *sketcher, uint32_t *spare);
void hb_superminhash_sketch(hb_sketcher *sketcher, hb_set set, bool with_second);

static inline size_t hb_sketcher_cells(const hb_sketcher *sketcher)
{
    return (size_t)sketcher->blocks * HB_BLOCK_CELLS;
}

static inline void hb_sketcher_reset(const hb_sketcher *sketcher, uint32_t *cells)
{
    memset(cells, 0xff, hb_sketcher_cells(sketcher) * sizeof *cells);
}

/* Scrambles the elements from `first` on into `chunk`, and returns how many. */
static inline size_t hb_sketcher_load(hb_sketcher *sketcher, hb_set set, size_t first)
{
    const size_t count = set.size - first < HB_SKETCH_CHUNK ? set.size - first : HB_SKETCH_CHUNK;
    sketcher->kernels->scramble(set.elements + first, count, sketcher->key, sketcher->chunk);
    return count;
}

/* Lowers each place's `least`, and `second` if asked, by the values times its multiplier. */
static inline void hb_sketcher_multiply(hb_sketcher *sketcher, const uint32_t *values, size_t count,
                                        bool with_second)
{
    if (with_second) {
        sketcher->kernels->two_least_products(values, count, sketcher->multipliers,
                                              sketcher->blocks, sketcher->least, sketcher->second);
    } else {
        sketcher->kernels->least_products(values, count, sketcher->multipliers, sketcher->blocks,
                                          sketcher->least);
    }
}

static inline void hb_keep_least(uint32_t *least, uint32_t value)
{
    *least = value < *least ? value : *least;
}

static inline void hb_keep_two_least(uint32_t *least, uint32_t *second, uint32_t value)
{
    hb_keep_least(second, value > *least ? value : *least);
    hb_keep_least(least, value);
}

#endif
