/* Judges the ids that a store gave to a stream. */
#ifndef HB_TASKS_SCALAR_AUDIT_H
#define HB_TASKS_SCALAR_AUDIT_H

#include "harness/tasks/scalar/stream.h"

typedef struct {
    const hb_job *job;
    const hb_scalar_stream *stream;
    const hb_scalar_store *store;
    const hb_scalar_id *ids; /* by position */
    uint32_t keep;           /* beyond so many unpinned scalars, the oldest was removed */
} hb_intern_log;

/* Records the metrics that need no clock, and the answers. An id that the store cannot have held
 * at the time is a fault. */
bool hb_intern_audit(const hb_intern_log *log, hb_outcome *outcome, hb_error *error);

#endif
