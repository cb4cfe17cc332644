/* What the tasks on circuits share: the check of their dataset, and separate accounts of the
 * scalars, the nodes and the operations. */
#ifndef HB_HARNESS_TASKS_DIAGRAM_TRIAL_H
#define HB_HARNESS_TASKS_DIAGRAM_TRIAL_H

#include "harness/tasks/diagram/diagram.h"

/* The metrics of one account. */
typedef struct {
    const char *count, *freed, *bytes, *seconds;
} hb_account_names;

/* Those of the scalars, and the samples of time. */
extern const hb_metric hb_diagram_metrics[];

bool hb_diagram_pose(hb_question *question, const char *task, hb_error *error);
/* Warns if 1 is not stored as itself, or if cleaning cannot remove scalars. */
void hb_diagram_warn(const hb_diagram *diagram, bool is_cleaned, hb_outcome *outcome);

/* Ends a run that came to gate `done` of `gates`, and passes on the diagram's failure, if any. */
bool hb_diagram_finish(const hb_diagram *diagram, uint32_t done, uint32_t gates,
                       const hb_account_names names[HB_STORE_COUNT], hb_error *error);
/* Whether answers were asked for and can be written. Warns of a circuit that is too large. */
bool hb_diagram_has_answers(uint32_t qubits, uint32_t most_qubits, hb_outcome *outcome);

/* Times the workload "build", which applies `gates` gates, and splits that time among the accounts.
 */
bool hb_diagram_time(const hb_task_workload *workload, void *state, const hb_job *job,
                     uint32_t gates, const hb_account_names names[HB_STORE_COUNT],
                     hb_outcome *outcome, hb_error *error);
void hb_diagram_record_sizes(const hb_diagram *diagram, uint64_t operations,
                             uint64_t freed_operations,
                             const hb_account_names names[HB_STORE_COUNT], hb_outcome *outcome);

#endif
