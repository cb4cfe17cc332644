/* Checks every returned id, recomputes its distance, and sets the answers against the truth. */
#ifndef HB_HARNESS_TASKS_SEARCH_SCORING_SCORE_H
#define HB_HARNESS_TASKS_SEARCH_SCORING_SCORE_H

#include "harness/tasks/search/session.h"

typedef struct hb_scoring hb_scoring;
struct hb_scoring {
    const hb_search_trial *trial;
    /* If set, any accepted item stands in for a true neighbour. */
    bool accepts_substitutes;
    /* Gets each query's accepted items, in the algorithm's ranking. */
    void (*accepted)(hb_scoring *self, uint32_t query, const hb_neighbour *neighbours,
                     uint32_t count);
    void *context;

    /* Filled by hb_score. */
    const char **item_names, **query_names; /* while it runs; NULL where ids are rows */
    uint64_t pairs, true_pairs, false_negatives, incomplete;
};

/* Records the metrics of recall and candidates. A repeated, out-of-range or own id is a fault. */
bool hb_score(hb_scoring *scoring, hb_error *error);

/* For use within `accepted`. The first appends a query's id and a tab to the answers, and the
 * second is an `accepted` that writes a line for each neighbour, if answers were asked for. */
void hb_scoring_write_query(const hb_scoring *scoring, uint32_t query);
void hb_scoring_write_neighbours(hb_scoring *scoring, uint32_t query,
                                 const hb_neighbour *neighbours, uint32_t count);
/* Appends an id or a label, with tabs and line ends escaped. */
void hb_answers_write_name(hb_buffer *answers, const char *name);
/* The same for a row's id, which is the row itself if `names` is NULL, and then `end`. */
void hb_answers_write_id(hb_buffer *answers, const char **names, uint32_t row, const char *end);
/* The names in a part of the dataset, or NULL if it is empty. False if memory runs out. */
bool hb_find_names(const hb_dataset *dataset, hb_part part, uint32_t count, const char ***names);

enum { HB_FOLDS = 20 };

/* A score's means over a few disjoint folds of the queries. Where the queries are a sample, their
 * spread tells how far another sample could move the score, or the difference of two settings.
 * Start from {0}. */
typedef struct {
    double sums[HB_FOLDS];
    uint32_t counts[HB_FOLDS];
} hb_folds;

void hb_folds_add(hb_folds *folds, uint32_t query, double score);
/* Records query_folds.<metric>, if the queries are a sample. */
void hb_folds_record(const hb_folds *folds, const hb_search_trial *trial, const char *metric);

#endif
