/* An index that gives every item a key in each of its tables. Classical, multi-probe and covering
 * LSH and multi-index hashing differ in their keys and probes only: they share the build, the
 * tables and the search, so that a comparison of them compares the strategies. */
#ifndef HB_SUPPORT_HAMMING_KEYED_INDEX_H
#define HB_SUPPORT_HAMMING_KEYED_INDEX_H

#include "algorithms/support/buckets.h"
#include "algorithms/support/hamming/distances.h"
#include "hashbench/algorithm.h"

typedef struct hb_keyed_index hb_keyed_index;
typedef struct hb_probing hb_probing; /* see probing.h */

typedef struct {
    size_t index_size; /* of the algorithm's struct, which arrives zeroed */
    /* Sets up the algorithm's own members, and ends with hb_keyed_index_fill. */
    bool (*fill)(hb_keyed_index *index, const hb_build *build, hb_error *error);
    /* Writes a row's key for each table. `keys` has room up to a multiple of HB_CELL_PADDING. */
    void (*hash)(const hb_keyed_index *index, const hb_items *items, uint32_t row, uint32_t *keys,
                 uint32_t *scratch);
    /* Makes the probes that a search to radius `to` needs beyond one to `from` - 1. */
    void (*probe)(const hb_keyed_index *index, hb_probing *search, uint32_t from, uint32_t to);
    /* Frees the algorithm's own members, which may be partly built. */
    void (*release)(hb_keyed_index *index);
    /* Optional. Gives a cursor its `probes`, from the query-time parameters. */
    uint32_t (*probes_of)(const hb_value *params);
} hb_keying;

/* The first member of an algorithm's index. */
struct hb_keyed_index {
    const hb_keying *keying;
    const hb_problem *problem;
    hb_allocator *allocator;
    size_t scratch_cells;
    /* If so, a search to any radius up to `reach` finds every item within that radius. */
    bool is_certain;
    uint32_t reach;
    hb_buckets buckets;
};

/* More tables than this are beyond any memory, and beyond 32-bit arithmetic. */
#define HB_MAX_TABLES 1000000000

void *hb_keyed_index_build(const hb_keying *keying, const hb_build *build, hb_error *error);
/* The `key_limit` for so many possible keys: few enough get a slot each. */
uint32_t hb_keyed_index_key_limit(const hb_items *items, double keys);
/* What the tables will hold. `tables` may be any number. */
double hb_keyed_index_bytes(const hb_items *items, double tables, uint32_t key_limit);
/* Hashes all items, and fills the tables. */
bool hb_keyed_index_fill(hb_keyed_index *index, uint32_t tables, uint32_t key_limit,
                         const hb_build *build, hb_error *error);

/* Members for the vtable. */
extern const hb_counter hb_keyed_index_counters[];
void hb_keyed_index_destroy(void *index);
void hb_keyed_index_report(const void *index, hb_counters *counters);

#endif
