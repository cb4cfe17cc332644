/* Keys come row by row, and tables are filled one by one. In between, each table's keys wait in the
 * place of its entries, so a build needs little more memory than its result. */
#include "algorithms/support/hamming/keyed_index.h"

#include <omp.h>

enum { ROWS_AT_ONCE = 16 }; /* their keys for one table fill a cache line */

void *hb_keyed_index_build(const hb_keying *keying, const hb_build *build, hb_error *error)
{
    hb_keyed_index *index = hb_allocate_zeroed(build->allocator, 1, keying->index_size);
    if (!index) {
        return hb_out_of_memory(error);
    }
    index->keying = keying;
    index->problem = build->problem;
    index->allocator = build->allocator;
    if (!keying->fill(index, build, error)) {
        hb_keyed_index_destroy(index);
        return NULL;
    }
    return index;
}

uint32_t hb_keyed_index_key_limit(const hb_items *items, double keys)
{
    return keys <= 4.0 * items->count && keys <= 0x1p31 ? (uint32_t)keys : 0;
}

double hb_keyed_index_bytes(const hb_items *items, double tables, uint32_t key_limit)
{
    return tables * hb_buckets_bytes((hb_buckets_shape){1, items->count, 1, key_limit});
}

/* An odd number of cache lines, so that the rows' keys do not compete for one cache set. */
static size_t key_stride(const hb_keyed_index *index)
{
    return hb_round_up(index->buckets.shape.tables, HB_CELL_PADDING) | HB_CELL_PADDING;
}

static void hash_rows(const hb_keyed_index *index, uint32_t first, uint32_t *workspace)
{
    const hb_items *items = &index->problem->items;
    const uint32_t rows = hb_least(items->count - first, ROWS_AT_ONCE);
    const size_t tables = index->buckets.shape.tables;
    const size_t stride = key_stride(index);
    for (uint32_t i = 0; i < rows; i++) {
        index->keying->hash(index, items, first + i, workspace + i * stride,
                            workspace + ROWS_AT_ONCE * stride);
    }
    const size_t size = items->count;
    uint32_t *keys = index->buckets.entries + first;
    for (size_t table = 0; table < tables; table++, keys += size) {
        if (table + 8 < tables) {
            __builtin_prefetch(keys + 8 * size + rows - 1, 1);
        }
#pragma GCC unroll 4
        for (size_t i = 0; i < rows; i++) {
            keys[i] = workspace[i * stride + table];
        }
    }
}

bool hb_keyed_index_fill(hb_keyed_index *index, uint32_t tables, uint32_t key_limit,
                         const hb_build *build, hb_error *error)
{
    const uint32_t rows = index->problem->items.count;
    const hb_buckets_shape shape = {.tables = tables, .rows = rows, .key_limit = key_limit};
    if (!hb_buckets_create(&index->buckets, shape, index->allocator, error)) {
        return false;
    }
    const size_t hashing = ROWS_AT_ONCE * key_stride(index) + index->scratch_cells;
    const size_t each = hb_round_up(hashing / 2 >= rows ? hashing / 2 + 1 : rows, HB_CELL_PADDING);
    uint64_t *workspaces =
        hb_allocate(index->allocator, (size_t)build->threads, each * sizeof *workspaces);
    if (!workspaces) {
        return hb_fail_memory(error);
    }
    hb_buckets_touch(&index->buckets, build->threads);
#pragma omp parallel for num_threads(build->threads) schedule(guided)
    for (size_t first = 0; first < rows; first += ROWS_AT_ONCE) {
        hash_rows(index, (uint32_t)first,
                  (uint32_t *)(workspaces + each * (size_t)omp_get_thread_num()));
    }
    hb_phase_end(build->phases, HB_PHASE_HASH);
#pragma omp parallel for num_threads(build->threads) schedule(dynamic, 1 + tables / 1024)
    for (uint32_t table = 0; table < tables; table++) {
        hb_buckets_fill_in_place(&index->buckets, table,
                                 workspaces + each * (size_t)omp_get_thread_num());
    }
    hb_release(index->allocator, workspaces);
    hb_phase_end(build->phases, HB_PHASE_INDEX);
    return true;
}

void hb_keyed_index_destroy(void *index)
{
    hb_keyed_index *keyed = index;
    if (keyed) {
        keyed->keying->release(keyed);
        hb_buckets_free(&keyed->buckets, keyed->allocator);
        hb_release(keyed->allocator, keyed);
    }
}

const hb_counter hb_keyed_index_counters[] = {
    {"tables", "Hash tables in the index"},
    {"table_entries", "Entries of all tables together"},
    {"covered_radius",
     "The largest distance at which nothing can be missed; classical LSH has none"},
    {0},
};

void hb_keyed_index_report(const void *index, hb_counters *counters)
{
    const hb_keyed_index *keyed = index;
    const hb_buckets *buckets = &keyed->buckets;
    counters->add(counters, "tables", buckets->shape.tables);
    counters->add(counters, "table_entries", (double)buckets->shape.tables * buckets->size);
    if (keyed->is_certain) {
        counters->add(counters, "covered_radius", keyed->reach);
    }
}
