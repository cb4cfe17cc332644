#ifndef HB_HARNESS_TASKS_STATE_APPLY_H
#define HB_HARNESS_TASKS_STATE_APPLY_H

#include "harness/tasks/state/store.h"

/* Applies one of the circuit's controlled gates. The root's new weight is not stored yet. */
void hb_state_apply(hb_state *state, const hb_circuit *circuit, const hb_gate *gate);

#endif
