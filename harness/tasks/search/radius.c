/* Every item within a radius or at a similarity threshold; with `k`, the nearest k of those; with
 * `k` and `c`, any k items within c times the radius (the c-approximate k r-near neighbours). */
#include <math.h>

#include "harness/tasks/search/fields.h"
#include "harness/tasks/search/scoring/score.h"

enum { FIELD_RADIUS = HB_FIELD_QUERIES + 1, FIELD_THRESHOLD, FIELD_K, FIELD_C };

static const hb_param fields[] = {
    [HB_FIELD_QUERIES] = HB_QUERIES_FIELD,
    [FIELD_RADIUS] = {.name = "radius",
                      .type = HB_PARAM_INTEGER,
                      .maximum = HB_MAX_RADIUS,
                      .when_unset = "required for codes and vectors",
                      .help = "The greatest Hamming or L1 distance of a neighbour, inclusive"},
    [FIELD_THRESHOLD] = {.name = "threshold",
                         .type = HB_PARAM_REAL,
                         .maximum = 1,
                         .when_unset = "required for sets",
                         .help =
                             "The least Jaccard similarity of a neighbour, inclusive and exact: "
                             "0.3 is 3/10"},
    [FIELD_K] = {.name = "k",
                 .type = HB_PARAM_INTEGER,
                 .minimum = 1,
                 .maximum = HB_MAX_K,
                 .when_unset = "all",
                 .help = "The most neighbours to return"},
    [FIELD_C] = {.name = "c",
                 .type = HB_PARAM_REAL,
                 .minimum = 1,
                 .maximum = HB_MAX_APPROXIMATION,
                 .when_unset = "none",
                 .help = "With `k`: stop at the first k items within c times the radius"},
};

static const hb_metric metrics[] = {
    {"pairs", "pairs found", NULL, HB_BETTER_HIGHER,
     "The pairs of a query and a neighbour that were found"},
    {"true_pairs", "true pairs", NULL, HB_BETTER_NEITHER,
     "The pairs that there are to find, at most k for each query"},
    {"false_negatives", "false negatives", NULL, HB_BETTER_LOWER,
     "The pairs by which the answers fall short of the truth"},
    HB_INCOMPLETE_METRIC,
    {0},
};

static bool pose_threshold(const hb_value *values, hb_goal *goal, hb_error *error)
{
    if (values[FIELD_RADIUS].is_set) {
        return hb_fail_input(error,
                             "radius: applies to codes and vectors; for sets, give the least "
                             "Jaccard similarity as \"threshold\"");
    }

    if (!values[FIELD_THRESHOLD].is_set) {
        return hb_fail_input(error, "threshold: is missing; give the least Jaccard similarity of a "
                                    "neighbour, such as 0.5");
    }
    const double threshold = values[FIELD_THRESHOLD].real;
    /* Sets have no early stop: the nearest k within c times the distance are a valid answer. */
    hb_goal_set_threshold(goal, values[FIELD_C].is_set ? fmax(1 - goal->c * (1 - threshold), 0)
                                                       : threshold);
    return true;
}

static bool pose_radius(const hb_value *values, hb_goal *goal, hb_error *error)
{
    if (values[FIELD_THRESHOLD].is_set) {
        return hb_fail_input(error, "threshold: applies to sets; for codes and vectors, give the "
                                    "greatest distance as \"radius\"");
    }
    if (!values[FIELD_RADIUS].is_set) {
        return hb_fail_input(error,
                             "radius: is missing; give the greatest distance of a neighbour");
    }
    goal->radius = (uint32_t)values[FIELD_RADIUS].integer;
    if (values[FIELD_C].is_set) {
        goal->kind = HB_GOAL_LADDER;
        goal->radii[goal->radius_count++] = goal->radius;
    }
    return true;
}

static bool pose(hb_question *question, hb_error *error)
{
    hb_value *values = question->fields;
    if (!hb_search_pose(question, &values[HB_FIELD_QUERIES], error)) {
        return false;
    }
    hb_goal *goal = &question->problem.goal;
    goal->kind = HB_GOAL_WITHIN;
    goal->k = values[FIELD_K].is_set ? (uint32_t)values[FIELD_K].integer : 0;
    goal->c = values[FIELD_C].is_set ? values[FIELD_C].real : 0;
    if (values[FIELD_C].is_set && goal->k == 0) {
        return hb_fail_input(error, "c: needs \"k\", the number of items at which a query stops");
    }
    return question->space == HB_SPACE_JACCARD ? pose_threshold(values, goal, error)
                                               : pose_radius(values, goal, error);
}

static bool compute_truth(const hb_question *question, hb_buffer *truth, hb_error *error)
{
    hb_goal within = question->problem.goal;
    within.kind = HB_GOAL_WITHIN;
    if (question->space == HB_SPACE_JACCARD) {
        hb_goal_set_threshold(&within, question->fields[FIELD_THRESHOLD].real);
    }
    return hb_search_truth(question, &within, truth, error);
}

static bool judge(const hb_search_trial *trial, hb_error *error)
{
    hb_scoring scoring = {.trial = trial,
                          .accepts_substitutes = trial->job->question->fields[FIELD_C].is_set,
                          .accepted = hb_scoring_write_neighbours};
    if (!hb_score(&scoring, error)) {
        return false;
    }
    hb_outcome_metric(trial->outcome, "pairs", (double)scoring.pairs);
    hb_outcome_metric(trial->outcome, "true_pairs", (double)scoring.true_pairs);
    hb_outcome_metric(trial->outcome, "false_negatives", (double)scoring.false_negatives);
    hb_outcome_metric(trial->outcome, "incomplete", (double)scoring.incomplete);
    return true;
}

static bool measure(void *trial, hb_outcome *outcome, hb_error *error)
{
    return hb_search_measure(trial, judge, outcome, error);
}

static const hb_procedure procedure = {sizeof(hb_search_trial), hb_search_open, hb_search_workloads,
                                       measure, hb_search_close};

const hb_task hb_task_radius = {
    .name = "radius",
    .summary = "Find the items within a distance, or at or above a Jaccard similarity",
    .kind = HB_TASK_SEARCH,
    .fields = fields,
    .field_count = HB_COUNT(fields),
    .metrics = (const hb_metric *const[]){hb_search_metrics, metrics, NULL},
    .headline = "[\"recall\", \"false_negatives\", \"qps\", \"build_seconds\", \"index_bytes\"]",
    .standard_plots = "[" HB_SEARCH_PLOTS "]",
    .pose = pose,
    .compute_truth = compute_truth,
    .truth_ignores = 1U << FIELD_C,
    .shared = &hb_search_index,
    .trial = &procedure,
};
