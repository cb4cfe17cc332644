/* The vote of a query's neighbours, and the pictures of all votes. A label is known by its index
 * among the dataset's label names. */
#ifndef HB_HARNESS_TASKS_SEARCH_VOTE_BALLOT_H
#define HB_HARNESS_TASKS_SEARCH_VOTE_BALLOT_H

#include "harness/tasks/search/queries.h"

#define HB_NO_LABEL UINT32_MAX

typedef struct {
    uint32_t label_count;
    const char **names;
    double *weights;
    const uint32_t *item_labels, *pool_labels;
    uint32_t *votes; /* by label; all zero between queries */
} hb_ballot;

/* Reads `class_weights`, which may be NULL. Close the ballot after a failure too. */
bool hb_ballot_open(hb_ballot *ballot, const hb_dataset *dataset, const char *class_weights,
                    hb_error *error);
/* The label with the greatest weight, the lowest of equals; HB_NO_LABEL if nobody votes. */
uint32_t hb_ballot_vote(hb_ballot *ballot, const hb_neighbour *voters, uint32_t count);
void hb_ballot_close(hb_ballot *ballot);

static inline uint32_t hb_true_label(const hb_ballot *ballot, const hb_queries *queries,
                                     uint32_t query)
{
    return ballot->pool_labels[queries->sources[query]];
}

/* A record's details.confusion and details.map, from the answer to each query. NULL if memory runs
 * out, or if the queries do not lie on a modest grid in two dimensions. */
cJSON *hb_confusion_detail(const hb_ballot *ballot, const hb_queries *queries,
                           const uint32_t *answers);
cJSON *hb_map_detail(const hb_ballot *ballot, const hb_queries *queries, const uint32_t *answers);

#endif
