/* Tunes each algorithm of a scenario, and names the winner. */
#ifndef HB_TUNE_CONTEST_H
#define HB_TUNE_CONTEST_H

#include "harness/tune/results.h"
#include "harness/tune/scenario.h"

/* Free the contest whatever the outcome. */
bool hb_contest_hold(hb_contest *contest, hb_scenario *scenario, hb_error *error);

#endif
