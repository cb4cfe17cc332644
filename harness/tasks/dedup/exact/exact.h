/* The task's own exact joins, and its surveys of the pairs that lie farther apart. Each works on a
 * tally's originals, with the tally's threads, and returns false if memory runs out. */
#ifndef HB_HARNESS_TASKS_DEDUP_EXACT_EXACT_H
#define HB_HARNESS_TASKS_DEDUP_EXACT_EXACT_H

#include "harness/tasks/dedup/exact/frequencies.h"
#include "harness/tasks/dedup/tally.h"

/* Add every pair within the tally's limit, once. */
bool hb_exact_join_sets(const hb_pair_tally *tally, const hb_frequencies *frequencies,
                        hb_allocator *allocator);
bool hb_exact_join_codes(const hb_pair_tally *tally, hb_allocator *allocator);

/* Count, without linking, the pairs beyond the limit whose lower item is in a sample. The sample is
 * as large as a fixed amount of work allows, and `share` receives an item's chance to be in it.
 * Sets that share nothing are left out. */
bool hb_survey_sets(const hb_pair_tally *tally, const hb_frequencies *frequencies,
                    hb_allocator *allocator, double *share);
bool hb_survey_codes(const hb_pair_tally *tally, double *share);

#endif
