#include "algorithms/jaccard/summed.h"

/* Random streams from 0 on make the signatures' permutations. */
enum { TABLE_STREAMS = HB_MAX_HASHES };

static const char *const ranks[] = {"signature", "exact", NULL};
static const char *const windows[] = {"symmetric", "published", NULL};

const hb_param hb_summed_params[HB_SUMMED_PARAM_COUNT] = {
    [HB_SUMMED_HASHES] = HB_PARAM_HASHES,
    [HB_SUMMED_ROWS] = HB_PARAM_ROWS(4),
    [HB_SUMMED_BUCKETS] = {.name = "buckets",
                           .type = HB_PARAM_INTEGER,
                           .fallback = 4096,
                           .minimum = 1,
                           .maximum = 1 << 30,
                           .help = "The buckets of a table, which all bands share"},
    [HB_SUMMED_RANK] = {.name = "rank",
                        .type = HB_PARAM_CHOICE,
                        .choices = ranks,
                        .query_time = true,
                        .help = "Order candidates by the agreement of their signatures, or by true "
                                "similarity. A search with a threshold always does the latter"},
    [HB_SUMMED_PROBES] = {.name = "probes",
                          .type = HB_PARAM_INTEGER,
                          .fallback = 4,
                          .minimum = 1,
                          .maximum = 256,
                          .help = "The number of tables, each with its own permutation of sums"},
    [HB_SUMMED_PERTURBATION] = {.name = "perturbation",
                                .type = HB_PARAM_INTEGER,
                                .fallback = 1,
                                .maximum = 1 << 16,
                                .query_time = true,
                                .help = "How many buckets to each side are read as well"},
    [HB_SUMMED_WINDOW] = {.name = "window",
                          .type = HB_PARAM_CHOICE,
                          .choices = windows,
                          .query_time = true,
                          .help = "Read both sides and wrap around, as in the article's text; or "
                                  "leave the upper end out, as in its code"},
};

bool hb_summed_resolve(const hb_problem *problem, hb_value *params, char note[256], hb_error *error)
{
    if (problem->goal.kind == HB_GOAL_WITHIN) {
        params[HB_SUMMED_RANK] = hb_value_integer(HB_RANK_EXACT);
    }
    return hb_bands_check(params[HB_SUMMED_HASHES].integer, params[HB_SUMMED_ROWS].integer,
                          "count only when ranking by signature", note, error);
}

/* An index with its sizes, and nothing allocated. */
static hb_summed_index plan(const hb_problem *problem, const hb_value *params, uint32_t table_count)
{
    const uint32_t universe = problem->items.universe;
    const uint32_t hashes = (uint32_t)params[HB_SUMMED_HASHES].integer;
    const uint32_t rows = (uint32_t)params[HB_SUMMED_ROWS].integer;
    const uint32_t buckets = (uint32_t)params[HB_SUMMED_BUCKETS].integer;
    const bool is_wide = universe > UINT16_MAX;
    const uint32_t bytes = hashes * (is_wide ? 4 : 2);
    const hb_signatures layout = {NULL, (bytes + HB_BLOCK_BYTES - 1) / HB_BLOCK_BYTES, is_wide};
    return (hb_summed_index){
        .problem = problem,
        .hashes = hashes,
        .rows = rows,
        .bands = hashes / rows,
        .buckets = buckets,
        .table_count = table_count,
        .sum_range = universe > buckets ? universe : buckets,
        .permutations = layout,
        .signatures = layout,
    };
}

static hb_buckets_shape table_shape(const hb_summed_index *index)
{
    return (hb_buckets_shape){.tables = index->table_count,
                              .rows = index->problem->items.count,
                              .keys_per_row = index->bands,
                              .key_limit = index->buckets + 1};
}

static size_t row_bytes(const hb_summed_index *index)
{
    return (size_t)index->signatures.blocks * HB_BLOCK_BYTES;
}

double hb_summed_bytes(const hb_problem *problem, const hb_value *params, uint32_t table_count)
{
    const hb_summed_index index = plan(problem, params, table_count);
    return sizeof index +
           ((double)problem->items.universe + problem->items.count) * (double)row_bytes(&index) +
           (double)table_count * index.sum_range * sizeof(uint32_t) +
           hb_buckets_bytes(table_shape(&index));
}

/* Draws the permutations of one block side by side in `drawn`, and then interleaves them, so that
 * the shuffles work on dense arrays. Lanes past `hashes` are zero in every signature. */
static void draw_block(const hb_summed_index *index, uint32_t block, uint32_t *drawn)
{
    const uint32_t universe = index->problem->items.universe;
    const bool is_wide = index->permutations.is_wide;
    const uint32_t lanes = is_wide ? HB_BLOCK_LANES : 2 * HB_BLOCK_LANES;
    const uint32_t left = index->hashes - block * lanes;
    const uint32_t used = left < lanes ? left : lanes;
#pragma omp for
    for (uint32_t lane = 0; lane < used; lane++) {
        hb_random random = hb_random_stream(index->seed, block * lanes + lane);
        hb_random_permutation(&random, drawn + (size_t)lane * universe, universe);
    }
#pragma omp for
    for (uint32_t element = 0; element < universe; element++) {
        void *values =
            hb_signatures_row(&index->permutations, element) + (size_t)block * HB_BLOCK_BYTES;
        memset(values, 0, HB_BLOCK_BYTES);
        for (size_t lane = 0; lane < used && is_wide; lane++) {
            ((uint32_t *)values)[lane] = drawn[lane * universe + element];
        }
        for (size_t lane = 0; lane < used && !is_wide; lane++) {
            ((uint16_t *)values)[lane] = (uint16_t)drawn[lane * universe + element];
        }
    }
}

