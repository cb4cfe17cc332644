/* The ground truth of a dedup: counts of the true pairs, and the clusters that they make. */
#ifndef HB_HARNESS_TASKS_DEDUP_TRUTH_H
#define HB_HARNESS_TASKS_DEDUP_TRUTH_H

#include "harness/tasks/dedup/tally.h"
#include "harness/tasks/task.h"

/* As it is cached. */
typedef struct {
    hb_pair_counts pairs; /* the near ones are all there, and the far ones a sample */
    double sampled_share; /* a far pair's chance to be in that sample */
    uint32_t kept[];      /* by row: the lowest of its cluster */
} hb_join_truth;

/* The question's measure must have a join, and some item must not be empty. With 1 thread it starts
 * none. */
bool hb_join_truth_compute(const hb_question *question, int threads, hb_buffer *bytes,
                           hb_error *error);
/* NULL if the bytes are not of this question's size. */
const hb_join_truth *hb_join_truth_view(const hb_buffer *bytes, const hb_question *question);

/* What an algorithm's theory expects on this data; all NaN where it has none. */
typedef struct {
    double recall;
    double candidates; /* pairs examined, for each item */
    double far_pairs;  /* those beyond the threshold or radius, in all */
} hb_join_forecast;

hb_join_forecast hb_join_predict(const hb_algorithm *algorithm, const hb_question *question,
                                 const hb_value *params, const hb_buffer *bytes);

#endif
