/* Times stored trials against each other. A machine's speed drifts by more than most contenders
 * differ, so they take turns at short slices of their work, and the drift hits all alike.
 *
 * The survey times every setting, and winners are picked by it. Confirming blocks then time those
 * again that are compared, so that no winner is tested on the luck that picked it.
 *
 * Each function does only what the records lack, and nothing while other shards have trials left.
 * It adds to `lost` the trials that fail, and returns false if the run itself cannot go on. */
#ifndef HB_HARNESS_ROUNDS_STAGES_H
#define HB_HARNESS_ROUNDS_STAGES_H

#include "harness/supervisor/orders.h"

bool hb_rounds_survey(const hb_sweep *sweep, const hb_plan *plan, size_t *lost, hb_error *error);
/* Confirms the pairs that the conclusions from the sweep's folder compare. */
bool hb_rounds_confirm_compared(const hb_sweep *sweep, const hb_plan *plan, size_t *lost,
                                hb_error *error);
/* Confirms all settings of each experiment. */
bool hb_rounds_confirm_all(const hb_sweep *sweep, const hb_plan *plan, size_t *lost,
                           hb_error *error);

#endif
