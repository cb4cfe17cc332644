/* The worker's side of timing in rounds. It runs the task up to the workload that the supervisor
 * names, and does one short slice of it for each request:
 *
 *     request  {"timing": name, "trial": its place in the order, "part", "parts", "seconds",
 *               "core": where to start, or -1}
 *     answer   {"status": "ok", "seconds", "cpu_seconds": both for one operation, "core"}
 *
 * Timings of the task's `open` must be asked for before those of its `run`. */
#ifndef HB_HARNESS_WORKER_SLICES_H
#define HB_HARNESS_WORKER_SLICES_H

#include "harness/params/values.h"
#include "harness/tasks/task.h"

typedef struct hb_slices hb_slices;

/* Answers {"status": "ready"}, and then serves requests on `channel` until that is closed. `params`
 * holds those of each trial. A failure is the caller's to report. */
bool hb_slices_serve(const hb_task *task, const hb_job *job, const hb_values *params,
                     size_t trial_count, int channel, hb_error *error);

/* The task has reached a workload, of `operations` steps unless it has parts. False may also mean
 * that the task is to return because other work is wanted. */
bool hb_slices_offer(hb_slices *self, const char *name, const hb_divisible_workload *workload,
                     double operations, hb_error *error);

#endif
