/* The k nearest neighbours of each query. */
#include "harness/tasks/search/fields.h"
#include "harness/tasks/search/scoring/score.h"

enum { FIELD_K = HB_FIELD_QUERIES + 1 };

static const hb_param fields[] = {
    [HB_FIELD_QUERIES] = HB_QUERIES_FIELD,
    [FIELD_K] = {.name = "k",
                 .type = HB_PARAM_INTEGER,
                 .fallback = 10,
                 .minimum = 1,
                 .maximum = HB_MAX_K,
                 .help = "The number of neighbours to find"},
};

static bool pose(hb_question *question, hb_error *error)
{
    if (!hb_search_pose(question, error)) {
        return false;
    }
    question->problem.goal.kind = HB_GOAL_NEAREST;
    question->problem.goal.k = (uint32_t)question->fields[FIELD_K].integer;
    return true;
}

static bool judge(const hb_search_trial *trial, hb_error *error)
{
    hb_scoring scoring = {.trial = trial, .accepted = hb_scoring_write_neighbours};
    return hb_score(&scoring, error);
}

static bool measure(void *trial, hb_outcome *outcome, hb_error *error)
{
    return hb_search_measure(trial, judge, outcome, error);
}

static const hb_procedure procedure = {sizeof(hb_search_trial), hb_search_open, hb_search_workloads,
                                       measure, hb_search_close};

const hb_task hb_task_knn = {
    .name = "knn",
    .summary = "Find the k nearest sets, codes or vectors",
    .kind = HB_TASK_SEARCH,
    .fields = fields,
    .field_count = HB_COUNT(fields),
    .metrics = (const hb_metric *const[]){hb_search_metrics, NULL},
    .headline = "[\"recall\", \"qps\", \"candidates\", \"build_seconds\", \"index_bytes\"]",
    .standard_plots = "[" HB_SEARCH_PLOTS "]",
    .pose = pose,
    .compute_truth = hb_truth_compute,
    .shared = &hb_search_index,
    .trial = &procedure,
};
