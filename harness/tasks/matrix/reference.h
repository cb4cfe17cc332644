/* The reference for a matrix's `error`: a dense simulation, column by column. */
#ifndef HB_TASKS_MATRIX_REFERENCE_H
#define HB_TASKS_MATRIX_REFERENCE_H

#include "harness/tasks/diagram/dense.h"
#include "harness/tasks/task.h"

/* The column of the matrix that comes at this position of the reference. */
uint64_t hb_reference_column(const hb_circuit *circuit, uint64_t position);
/* Appends all columns of a small circuit, some of a larger one, or none; each as 2^qubits of
 * hb_wide_complex. */
bool hb_reference_compute(const hb_question *question, hb_buffer *columns, hb_error *error);

#endif
