/* Where the pairs of originals end: each is counted by its distance, weighed by the copies of its
 * two items, and linked into their cluster. None is kept. */
#ifndef HB_HARNESS_TASKS_DEDUP_TALLY_H
#define HB_HARNESS_TASKS_DEDUP_TALLY_H

#include "harness/measures/measure.h"
#include "harness/tasks/dedup/copies.h"

/* By step of distance, with one more for what lies beyond the steps. "Near" pairs are within the
 * threshold or radius, and "far" ones beyond it. */
typedef struct {
    uint64_t near[HB_PAIR_BINS + 2], far[HB_PAIR_BINS + 2];
    uint64_t levels[HB_PAIR_LEVELS + 2]; /* of the near ones */
} hb_pair_counts;

static inline uint64_t hb_bins_total(const uint64_t bins[HB_PAIR_BINS + 2])
{
    uint64_t total = 0;
    for (size_t bin = 0; bin < HB_PAIR_BINS + 2; bin++) {
        total += bins[bin];
    }
    return total;
}

typedef struct {
    const hb_measure *measure;
    const hb_originals *originals;
    hb_neighbour limit;
    hb_pair_steps steps;
    /* The clusters, for union-find. By original: a lower one of its cluster, or else itself. */
    _Atomic(uint32_t) *parents;
    int threads;
    hb_pair_counts *counts; /* by thread */
} hb_pair_tally;

/* Close it whatever the outcome. */
bool hb_tally_open(hb_pair_tally *tally, const hb_measure *measure, const hb_originals *originals,
                   int threads, hb_error *error);
/* The receivers of an hb_exact_join, whose context is the tally. The first counts a pair, near or
 * far, and links it. The second counts the far ones of some pairs, and links none. */
void hb_tally_add(void *context, int thread, uint32_t row, hb_neighbour partner);
void hb_tally_add_far(void *context, int thread, uint32_t row, const hb_neighbour *partners,
                      uint32_t count);
/* Of all threads, and with the pairs of copies. */
void hb_tally_sum(const hb_pair_tally *tally, hb_pair_counts *sum);
/* Gives each row the lowest row of its cluster. */
void hb_tally_kept_rows(const hb_pair_tally *tally, uint32_t *kept);
void hb_tally_close(hb_pair_tally *tally);

#endif
