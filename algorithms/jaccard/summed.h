/* The index of Shen's "Multi-Probe LSH for Mining Co-Author Relationship" (2023), which
 * minhash-basic, minhash-multiprobe and minhash-control share.
 *
 * A signature holds a set's least value under each of `hashes` random permutations of the universe.
 * The sum of each band goes through one more permutation into a table of `buckets` that all bands
 * share. There may be several such tables, each with its own permutation. */
#ifndef HB_JACCARD_SUMMED_H
#define HB_JACCARD_SUMMED_H

#include "algorithms/jaccard/bands.h"
#include "algorithms/jaccard/ranker.h"
#include "algorithms/support/buckets.h"

/* minhash-basic has those up to HB_SUMMED_RANK. */
enum {
    HB_SUMMED_HASHES,
    HB_SUMMED_ROWS,
    HB_SUMMED_BUCKETS,
    HB_SUMMED_RANK,
    HB_SUMMED_PROBES,
    HB_SUMMED_PERTURBATION,
    HB_SUMMED_WINDOW,
    HB_SUMMED_PARAM_COUNT,
};
enum { HB_RANK_SIGNATURE, HB_RANK_EXACT };
enum { HB_WINDOW_SYMMETRIC, HB_WINDOW_PUBLISHED };

extern const hb_param hb_summed_params[HB_SUMMED_PARAM_COUNT];
extern const hb_counter hb_summed_counters[];

typedef struct {
    const hb_problem *problem;
    hb_allocator *allocator;
    const hb_set_kernels *kernels;
    uint64_t seed;
    uint32_t hashes, rows, bands, buckets, table_count;
    uint32_t sum_range;         /* sums wrap around at this */
    hb_signatures permutations; /* by element: its value under each */
    hb_signatures signatures;   /* by item */
    uint32_t *bucket_of_sum;    /* by table and sum */
    hb_buckets tables;          /* empty sets lie in an extra bucket, which is never read */
    uint32_t *shuffled_rows;    /* minhash-control's; otherwise NULL */
} hb_summed_index;

typedef struct hb_summed_cursor hb_summed_cursor;
/* Fills the cursor's `candidates` from its `sums`. */
typedef void hb_summed_collector(hb_summed_cursor *cursor);

struct hb_summed_cursor {
    const hb_summed_index *index;
    hb_allocator *allocator;
    hb_summed_collector *collect;
    bool ranks_exactly;
    uint32_t perturbation;
    bool has_published_window;
    void *signature;
    uint32_t *sums; /* by band */
    hb_candidates candidates;
    hb_candidates read_buckets; /* of one table */
    hb_ranker ranker;
};

/* The methods of the three vtables, or their common parts. */
bool hb_summed_resolve(const hb_problem *problem, hb_value *params, char note[256],
                       hb_error *error);
double hb_summed_bytes(const hb_problem *problem, const hb_value *params, uint32_t table_count);
hb_summed_index *hb_summed_build(const hb_build *build, uint32_t table_count, hb_error *error);
void hb_summed_destroy(void *index);
void hb_summed_report_counters(const void *index, hb_counters *counters);

hb_summed_cursor *hb_summed_open(const hb_summed_index *index, const hb_value *params,
                                 hb_summed_collector *collect, hb_allocator *allocator,
                                 hb_error *error);
bool hb_summed_search(void *cursor, const hb_batch *batch, hb_error *error);
void hb_summed_close(void *cursor);

void hb_summed_band_sums(const hb_summed_index *index, const void *signature, uint32_t *sums);

static inline uint32_t hb_summed_bucket(const hb_summed_index *index, uint32_t table, uint32_t sum)
{
    return index->bucket_of_sum[(size_t)table * index->sum_range + sum];
}

/* Adds a bucket's items to the candidates, unless `read_buckets` has it already. */
void hb_summed_read(hb_summed_cursor *cursor, uint32_t table, uint32_t bucket);

/* The parts of minhash-basic and minhash-multiprobe that minhash-control is made of. */
void hb_basic_collect(hb_summed_cursor *cursor);
void hb_multiprobe_collect(hb_summed_cursor *cursor);
bool hb_multiprobe_resolve(const hb_problem *problem, hb_value *params, char note[256],
                           hb_error *error);
hb_summed_cursor *hb_multiprobe_open(const hb_summed_index *index, const hb_value *params,
                                     hb_summed_collector *collect, hb_allocator *allocator,
                                     hb_error *error);

#endif
