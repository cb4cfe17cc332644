/* Separates each trial's time from the machine's state: a cell's level is taken to be its row's
 * level plus its block's slowness. */
#ifndef HB_ANALYSIS_TIMING_FIT_H
#define HB_ANALYSIS_TIMING_FIT_H

#include "analysis/timing/sheet.h"

/* Sets every level and slowness. */
void hb_sheet_fit(hb_arena *arena, hb_sheet *sheet);

#endif
