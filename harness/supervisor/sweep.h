/* The supervisor: runs what a plan still lacks, one worker at a time, and stores each trial. */
#ifndef HB_HARNESS_SUPERVISOR_SWEEP_H
#define HB_HARNESS_SUPERVISOR_SWEEP_H

#include "harness/supervisor/records.h"

typedef struct {
    size_t reused, ok, skipped, failed;
    size_t lost; /* of the first two, those that then failed while timed against others */
} hb_sweep_tally;

/* Runs each trial alone. A trial that fails is
 * stored and tallied. False means that the run itself could not go on. */
bool hb_sweep_run_alone(const hb_sweep *sweep, const hb_plan *plan, hb_sweep_tally *tally,
                        hb_error *error);

#endif
