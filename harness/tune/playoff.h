/* Times a few settings against each other, in the same rounds. */
#ifndef HB_TUNE_PLAYOFF_H
#define HB_TUNE_PLAYOFF_H

#include "analysis/stats.h"
#include "harness/tune/scenario.h"

typedef struct {
    hb_tuned_choice choice;
    double survey_seconds; /* the scenario's time, to pick by */
    hb_estimate seconds;
    double build_seconds;
    bool is_disturbed;
} hb_playoff_lane;

typedef struct {
    hb_playoff_lane *lanes;
    size_t count;
    hb_half half;
    /* Unless NULL, the lanes are timed a second time, and [a * count + b] receives a's time over
     * b's on those fresh rounds. */
    hb_estimate *ratios;
} hb_playoff;

/* Fills in each lane's figures, which are NaN if none of its trials finished. */
bool hb_playoff_run(hb_scenario *scenario, const hb_playoff *playoff, hb_error *error);

#endif
