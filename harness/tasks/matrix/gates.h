/* A circuit's gates as matrices on all its qubits. */
#ifndef HB_TASKS_MATRIX_GATES_H
#define HB_TASKS_MATRIX_GATES_H

#include "harness/tasks/matrix/store.h"

hb_matrix hb_gate_matrix(hb_matrix_store *store, const hb_circuit *circuit, const hb_gate *gate);
hb_matrix hb_gate_inverse(hb_matrix_store *store, const hb_circuit *circuit, const hb_gate *gate);

#endif
