/* A trial's record, from a worker's answer to the store and back. */
#ifndef HB_HARNESS_SUPERVISOR_RECORDS_H
#define HB_HARNESS_SUPERVISOR_RECORDS_H

#include "harness/supervisor/orders.h"

/* Stores `answer` as the trial's outcome. Returns the record for the caller to delete, or NULL. */
cJSON *hb_sweep_store(const hb_sweep *sweep, const hb_planned_trial *trial, const cJSON *answer,
                      hb_error *error);

/* Whether the record is from this build and plug-in, and timed at least as thoroughly as planned.
 */
bool hb_record_is_current(const hb_sweep *sweep, const hb_planned_trial *trial,
                          const cJSON *record);
/* Whether it is also `ok` and from this SIMD level, so that this machine can repeat its work. */
bool hb_record_is_repeatable(const hb_sweep *sweep, const hb_planned_trial *trial,
                             const cJSON *record);
/* Whether the store has such a record, with all that the sweep wants of it. */
bool hb_sweep_can_reuse(const hb_sweep *sweep, const hb_planned_trial *trial);

#endif
