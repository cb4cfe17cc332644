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

void hb_matrix_store_unmark(hb_matrix_store *store)
{
    hb_pool_unmark(&store->scalars);
    hb_pool_unmark(&store->matrices);
}

static void remove_scalar(void *context, uint32_t id)
{
    hb_matrix_store *store = context;
    const hb_scalar_store *scalars = &store->scalar_store;
    hb_working_store = HB_STORE_SCALARS;
    store->has_failed =
        store->has_failed || !scalars->algorithm->remove(scalars->handle, id, &store->error);
    hb_working_store = HB_STORE_MATRICES;
}

static bool names_freed_matrix(const void *store, const hb_slot *slot)
{
    return !hb_matrix_lives(store, slot->value);
}

void hb_matrix_store_clean(hb_matrix_store *store, hb_matrix kept)
{
    if (store->has_failed) {
        return;
    }
    hb_working_store = HB_STORE_MATRICES;
    hb_matrix_store_unmark(store);
    for (uint32_t id = 0; id < store->scalar_store.pinned_count; id++) {
        hb_matrix_mark(store, 2 * id);
    }
    hb_matrix_mark(store, store->zero[store->levels]);
    hb_matrix_mark(store, store->identity[store->levels]);
    hb_matrix_mark(store, kept);

    hb_pool_sweep(&store->matrices, NULL, NULL);
    if (store->scalar_store.algorithm->remove) {
        hb_pool_sweep(&store->scalars, remove_scalar, store);
    }
    store->by_content.is_stale = names_freed_matrix;
    if (!store->has_failed && !hb_id_table_rebuild_all(&store->by_content)) {
        hb_matrix_store_fail_memory(store);
    }
    store->by_content.is_stale = NULL;
    store->operations.is_stale = hb_operation_is_stale;
    hb_working_store = HB_STORE_OPERATIONS;
}
