/* What an algorithm's theory expects of a setting: its recall from the true neighbours' distances,
 * and its candidates from the distances of random pairs. */
#ifndef HB_HARNESS_TUNE_MODEL_THEORY_H
#define HB_HARNESS_TUNE_MODEL_THEORY_H

#include "harness/tasks/search/scoring/truth.h"
#include "harness/tune/model/explorer.h"
#include "harness/tune/scenario.h"

#define HB_MAX_BACKGROUND_LEVELS 32

typedef struct {
    const hb_algorithm *algorithm;
    const hb_scenario *scenario;
    const hb_problem *problem; /* the scenario's */
    /* Only of a search: */
    hb_truth truth;                                      /* with no header if there is none */
    hb_truth_level background[HB_MAX_BACKGROUND_LEVELS]; /* the weights count items */
    size_t level_count;
} hb_theory;

bool hb_theory_prepare(hb_theory *theory, const hb_scenario *scenario,
                       const hb_algorithm *algorithm, hb_error *error);
/* Sets the setting's estimate and expectations from its resolved values. */
void hb_theory_apply(const hb_theory *theory, const hb_value *values, hb_grid_setting *setting);

#endif
