/* The recall that an algorithm's theory expects on these very queries. */
#ifndef HB_HARNESS_TASKS_SEARCH_SCORING_PREDICTION_H
#define HB_HARNESS_TASKS_SEARCH_SCORING_PREDICTION_H

#include "harness/tasks/search/scoring/truth.h"
#include "hashbench/algorithm.h"

/* NaN where theory gives none. */
typedef struct {
    double recall, recall_ids;
} hb_prediction;

/* Needs no index and no OpenMP. */
hb_prediction hb_predict(const hb_algorithm *algorithm, const hb_problem *problem,
                         const hb_value *params, const hb_truth *truth);

#endif
