/* What the supervisor tells a worker to do. harness/worker/worker.h has the form. */
#ifndef HB_HARNESS_SUPERVISOR_ORDERS_H
#define HB_HARNESS_SUPERVISOR_ORDERS_H

#include "harness/plan/plan.h"

typedef struct {
    const char *folder; /* for hb_sweep_run, opened with hb_store_open */
    bool wants_answers;
    bool is_forced;           /* runs stored trials again */
    bool is_quiet;            /* shows no progress */
    const cJSON *environment; /* from hb_environment */
} hb_sweep;

hb_digest hb_sweep_truth_key(const hb_sweep *sweep, const hb_planned_question *question);
/* Where the question's ground truth is cached, once a trial has needed it. */
hb_path hb_sweep_truth_path(const hb_sweep *sweep, const hb_planned_question *question);

/* Each is for the caller to delete. The trials share an index. */
cJSON *hb_order_truth(const hb_sweep *sweep, const hb_planned_question *question);
cJSON *hb_order_trials(const hb_sweep *sweep, const hb_planned_trial *const *trials, size_t count);
cJSON *hb_order_slices(const hb_sweep *sweep, const hb_planned_trial *const *trials, size_t count);

/* The memory at which a worker is ended that has `trials` under way at once. */
double hb_resident_limit(const hb_sweep *sweep, const hb_planned_index *index, size_t trials);

#endif
