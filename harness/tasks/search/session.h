/* The course that every search task takes: build the index, time the queries, and score the very
 * answers that were timed. */
#ifndef HB_TASKS_SEARCH_SESSION_H
#define HB_TASKS_SEARCH_SESSION_H

#include "harness/tasks/search/passes.h"
#include "harness/tasks/search/scoring/truth.h"

/* The state of a search task's trial. */
typedef struct {
    const hb_job *job;
    const hb_queries *queries;
    const hb_truth *truth;
    hb_passes *passes;
    hb_outcome *outcome;
    hb_counting_allocator memory; /* the cursors' */
    bool has_asked;
    size_t cursor_bytes; /* after the first pass; how many more there are depends on the clock */
} hb_search_trial;

/* Records a task's own metrics and answers. */
typedef bool (*hb_search_judge)(const hb_search_trial *trial, hb_error *error);

/* Every search task's shared work. */
extern const hb_procedure hb_search_index;
/* The members of its trial's procedure, to which the task adds only the judge. */
bool hb_search_open(void *state, const hb_job *job, hb_outcome *outcome, hb_error *error);
extern const hb_task_workload hb_search_workloads[];
bool hb_search_measure(hb_search_trial *trial, hb_search_judge judge, hb_outcome *outcome,
                       hb_error *error);
void hb_search_close(void *state);

/* What all search tasks record. */
extern const hb_metric hb_search_metrics[];

#define HB_INCOMPLETE_METRIC                                                                       \
    {                                                                                              \
        "incomplete", "incomplete queries", NULL, HB_BETTER_LOWER,                                 \
            "Queries answered with fewer than k items or, without k, with a neighbour missing"     \
    }

/* The entries that every search task's standard plots start with. */
#define HB_SEARCH_PLOTS                                                                            \
    "{\"x\": \"recall\", \"y\": \"qps\", \"pareto\": true},"                                       \
    "{\"x\": \"index_bytes\", \"y\": \"recall\", \"pareto\": true},"                               \
    "{\"x\": \"label\", \"y\": \"build_seconds\"}"

#endif
