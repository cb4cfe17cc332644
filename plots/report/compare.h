/* Puts the changes between two runs into words. */
#ifndef HB_PLOTS_REPORT_COMPARE_H
#define HB_PLOTS_REPORT_COMPARE_H

#include "analysis/compare.h"

/* A table and a conclusion, for the terminal. `show_all` lists the unchanged figures too. */
const char *hb_changes_tell(hb_arena *arena, const hb_two_runs *asked,
                            const hb_run_changes *changes, bool show_all);

#endif