static bool sign_items(hb_summed_index *index, int threads)
{
    const hb_items *items = &index->problem->items;
    const size_t lanes = index->permutations.is_wide ? HB_BLOCK_LANES : 2 * HB_BLOCK_LANES;
    index->permutations.values = hb_allocate(index->allocator, items->universe, row_bytes(index));
    index->signatures.values = hb_allocate(index->allocator, items->count, row_bytes(index));
    uint32_t *drawn = hb_allocate(index->allocator, items->universe, lanes * sizeof *drawn);
    const bool done = index->permutations.values && index->signatures.values && drawn;
    if (done) {
#pragma omp parallel num_threads(threads)
        {
            for (uint32_t block = 0; block < index->permutations.blocks; block++) {
                draw_block(index, block, drawn);
            }
#pragma omp for schedule(dynamic, 256)
            for (uint32_t row = 0; row < items->count; row++) {
                const hb_set set = hb_items_set(items, row);
                index->kernels->least_of_rows(&index->permutations, set.elements, set.size,
                                              hb_signatures_row(&index->signatures, row));
            }
        }
    }
    hb_release(index->allocator, drawn);
    return done;
}

void hb_summed_band_sums(const hb_summed_index *index, const void *signature, uint32_t *sums)
{
    const hb_summed_index local = *index;
    for (size_t band = 0; band < local.bands; band++) {
        uint64_t sum = 0;
        for (size_t place = band * local.rows; place < (band + 1) * local.rows; place++) {
            sum += local.signatures.is_wide ? ((const uint32_t *)signature)[place]
                                            : ((const uint16_t *)signature)[place];
            sum -= sum >= local.sum_range ? local.sum_range : 0;
        }
        sums[band] = (uint32_t)sum;
    }
}

static void draw_buckets(const hb_summed_index *index, uint32_t table)
{
    uint32_t *bucket_of_sum = index->bucket_of_sum + (size_t)table * index->sum_range;
    hb_random random = hb_random_stream(index->seed, TABLE_STREAMS + table);
    hb_random_permutation(&random, bucket_of_sum, index->sum_range);
    for (uint32_t sum = 0; sum < index->sum_range; sum++) {
        bucket_of_sum[sum] %= index->buckets;
    }
}

/* `keys` goes by table, item and band. */
static void write_keys(const hb_summed_index *index, uint32_t row, uint32_t *keys)
{
    const bool is_empty = hb_items_set(&index->problem->items, row).size == 0;
    const uint32_t bands = index->bands;
    uint32_t *sums = keys + (size_t)row * bands; /* the first table's keys overwrite them last */
    hb_summed_band_sums(index, hb_signatures_row(&index->signatures, row), sums);
    for (uint32_t table = index->table_count; table-- > 0;) {
        uint32_t *own = sums + (size_t)table * index->tables.size;
        const uint32_t *bucket_of_sum = index->bucket_of_sum + (size_t)table * index->sum_range;
        for (uint32_t band = 0; band < bands; band++) {
            own[band] = is_empty ? index->buckets : bucket_of_sum[sums[band]];
        }
    }
}

static bool fill_tables(hb_summed_index *index, int threads, hb_error *error)
{
    if (!hb_buckets_create(&index->tables, table_shape(index), index->allocator, error)) {
        return false;
    }
    const size_t size = index->tables.size;
    index->bucket_of_sum =
        hb_allocate(index->allocator, index->table_count, index->sum_range * sizeof(uint32_t));
    uint32_t *keys = hb_allocate(index->allocator, index->table_count, size * sizeof *keys);
    const bool done = (index->bucket_of_sum && keys) || hb_fail_memory(error);
    if (done) {
#pragma omp parallel num_threads(threads)
        {
#pragma omp for
            for (uint32_t table = 0; table < index->table_count; table++) {
                draw_buckets(index, table);
            }
#pragma omp for
            for (uint32_t row = 0; row < index->problem->items.count; row++) {
                write_keys(index, row, keys);
            }
#pragma omp for
            for (uint32_t table = 0; table < index->table_count; table++) {
                hb_buckets_fill_narrow(&index->tables, table, keys + table * size);
            }
        }
    }
    hb_release(index->allocator, keys);
    return done;
}

hb_summed_index *hb_summed_build(const hb_build *build, uint32_t table_count, hb_error *error)
{
    hb_summed_index *index = hb_allocate(build->allocator, 1, sizeof *index);
    if (!index) {
        (void)hb_fail_memory(error);
        return NULL;
    }
    *index = plan(build->problem, build->params, table_count);
    index->allocator = build->allocator;
    index->kernels = hb_set_kernels_select();
    index->seed = build->seed;

    bool done = sign_items(index, build->threads) || hb_fail_memory(error);
    hb_phase_end(build->phases, HB_PHASE_HASH);
    done = done && fill_tables(index, build->threads, error);
    hb_phase_end(build->phases, HB_PHASE_INDEX);
    if (!done) {
        hb_summed_destroy(index);
        return NULL;
    }
    return index;
}

void hb_summed_destroy(void *index)
{
    hb_summed_index *summed = index;
    hb_release(summed->allocator, summed->permutations.values);
    hb_release(summed->allocator, summed->signatures.values);
    hb_release(summed->allocator, summed->bucket_of_sum);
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
