#include "algorithms/jaccard/summed/index.h"

/* An index with its sizes, and nothing allocated. */
static hb_summed_index plan(const hb_problem *problem, const hb_value *params, uint32_t table_count)
{
    const uint32_t hashes = (uint32_t)params[HB_SUMMED_HASHES].integer;
    const uint32_t rows = (uint32_t)params[HB_SUMMED_ROWS].integer;
    const uint32_t buckets = (uint32_t)params[HB_SUMMED_BUCKETS].integer;
    const hb_permutations permutations =
        hb_permutations_plan(problem->items.universe, hashes, buckets, table_count);
    return (hb_summed_index){
        .problem = problem,
        .hashes = hashes,
        .rows = rows,
        .bands = hashes / rows,
        .buckets = buckets,
        .table_count = table_count,
        .permutations = permutations,
        .signatures = permutations.layout,
    };
}

static hb_buckets_shape table_shape(const hb_summed_index *index)
{
    return (hb_buckets_shape){.tables = index->table_count,
                              .rows = index->problem->items.count,
                              .keys_per_row = index->bands,
                              .key_limit = index->buckets + 1};
}

/* Of an item's signature, if that is kept. */
static size_t row_bytes(const hb_summed_index *index)
{
    return index->problem->goal.kind == HB_GOAL_WITHIN
               ? 0
               : (size_t)index->signatures.blocks * HB_BLOCK_BYTES;
}

double hb_summed_bytes(const hb_problem *problem, const hb_value *params, uint32_t table_count)
{
    const hb_summed_index index = plan(problem, params, table_count);
    return sizeof index + hb_permutations_bytes(&index.permutations) +
           (double)problem->items.count * (double)row_bytes(&index) +
           hb_buckets_bytes(table_shape(&index));
}

hb_summed_index *hb_summed_create(const hb_build *build, uint32_t table_count, hb_error *error)
{
    hb_allocator *allocator = build->allocator;
    hb_summed_index *index = hb_allocate(allocator, 1, sizeof *index);
    if (!index) {
        return hb_out_of_memory(error);
    }
    *index = plan(build->problem, build->params, table_count);
    index->allocator = allocator;
    index->kernels = hb_set_kernels_now();
    index->seed = build->seed;
    const bool keeps_signatures = row_bytes(index) > 0;
    if (keeps_signatures) {
        index->signatures.values =
            hb_allocate(allocator, build->problem->items.count, row_bytes(index));
    }
    if ((keeps_signatures && !index->signatures.values) ||
        !hb_permutations_draw(&index->permutations, build)) {
        (void)hb_fail_memory(error);
    } else if (hb_buckets_create(&index->tables, table_shape(index), allocator, error)) {
        hb_first_touch(index->signatures.values, build->problem->items.count * row_bytes(index),
                       build->threads);
        return index;
    }
    hb_summed_destroy(index);
    return NULL;
}

void hb_summed_destroy(void *index)
{
    hb_summed_index *summed = index;
    hb_permutations_free(&summed->permutations, summed->allocator);
    hb_release(summed->allocator, summed->signatures.values);
    hb_release(summed->allocator, summed->shuffled_rows);
    hb_buckets_free(&summed->tables, summed->allocator);
    hb_release(summed->allocator, summed);
}

const hb_counter hb_summed_counters[] = {
    {"bands", "The whole bands in a signature"},
    {"table_entries", "The entries in all tables"},
    {"largest_bucket", "The entries in the fullest bucket"},
    {"signature_bytes", "The part of `index_bytes` that holds the items' signatures"},
    {0},
};

void hb_summed_report_counters(const void *index, hb_counters *counters)
{
    const hb_summed_index *summed = index;
    uint32_t largest = 0;
    for (uint32_t table = 0; table < summed->table_count; table++) {
        for (uint32_t bucket = 0; bucket < summed->buckets; bucket++) {
            const uint32_t count = hb_buckets_find(&summed->tables, table, bucket).count;
            largest = count > largest ? count : largest;
        }
    }
    counters->add(counters, "bands", summed->bands);
    counters->add(counters, "table_entries", (double)summed->table_count * summed->tables.size);
    counters->add(counters, "largest_bucket", largest);
    counters->add(counters, "signature_bytes",
                  (double)summed->problem->items.count * (double)row_bytes(summed));
}
