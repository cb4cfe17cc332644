/* The supervisor: runs what a plan still lacks, one worker at a time, and stores each trial. */
#ifndef HB_HARNESS_SUPERVISOR_SWEEP_H
#define HB_HARNESS_SUPERVISOR_SWEEP_H

#include "harness/plan/plan.h"

typedef struct {
    const char *folder; /* for hb_sweep_run, opened with hb_store_open */
    bool wants_answers;
    bool is_forced;           /* runs stored trials again */
    bool is_quiet;            /* shows no progress */
    const cJSON *environment; /* from hb_environment */
} hb_sweep;

typedef struct {
    size_t reused, ok, skipped, failed;
} hb_sweep_tally;

/* Whether the store has this trial as `ok`, from the same build, plug-in and SIMD level, and timed
 * at least as thoroughly. */
bool hb_sweep_can_reuse(const hb_sweep *sweep, const hb_planned_trial *trial);

/* Where the question's ground truth is cached, once a trial has needed it. */
hb_path hb_sweep_truth_path(const hb_sweep *sweep, const hb_planned_question *question);

/* A trial that fails is stored and tallied. False means that the run itself could not go on. */
bool hb_sweep_run(const hb_sweep *sweep, const hb_plan *plan, hb_sweep_tally *tally,
                  hb_error *error);

#endif
