/* The task vtable. A task prepares the ground truth, drives an algorithm and computes metrics. */
#ifndef HB_TASKS_TASK_H
#define HB_TASKS_TASK_H

#include <cjson/cJSON.h>

#include "analysis/records/roles.h"
#include "datasets/dataset.h"
#include "harness/meters/allocator.h"
#include "harness/meters/timing.h"
#include "hashbench/algorithm.h"

typedef enum { HB_BETTER_NEITHER, HB_BETTER_HIGHER, HB_BETTER_LOWER } hb_better;

typedef struct {
    const char *name;  /* NULL ends a table */
    const char *label; /* for an axis, without the unit */
    const char *unit;  /* "s", "bytes", "1/s", or NULL for counts and shares */
    hb_better better;
    const char *help;
} hb_metric;

/* One setting of a task's fields on one dataset. */
typedef struct {
    const hb_dataset *dataset;
    hb_value fields[HB_MAX_PARAMS];
    hb_space space;     /* set by `pose` */
    hb_problem problem; /* set by `pose` */
    /* Set by `pose`, for balancing shards: the queries, scalars or gates of one pass. */
    double operations;
    bool is_drawn; /* set in a worker: the dataset is one draw of a random generator */
} hb_question;

/* What a worker is given: one index to build, for one or more trials. */
typedef struct {
    const hb_question *question;
    const hb_buffer *truth; /* aligned as by malloc; empty if the task computes none */
    const hb_algorithm *algorithm;
    const hb_value *params; /* the first trial's; the build-time ones are the same in all */
    uint64_t seed;
    int threads;
    hb_counting_allocator *allocator; /* holds the memory limit */
    hb_timing_policy timing;
    /* Set in a worker that is only there to be timed against others. Its outcome is dropped and
     * its truth is empty, so a task skips whatever its workloads do not need. */
    bool only_times;
    struct hb_slices *slices; /* that worker's own affair */
} hb_job;

/* What a task found. Fill it through the functions below. */
typedef struct {
    cJSON *record;
    hb_buffer *answers; /* for the lines of answers/<id>.tsv; NULL unless they were asked for */
} hb_outcome;

/* NaN leaves the metric out. */
void hb_outcome_metric(hb_outcome *outcome, const char *name, double value);
/* Takes over a structured result, such as a confusion matrix, as the record's details.<name>. */
void hb_outcome_detail(hb_outcome *outcome, const char *name, cJSON *detail);
HB_PRINTF(2, 3) void hb_outcome_warn(hb_outcome *outcome, const char *format, ...);
/* Records the algorithm's own counters, but never in place of a task's metric. */
void hb_outcome_counters(hb_outcome *outcome, const hb_algorithm *algorithm, const void *index);

/* Times a workload of `operations` equal steps under the job's policy, and records timings.<name>
 * and the metric <name>_seconds, the wall time of one step. Every task gives `build_seconds` and
 * `query_seconds` by one of these four functions; `qps` and `peak_rss_bytes` follow by themselves.
 *
 * To time a trial against others, fresh workers run the task again, and this call serves their
 * slices. So make the same calls every time, and pass a failure straight up. The runs of several
 * trials on one session may then be under way at once. */
bool hb_outcome_time(hb_outcome *outcome, const hb_job *job, const char *name, double operations,
                     const hb_workload *workload, hb_error *error);
bool hb_outcome_time_in_parts(hb_outcome *outcome, const hb_job *job, const char *name,
                              const hb_divisible_workload *workload, hb_error *error);
/* The supervisor revises a timing's figure, so other times are declared and not computed from it.
 * The first declares <name>_seconds as <whole>_seconds / steps, which is as good as timed. The
 * second declares a metric as a measured share of <whole>_seconds, such as a phase. */
void hb_outcome_time_per(hb_outcome *outcome, const char *name, const char *whole, double steps);
void hb_outcome_time_share(hb_outcome *outcome, const char *metric, const char *whole,
                           double share);
/* Sets <name>_seconds, and every metric that follows from it. */
void hb_outcome_set_time(hb_outcome *outcome, const char *name, double seconds);

typedef struct {
    const char *name;
    const char *summary;
    hb_task_kind kind;
    const hb_param *fields; /* none may be called "type" */
    size_t field_count;
    const char *const *later_fields; /* as an algorithm's `later_params` */
    const hb_metric *const *metrics; /* tables, ending with NULL; hb_common_metrics is implied */
    const char *headline;            /* JSON: the names of the metrics for a summary table */
    const char *standard_plots;      /* JSON, as a config's "plots" */

    /* Checks the fields against the dataset, sets those that follow from it, and states the
     * problem. Runs in the supervisor, so with no OpenMP, and again on its own result in each
     * worker. An error starts with the field's name where it concerns one. */
    bool (*pose)(hb_question *question, hb_error *error);

    /* Optional. Runs once in a worker of its own, on all cores; the bytes are cached under the
     * dataset's content and the fields. */
    bool (*compute_truth)(const hb_question *question, hb_buffer *truth, hb_error *error);
    uint32_t truth_ignores; /* bit i: fields[i] stays out of that key */

    /* Optional, with `close`: the work that a job's trials share, which is building the index.
     * What it records goes into each of them. Returns the session, or NULL on failure. */
    void *(*open)(const hb_job *job, hb_outcome *shared, hb_error *error);
    /* One trial. With `open` it must leave the session fit for the next. */
    bool (*run)(const hb_job *job, void *session, const hb_value *params, hb_outcome *outcome,
                hb_error *error);
    void (*close)(void *session);
} hb_task;

/* build_seconds, query_seconds, qps, index_bytes (which the task records), peak_rss_bytes and
 * estimated_bytes. */
extern const hb_metric hb_common_metrics[];

/* Ends with NULL. */
const hb_task *const *hb_tasks(void);
const hb_task *hb_task_find(const char *name);

#endif
