/* Runs untrusted code in a forked child, so that a crash or a hang is only a finding. The caller
 * must never have run OpenMP, or the child would hang in its first parallel region. */
#ifndef HB_HARNESS_SYSTEM_ISOLATION_H
#define HB_HARNESS_SYSTEM_ISOLATION_H

#include <stdatomic.h>

#include "hashbench/error.h"

typedef struct {
    void (*work)(void *context);
    void *context;
    double patience_seconds;
    /* If not NULL it lies in shared memory, and each change of it renews the patience. */
    const atomic_uint *progress;
} hb_isolation;

/* Returns whether the work returned. If it did not, the error is a fault that says "crashed ...",
 * "hung ..." or "called exit ...". */
bool hb_isolate(const hb_isolation *isolation, hb_error *error);

#endif
