/* Separates each trial's time from the machine's state: its time in a block is taken to be its own
 * time multiplied by the block's slowness. */
#ifndef HB_ANALYSIS_TIMING_FIT_H
#define HB_ANALYSIS_TIMING_FIT_H

#include "analysis/timing/blocks.h"

/* Sets every `log_time` and `slowness`. */
void hb_run_timing_fit(hb_arena *arena, hb_run_timing *timing);

#endif
