/* Chooses which setting to measure next. Two regressions, of recall and of time, start from theory
 * and learn from each trial, and a third learns where the other targets are kept. The next setting
 * is the one with the greatest expected gain in speed, weighted by its chance of reaching them all.
 */
#ifndef HB_HARNESS_TUNE_MODEL_EXPLORER_H
#define HB_HARNESS_TUNE_MODEL_EXPLORER_H

#include <cjson/cJSON.h>
#include <stdbool.h>

#include "harness/tune/model/regression.h"

typedef struct {
    cJSON *params; /* as in a config */
    double features[HB_MAX_FEATURES];
    double estimated_bytes; /* NaN if unknown */
    double expected_recall; /* NaN if theory has nothing to say */
    bool theory_is_exact;   /* else `expected_recall` is that of a plainer setting */
    double expected_work;   /* of a query, in any unit */
    double expected_slack;  /* see `slack`; NaN if theory has nothing to say */

    bool is_tried;
    bool is_ruled_out;
    bool is_off_target;     /* its trial missed a floor or a cap other than the recall */
    double recall, seconds; /* NaN if its trial gave none */
    double slack;           /* the room that those floors and caps left it, by hb_targets_slack */
} hb_grid_setting;

typedef struct {
    hb_grid_setting *settings;
    size_t count;
    double target;
    hb_regression recall, time, slack;
} hb_explorer;

/* NULL once no untried setting promises enough. */
hb_grid_setting *hb_explorer_next(hb_explorer *explorer);
/* The fastest tried setting that reached the target and is not ruled out, or NULL. */
hb_grid_setting *hb_explorer_best(hb_explorer *explorer);
/* That one and, fastest first, up to `most` - 1 others that may be faster in truth. */
size_t hb_explorer_finalists(hb_explorer *explorer, hb_grid_setting **finalists, size_t most);

#endif
