/* Where the pairs of originals end: each is counted by its distance, weighed by the copies of its
 * two items, and linked into their cluster. None is kept. */
#ifndef HB_HARNESS_TASKS_DEDUP_TALLY_H
#define HB_HARNESS_TASKS_DEDUP_TALLY_H

#include "harness/tasks/dedup/clusters.h"
#include "harness/tasks/dedup/copies.h"
#include "harness/tasks/dedup/histogram.h"

typedef struct {
    const hb_originals *originals;
    hb_distance limit;
    hb_steps bins, levels;
    hb_parent *clusters; /* of originals */
    int threads;
    hb_pair_counts *counts; /* by thread */
} hb_pair_tally;

/* Close it whatever the outcome. */
bool hb_tally_open(hb_pair_tally *tally, const hb_originals *originals, const hb_goal *goal,
                   int threads, hb_error *error);
/* Counts a pair without linking it. */
void hb_tally_count(const hb_pair_tally *tally, int thread, uint32_t a, uint32_t b,
                    hb_distance distance);
void hb_tally_add(const hb_pair_tally *tally, int thread, uint32_t a, uint32_t b,
                  hb_distance distance);
/* Of all threads, and with the pairs of copies. */
void hb_tally_sum(const hb_pair_tally *tally, hb_pair_counts *sum);
/* Gives each row the lowest row of its cluster. */
void hb_tally_kept_rows(const hb_pair_tally *tally, uint32_t row_count, uint32_t *kept);
void hb_tally_close(hb_pair_tally *tally);

static inline bool hb_tally_is_near(const hb_pair_tally *tally, hb_distance distance)
{
    return hb_distance_compare(distance, tally->limit) <= 0;
}

#endif
