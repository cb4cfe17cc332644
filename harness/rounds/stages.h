/* The stages of a run. Each trial first runs alone. A machine's speed drifts by more than most
 * contenders differ, so they then take turns at short slices of their work, and the drift hits all
 * alike.
 *
 * The survey times every setting in that way, and winners are picked by it. Confirming blocks then
 * time those again that are compared, so that no winner is tested on the luck that picked it. */
#ifndef HB_HARNESS_ROUNDS_STAGES_H
#define HB_HARNESS_ROUNDS_STAGES_H

#include "harness/supervisor/sweep.h"

typedef enum {
    HB_CONFIRM_NONE,
    HB_CONFIRM_COMPARED, /* the pairs that the conclusions from the sweep's folder compare */
    HB_CONFIRM_ALL,      /* all settings of each experiment */
} hb_confirming;

/* Does only what the stored records lack, and times nothing in turns while other shards have trials
 * left. A trial that fails is stored and tallied. False means that the run itself cannot go on. */
bool hb_sweep_run(const hb_sweep *sweep, const hb_plan *plan, hb_confirming confirming,
                  hb_sweep_tally *tally, hb_error *error);

#endif
