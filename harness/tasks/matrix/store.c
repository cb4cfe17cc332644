#include "harness/tasks/matrix/store.h"

static bool keep_value(hb_matrix_store *store, const hb_scalar *value)
{
    void *record = hb_pool_add(&store->scalars, &store->error);
    if (record) {
        /* The real part comes first, and a real problem's records hold no more. */
        memcpy(record, value, store->scalars.record_bytes);
    }
    return record != NULL;
}

static bool accept_id(hb_matrix_store *store, const hb_scalar *value, hb_scalar_id id)
{
    const hb_pool *scalars = &store->scalars;
    if (id == scalars->created) {
        hb_working_store = HB_STORE_MATRICES;
        return keep_value(store, value);
    }
    return (id < scalars->created && (scalars->freed == 0 || hb_pool_lives(scalars, id))) ||
           hb_fail(&store->error, HB_ERROR_FAULT,
                   "the store returned the id %u, which is neither a stored scalar's nor the next "
                   "unused one, %u",
                   id, scalars->created);
}

hb_matrix hb_matrix_of_scalar(hb_matrix_store *store, const hb_scalar *value)
{
    const hb_scalar_store *scalars = &store->scalar_store;
    hb_scalar_id id = 0;
    hb_working_store = HB_STORE_SCALARS;
    store->has_failed = store->has_failed ||
                        !scalars->algorithm->intern(scalars->handle, value, &id, &store->error) ||
                        !accept_id(store, value, id);
    hb_working_store = HB_STORE_OPERATIONS;
    return store->has_failed ? store->zero[0] : 2 * id;
}

static uint64_t hash_quadrants(const hb_quadrants *quadrants)
{
    const uint64_t top = (uint64_t)quadrants->at[0] << 32 | quadrants->at[1];
    const uint64_t bottom = (uint64_t)quadrants->at[2] << 32 | quadrants->at[3];
    return (hb_mix(top) + bottom * HB_GOLDEN) | 1;
}

static bool find_or_add(hb_matrix_store *store, const hb_quadrants *quadrants, hb_matrix *matrix)
{
    const uint64_t key = hash_quadrants(quadrants);
    hb_probe probe = hb_id_table_probe(&store->by_content, key);
    for (; hb_probe_seek(&probe, key); hb_probe_advance(&probe)) {
        *matrix = probe.slot->value;
        if (memcmp(hb_matrix_quadrants(store, *matrix), quadrants, sizeof *quadrants) == 0) {
            return true;
        }
    }
    *matrix = 2 * store->matrices.created + 1;
    hb_quadrants *record = hb_pool_add(&store->matrices, &store->error);
    if (!record) {
        return false;
    }
    *record = *quadrants;
    return hb_id_table_fill(&store->by_content, probe, key, *matrix) ||
           hb_fail_memory(&store->error);
}

hb_matrix hb_matrix_of_quadrants(hb_matrix_store *store, uint32_t level, hb_quadrants quadrants)
{
    hb_matrix matrix = 0;
    hb_working_store = HB_STORE_MATRICES;
    store->has_failed = store->has_failed || !find_or_add(store, &quadrants, &matrix);
    hb_working_store = HB_STORE_OPERATIONS;
    return store->has_failed ? store->zero[level] : matrix;
}

static void start_empty(hb_matrix_store *store, const hb_job *job)
{
    for (int kind = 0; kind < HB_STORE_COUNT; kind++) {
        hb_counting_allocator_init_child(&store->accounts[kind], job->allocator);
    }
    const hb_tolerance *tolerance = &job->question->problem.tolerance;
    store->precision = tolerance->precision;
    store->is_complex = tolerance->is_complex;
    const size_t part_bytes =
        store->precision == HB_PRECISION_DOUBLE ? sizeof(double) : sizeof(long double);
    /* The values are the matrix store's records of level 0, whichever store gave their ids. */
    hb_allocator *matrices = &store->accounts[HB_STORE_MATRICES].base;
    store->scalars =
        (hb_pool){.allocator = matrices, .record_bytes = part_bytes * (store->is_complex ? 2 : 1)};
    store->matrices = (hb_pool){.allocator = matrices, .record_bytes = sizeof(hb_quadrants)};
    store->by_content = (hb_id_table){.allocator = matrices, .context = store};
    store->operations =
        (hb_id_table){.allocator = &store->accounts[HB_STORE_OPERATIONS].base, .context = store};
}

static void store_pinned(hb_matrix_store *store)
{
    for (uint32_t id = 0; !store->has_failed && id < store->scalar_store.pinned_count; id++) {
        store->has_failed = !keep_value(store, &store->scalar_store.pinned[id]);
    }
    const hb_scalar one = store->precision == HB_PRECISION_DOUBLE ? (hb_scalar){.plain = {1, 0}}
                                                                  : (hb_scalar){.extended = {1, 0}};
    store->identity[0] = hb_matrix_of_scalar(store, &one);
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
    start_empty(store, job);
    store->levels = levels;
    if (!hb_scalar_store_open(&store->scalar_store, job, &store->accounts[HB_STORE_SCALARS].base,
                              outcome, &store->error)) {
        return false;
    }
    if (!hb_id_table_rebuild_all(&store->by_content) ||
        !hb_id_table_rebuild_all(&store->operations)) {
        return hb_fail_memory(&store->error);
    }
    store_pinned(store);
    return !store->has_failed;
}

void hb_matrix_store_close(hb_matrix_store *store)
{
    hb_scalar_store_close(&store->scalar_store);
    hb_pool_free(&store->scalars);
    hb_pool_free(&store->matrices);
    hb_id_table_free(&store->by_content);
    hb_id_table_free(&store->operations);
    memset(store, 0, sizeof *store);
}
