/* Gets all pairs from an algorithm: by its self-join, or else by building its index and asking it
 * for each item's neighbours, of which the lower rows count. */
#ifndef HB_HARNESS_TASKS_DEDUP_JOINING_H
#define HB_HARNESS_TASKS_DEDUP_JOINING_H

#include "harness/tasks/task.h"

typedef struct {
    const hb_algorithm *algorithm;
    hb_build build;
    hb_pairs *pairs;
    hb_outcome *counters; /* receives the algorithm's own; may be NULL */
} hb_join_order;

typedef struct {
    double seconds, build_seconds;
    double candidates; /* pairs examined */
} hb_join_effort;

/* Leaves no index behind. */
bool hb_join_run(const hb_join_order *order, hb_join_effort *effort, hb_error *error);

#endif
