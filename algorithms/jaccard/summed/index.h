/* The memory of the index of band sums (see basic.c), which minhash-basic, minhash-multiprobe and
 * minhash-control share. */
#ifndef HB_JACCARD_SUMMED_INDEX_H
#define HB_JACCARD_SUMMED_INDEX_H

#include "algorithms/jaccard/summed/params.h"
#include "algorithms/jaccard/summed/permutations.h"
#include "algorithms/support/buckets.h"

typedef struct {
    const hb_problem *problem;
    hb_allocator *allocator;
    const hb_set_kernels *kernels;
    uint64_t seed;
    uint32_t hashes, rows, bands, buckets, table_count;
    hb_permutations permutations;
    hb_signatures signatures; /* by item; with no values under a threshold, which ranks exactly */
    hb_buckets tables;        /* empty sets lie in an extra bucket, which is never read */
    uint32_t *shuffled_rows;  /* minhash-control's; otherwise NULL */
} hb_summed_index;

double hb_summed_bytes(const hb_problem *problem, const hb_value *params, uint32_t table_count);
/* Draws the permutations, and leaves the signatures and the tables to be filled. */
hb_summed_index *hb_summed_create(const hb_build *build, uint32_t table_count, hb_error *error);

/* Members for the vtables. */
void hb_summed_destroy(void *index);
extern const hb_counter hb_summed_counters[];
void hb_summed_report_counters(const void *index, hb_counters *counters);

#endif
