#include "harness/tasks/matrix/store.h"

hb_matrix hb_matrix_of_scalar(hb_matrix_store *store, const hb_scalar *value)
{
    return 2 * hb_diagram_intern(&store->diagram, value);
}

hb_matrix hb_matrix_of_quadrants(hb_matrix_store *store, uint32_t level, hb_quadrants quadrants)
{
    const uint32_t number = hb_diagram_find_node(&store->diagram, quadrants.at);
    return store->diagram.has_failed ? store->zero[level] : 2 * number + 1;
}

static void store_pinned(hb_matrix_store *store)
{
    store->identity[0] = 2 * store->diagram.one;
    for (uint32_t level = 1; level <= store->levels; level++) {
        const hb_matrix o = store->zero[level - 1];
        const hb_matrix i = store->identity[level - 1];
        store->zero[level] = hb_matrix_of_quadrants(store, level, (hb_quadrants){{o, o, o, o}});
        store->identity[level] = hb_matrix_of_quadrants(store, level, (hb_quadrants){{i, o, o, i}});
    }
    hb_working_store = HB_STORE_NONE;
}

bool hb_matrix_store_open(hb_matrix_store *store, const hb_job *job, uint32_t levels,
                          hb_outcome *outcome)
{
    store->levels = levels;
    const hb_arithmetic in = hb_arithmetic_of(job->question->problem.tolerance.precision);
    if (!hb_diagram_open(&store->diagram, job, in, outcome)) {
        return false;
    }
    store->operations = (hb_id_table){
        .allocator = &store->diagram.accounts[HB_STORE_OPERATIONS].base, .context = store};
    if (!hb_id_table_rebuild_all(&store->operations)) {
        hb_diagram_fail_memory(&store->diagram);
    }
    store_pinned(store);
    return !store->diagram.has_failed;
}

void hb_matrix_store_close(hb_matrix_store *store)
{
    hb_id_table_free(&store->operations);
    hb_diagram_close(&store->diagram);
    memset(store, 0, sizeof *store);
}
