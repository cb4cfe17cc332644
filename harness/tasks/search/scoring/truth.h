/* Ground truth. Neighbours are totally ordered, so a query's last true neighbour says all that
 * scoring needs, however many there are. */
#ifndef HB_HARNESS_TASKS_SEARCH_SCORING_TRUTH_H
#define HB_HARNESS_TASKS_SEARCH_SCORING_TRUTH_H

#include "harness/tasks/search/queries.h"

typedef struct {
    uint64_t count; /* true neighbours, at most the goal's k */
    hb_neighbour last;
} hb_query_truth;

/* The part of the mean recall that rests on the true neighbours at one distance. */
typedef struct {
    double distance, weight;
} hb_truth_level;

/* A query whose last neighbour ties with further items lists those and all its neighbours as runs.
 * Copies of one item hash alike, so they are found or missed together. */
typedef struct {
    double distance;
    uint32_t distinct;   /* items at that distance... */
    uint32_t copies;     /* ...of which each occurs this often */
    uint32_t neighbours; /* the true neighbours among all those */
    uint32_t ends_query; /* 1 in a query's last run */
} hb_truth_run;

typedef struct {
    uint64_t query_count, level_count, run_count;
    /* How the ground truth in the dataset's file compares with ours, in queries. */
    uint32_t shipped_compared, shipped_wrong_rows, shipped_wrong_distances;
    uint32_t first_disagreement; /* the query's row in the file */
} hb_truth_header;

/* A view of the bytes that hb_truth_compute made. */
typedef struct {
    const hb_truth_header *header;
    const hb_truth_level *levels; /* by ascending distance */
    const hb_truth_run *runs;
    const hb_query_truth *queries;
} hb_truth;

/* The question's goal must be NEAREST or WITHIN. */
bool hb_truth_compute(const hb_question *question, hb_buffer *bytes, hb_error *error);
bool hb_truth_view(const hb_buffer *bytes, uint32_t query_count, hb_truth *truth, hb_error *error);

/* Appends a query's hb_truth_run, and marks `runs` as failed if memory runs out. */
void hb_ties_append_runs(hb_buffer *runs, const hb_items *items, const hb_neighbour *neighbours,
                         uint32_t count, const hb_ties *ties);

/* The recall that an algorithm's theory expects on these very queries; NaN where it gives none. */
typedef struct {
    double recall, recall_ids;
} hb_prediction;

/* Needs no index and no OpenMP. */
hb_prediction hb_predict(const hb_algorithm *algorithm, const hb_problem *problem,
                         const hb_value *params, const hb_truth *truth);

#endif
