/* Frees what the matrix that is kept no longer needs. */
#include "harness/tasks/matrix/store.h"

uint64_t hb_matrix_mark(hb_matrix_store *store, hb_matrix matrix)
{
    if (!hb_pool_mark(hb_matrix_pool(store, matrix), matrix / 2, 0)) {
        return 0;
    }
    uint64_t count = 1;
    for (int i = 0; i < 4 && !hb_matrix_is_scalar(matrix); i++) {
        count += hb_matrix_mark(store, hb_matrix_quadrants(store, matrix)[i]);
    }
    return count;
}

void hb_matrix_store_clean(hb_matrix_store *store, hb_matrix kept)
{
    if (store->diagram.has_failed) {
        return;
    }
    hb_working_store = HB_STORE_NODES;
    hb_diagram_unmark(&store->diagram);
    hb_matrix_mark(store, store->zero[store->levels]);
    hb_matrix_mark(store, store->identity[store->levels]);
    hb_matrix_mark(store, kept);
    hb_diagram_sweep(&store->diagram);
    store->operations.is_stale = hb_operation_is_stale;
    hb_working_store = HB_STORE_OPERATIONS;
}
