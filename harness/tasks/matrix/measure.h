/* Reads a finished matrix, of the store's top level unless one is given. A distance between
 * matrices is the largest difference of a real or imaginary part. */
#ifndef HB_TASKS_MATRIX_MEASURE_H
#define HB_TASKS_MATRIX_MEASURE_H

#include "harness/tasks/matrix/reference.h"
#include "harness/tasks/matrix/store.h"

/* The distinct records of the matrix, scalars included. */
uint64_t hb_matrix_records(hb_matrix_store *store, hb_matrix matrix);
/* Takes time in proportion to the records, not the entries. */
double hb_matrix_distance_from_identity(hb_matrix_store *store, hb_matrix matrix);
double hb_matrix_distance_in_column(const hb_matrix_store *store, uint32_t level, hb_matrix block,
                                    uint64_t column, const hb_wide_complex *expected);
/* Appends a line for each non-zero entry, by rows: row, column, real and imaginary part. */
void hb_matrix_print(const hb_matrix_store *store, hb_matrix matrix, hb_buffer *out);

#endif
