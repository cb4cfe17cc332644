/* Searching a keyed index. An algorithm names its probes; they are read in rounds, so that their
 * cache misses overlap, and the search ends after the round that settles its goal. */
#ifndef HB_SUPPORT_HAMMING_PROBING_H
#define HB_SUPPORT_HAMMING_PROBING_H

#include "algorithms/support/candidates.h"
#include "algorithms/support/hamming/keyed_index.h"
#include "algorithms/support/topk.h"

enum { HB_ROUND_PROBES = 256 };

/* A cursor, and the state of its current query. */
struct hb_probing {
    /* For algorithms to read. */
    const hb_items *queries;
    uint32_t query;
    const uint32_t *keys; /* the query's own, by table */
    uint32_t *scratch;
    uint32_t probes; /* see hb_keying */
    uint64_t probes_read;
    bool is_done; /* further probes are ignored */

    const hb_keyed_index *index;
    hb_allocator *allocator;
    hb_phases *phases;
    bool is_joining;
    uint32_t end_row; /* rows from this one on are passed over */
    uint32_t *group_keys;
    hb_candidates candidates;
    hb_topk top;
    int64_t enough; /* k items within this distance end the search */
    uint32_t round_size;
    uint32_t waiting;
    uint32_t round_tables[HB_ROUND_PROBES], round_keys[HB_ROUND_PROBES];
};

/* Probes one table with `key` plus each of the offsets. */
void hb_probe_around(hb_probing *search, uint32_t table, uint32_t key, const uint32_t *offsets,
                     uint32_t count);
/* Probes the tables first .. end - 1 with the query's own keys. */
void hb_probe_tables(hb_probing *search, uint32_t first, uint32_t end);
/* Examines every item not yet seen, which ends the search. */
void hb_probe_everything(hb_probing *search);

/* Methods for the vtable. */
void *hb_probing_open(const void *index, const hb_value *params, hb_allocator *allocator,
                      hb_error *error);
bool hb_probing_search(void *cursor, const hb_batch *batch, hb_error *error);
void hb_probing_close(void *cursor);

/* For the vtable's `join`. It examines only the rows below each item, which halves the work. */
bool hb_probing_join(const hb_keying *keying, const hb_build *build, hb_pairs *pairs,
                     uint64_t *candidates, hb_error *error);

#endif
