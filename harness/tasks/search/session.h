/* The course that every search task takes: build the index, time the queries, and score the very
 * answers that were timed. */
#ifndef HB_TASKS_SEARCH_SESSION_H
#define HB_TASKS_SEARCH_SESSION_H

#include "harness/tasks/search/scoring/truth.h"

/* The state of the work that a search's trials share. */
typedef struct {
    const hb_job *job;
    hb_counting_allocator memory; /* the index's */
    hb_build build;
    hb_phases phases;
    double build_seconds; /* of the last build, to which `phases` belongs */
    void *index;
    hb_queries queries;
    hb_truth truth;
} hb_search_build;

extern const hb_procedure hb_search_index;

/* The state of a trial. It puts queries to the index, and keeps the answers of the last pass. */
typedef struct {
    const hb_job *job;
    const hb_queries *queries;
    const hb_truth *truth;
    hb_outcome *outcome;
    const hb_queries *asked; /* by a pass: all, or `part` */
    hb_queries part;
    hb_items distractors;
    uint32_t *distractor_rows; /* as `own_rows` */
    uint64_t pass;
    struct hb_answer_slot *slots; /* by query */
    struct hb_search_lane *lanes; /* one for each cursor */
    int lane_count;
    hb_counting_allocator memory; /* the cursors' */
    bool has_asked;
    size_t cursor_bytes; /* after the first pass; how many more there are depends on the clock */
} hb_search_trial;

/* Records a task's own metrics and answers. */
typedef bool (*hb_search_judge)(const hb_search_trial *trial, hb_error *error);

/* The members of a trial's procedure, to which the task adds only the judge. A pass fails unless
 * each query is answered once, with no more items than were asked for. */
bool hb_search_open(void *state, const hb_job *job, hb_outcome *outcome, hb_error *error);
enum { HB_BATCH_WORKLOAD, HB_SINGLE_WORKLOAD };
extern const hb_task_workload hb_search_workloads[];
bool hb_search_measure(hb_search_trial *trial, hb_search_judge judge, hb_outcome *outcome,
                       hb_error *error);
void hb_search_close(void *state);

/* Asks one batch on this thread. It spoils the answers of the last whole pass. */
bool hb_search_ask(hb_search_trial *trial, uint32_t first, uint32_t count, hb_phases *phases,
                   hb_error *error);
hb_answer hb_search_answer(const hb_search_trial *trial, uint32_t query);
/* The most parts whose batches are still as efficient as those of a whole pass. */
uint32_t hb_search_most_parts(const hb_search_trial *trial);
/* Records as `metric` the share of the timing `whole` that a phase had in a run of `seconds`. */
void hb_outcome_phase(hb_outcome *outcome, const char *metric, const char *whole,
                      const hb_phases *phases, hb_phase phase, double seconds);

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
