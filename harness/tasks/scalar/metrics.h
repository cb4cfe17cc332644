/* The metrics that intern and identities share. */
#ifndef HB_TASKS_SCALAR_METRICS_H
#define HB_TASKS_SCALAR_METRICS_H

#include "harness/tasks/scalar/tolerance.h"

extern const hb_metric hb_scalar_store_metrics[];

/* Their charts, as the start of a JSON list. */
#define HB_SCALAR_STORE_PLOTS                                                                      \
    "{\"x\": \"task.region_bits\", \"y\": \"failures\"},"                                          \
    "{\"x\": \"task.region_bits\", \"y\": \"stored\"},"                                            \
    "{\"x\": \"task.region_bits\", \"y\": \"index_bytes\"},"                                       \
    "{\"x\": \"task.region_bits\", \"y\": \"max_error\"},"

/* Records index_bytes and the store's counters. */
void hb_outcome_store(hb_outcome *outcome, const hb_job *job, const hb_scalar_store *store);

#endif
