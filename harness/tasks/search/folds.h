/* A score's means over a few disjoint folds of the queries. Where the queries are a sample, their
 * spread tells how far another sample could move the score, or the difference of two settings. */
#ifndef HB_TASKS_SEARCH_FOLDS_H
#define HB_TASKS_SEARCH_FOLDS_H

#include "harness/tasks/search/queries.h"

enum { HB_FOLDS = 20 };

/* Start from {0}. */
typedef struct {
    double sums[HB_FOLDS];
    uint32_t counts[HB_FOLDS];
} hb_folds;

void hb_folds_add(hb_folds *folds, uint32_t query, double score);
/* Records query_folds.<metric>, if the queries are a sample. */
void hb_folds_record(const hb_folds *folds, const hb_queries *queries, const char *metric,
                     hb_outcome *outcome);

#endif
