/* The worker's side of timing in rounds. For each request, it does one short slice of the
 * workload that the supervisor names:
 *
 *     request  {"timing": name, "trial": its place in the order, "part", "parts", "seconds",
 *               "core": where to start, or -1}
 *     answer   {"status": "ok", "seconds", "cpu_seconds": both for one operation, "core"} */
#ifndef HB_HARNESS_WORKER_SLICES_H
#define HB_HARNESS_WORKER_SLICES_H

#include "harness/params/values.h"
#include "harness/tasks/task.h"

/* Answers {"status": "ready"}, and then serves requests on the socket until that is closed.
 * `params` holds those of each trial. A failure is the caller's to report. */
bool hb_slices_serve(const hb_task *task, const hb_job *job, const hb_values *params,
                     size_t trial_count, int descriptor, hb_error *error);

#endif
