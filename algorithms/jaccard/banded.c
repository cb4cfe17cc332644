/* minhash-banded: the textbook's MinHash LSH (Leskovec, Rajaraman and Ullman, chapter 3).
 *
 * Each band of the signature has a table, keyed by the whole band. Items that share a bucket with
 * the query are ranked by their true similarity. With independent hashes, an item of similarity J
 * is found with probability 1 - (1 - J^rows)^bands.
 *
 * A neighbour that lacks the element which won a row most likely has the query's runner-up there,
 * so `probes` also reads the buckets in which one row takes that value. */
#include <math.h>

#include "algorithms/jaccard/sketch/sketch.h"
#include "algorithms/support/buckets.h"
#include "algorithms/support/jaccard/bands.h"
#include "algorithms/support/jaccard/ranker.h"

enum { HASHES, ROWS, SKETCH, PROBES };
enum { TILE = 32 /* items that are hashed together, so that each band gets a run of keys */ };

static const char *const sketches[] = {"classic", "one-permutation", "superminhash", NULL};

static const hb_param params[] = {
    [HASHES] = HB_PARAM_HASHES,
    [ROWS] = HB_PARAM_ROWS(2),
    [SKETCH] = {.name = "sketch",
                .type = HB_PARAM_CHOICE,
                .choices = sketches,
                .help = "How signatures are made: by independent hashes, by one hash with "
                        "densification, or by SuperMinHash"},
    [PROBES] = {.name = "probes",
                .type = HB_PARAM_INTEGER,
                .maximum = HB_MAX_HASHES,
                .query_time = true,
                .help = "Further buckets read in each band, in each of which one row takes the "
                        "query's second-smallest hash. Values above `rows` add no more"},
};

typedef struct {
    const hb_problem *problem;
    hb_allocator *allocator;
    hb_sketch_family family;
    uint32_t rows, bands;
    hb_buckets tables;
} banded_index;

typedef struct {
    const banded_index *index;
    hb_allocator *allocator;
    uint32_t probes;
    hb_sketcher sketcher;
    hb_candidates candidates;
    hb_ranker ranker;
    uint32_t *keys;     /* by band: its own, and one for each probe */
    hb_bucket *buckets; /* for each key */
} banded_cursor;

static bool resolve(const hb_problem *problem, hb_value *values, char note[256], hb_error *error)
{
    (void)problem;
    return hb_bands_check(values[HASHES].integer, values[ROWS].integer, "go unused", note, error);
}

static hb_buckets_shape table_shape(const hb_problem *problem, const hb_value *values)
{
    return (hb_buckets_shape){.tables = (uint32_t)(values[HASHES].integer / values[ROWS].integer),
                              .rows = problem->items.count};
}

static double estimate_bytes(const hb_problem *problem, const hb_value *values)
{
    return sizeof(banded_index) + hb_buckets_bytes(table_shape(problem, values));
}

/* The other sketches' rows depend on each other, and what probing adds depends on the sets' sizes,
 * so neither has a recall that follows from J alone. */
static double predict_recall(const hb_problem *problem, const hb_value *values, double distance)
{
    if (values[SKETCH].integer != HB_SKETCH_CLASSIC || values[PROBES].integer > 0) {
        return -1;
    }
    const double in_one_band = pow(1 - distance, (double)values[ROWS].integer);
    return 1 - pow(1 - in_one_band, table_shape(problem, values).tables);
}

HB_SET_INLINE uint32_t band_key(const uint32_t *band, uint32_t rows)
{
    uint64_t key = 0;
    for (uint32_t row = 0; row < rows; row++) {
        key = (key + band[row]) * UINT64_C(0xd6e8feb86659fd93);
    }
    return (uint32_t)(key >> 32);
}

HB_SET_INLINE void write_keys(const uint32_t *signature, uint32_t bands, uint32_t rows,
                              uint32_t *keys)
{
    for (size_t band = 0; band < bands; band++) {
        keys[band] = band_key(signature + band * rows, rows);
    }
}

static void band_keys(const banded_index *index, const uint32_t *signature, uint32_t *keys)
{
    switch (index->rows) {
    case 1:
        memcpy(keys, signature, index->bands * sizeof *keys);
        break;
    case 2:
        write_keys(signature, index->bands, 2, keys);
        break;
    default:
        write_keys(signature, index->bands, index->rows, keys);
    }
}

/* Until a table is filled, its entries hold the keys of its band. */
static uint32_t *keys_of_band(const banded_index *index, uint32_t band)
{
    return index->tables.entries + (size_t)band * index->tables.size;
}

static void hash_tile(const banded_index *index, hb_sketcher *sketcher, uint32_t first,
                      uint32_t *keys)
{
    const hb_items *items = &index->problem->items;
    const size_t bands = index->bands;
    const uint32_t count = items->count - first < TILE ? items->count - first : TILE;
    for (uint32_t i = 0; i < count; i++) {
        hb_sketch(sketcher, hb_items_set(items, first + i), false);
        band_keys(index, sketcher->least, keys + i * bands);
    }
    for (uint32_t band = 0; band < bands; band++) {
        uint32_t *run = keys_of_band(index, band) + first;
        __builtin_prefetch(run + count, 1);
        __builtin_prefetch(run + count + count / 2, 1);
#pragma GCC unroll 8
        for (size_t i = 0; i < count; i++) {
            run[i] = keys[i * bands + band];
        }
    }
}

static bool hash_items(const banded_index *index, int threads)
{
    const size_t count = index->problem->items.count;
    bool done = true;
#pragma omp parallel num_threads(threads) reduction(&& : done)
    {
        hb_sketcher sketcher;
        uint32_t *keys = hb_allocate(index->allocator, index->bands, TILE * sizeof *keys);
        done = hb_sketcher_open(&sketcher, index->family, index->allocator) && keys;
#pragma omp for schedule(dynamic, 16)
        for (size_t first = 0; first < count; first += TILE) {
            if (done) {
                hash_tile(index, &sketcher, (uint32_t)first, keys);
            }
        }
        hb_sketcher_close(&sketcher, index->allocator);
        hb_release(index->allocator, keys);
    }
    return done;
}

static bool fill_tables(const banded_index *index, int threads)
{
    const size_t count = index->problem->items.count;
    bool done = true;
#pragma omp parallel num_threads(threads) reduction(&& : done)
    {
        uint32_t *keys = hb_allocate(index->allocator, count, sizeof *keys);
        done = keys != NULL;
#pragma omp for schedule(dynamic)
        for (uint32_t band = 0; band < index->bands; band++) {
            if (keys) {
                memcpy(keys, keys_of_band(index, band), count * sizeof *keys);
                hb_buckets_fill_narrow(&index->tables, band, keys);
            }
        }
        hb_release(index->allocator, keys);
    }
    return done;
}

static void destroy(void *opaque)
{
    banded_index *index = opaque;
    hb_buckets_free(&index->tables, index->allocator);
    hb_release(index->allocator, index);
}

static double mean_size(const hb_items *items)
{
    return items->count ? (double)(items->offsets[items->count] - items->offsets[0]) / items->count
                        : 0;
}

static void *build(const hb_build *build, hb_error *error)
{
    banded_index *index = hb_allocate(build->allocator, 1, sizeof *index);
    if (!index) {
        (void)hb_fail_memory(error);
        return NULL;
    }
    *index = (banded_index){
        .problem = build->problem,
        .allocator = build->allocator,
        .family = {.kind = (hb_sketch_kind)build->params[SKETCH].integer,
                   .hashes = (uint32_t)build->params[HASHES].integer,
                   .seed = build->seed,
                   .mean_size = mean_size(&build->problem->items)},
        .rows = (uint32_t)build->params[ROWS].integer,
        .bands = table_shape(build->problem, build->params).tables,
    };
    bool done = hb_buckets_create(&index->tables, table_shape(build->problem, build->params),
                                  build->allocator, error) &&
                (hash_items(index, build->threads) || hb_fail_memory(error));
    hb_phase_end(build->phases, HB_PHASE_HASH);
    done = done && (fill_tables(index, build->threads) || hb_fail_memory(error));
    hb_phase_end(build->phases, HB_PHASE_INDEX);
    if (!done) {
        destroy(index);
        return NULL;
    }
    return index;
}

static void close_cursor(void *opaque)
{
    banded_cursor *cursor = opaque;
    hb_sketcher_close(&cursor->sketcher, cursor->allocator);
    hb_candidates_close(&cursor->candidates, cursor->allocator);
    hb_ranker_close(&cursor->ranker, cursor->allocator);
    hb_release(cursor->allocator, cursor->keys);
    hb_release(cursor->allocator, cursor->buckets);
    hb_release(cursor->allocator, cursor);
}

static void *open_cursor(const void *opaque, const hb_value *values, hb_allocator *allocator,
                         hb_error *error)
{
    const banded_index *index = opaque;
    const uint32_t wanted = (uint32_t)values[PROBES].integer;
    const uint32_t probes = wanted < index->rows ? wanted : index->rows;
    const size_t key_count = (size_t)index->bands * (1 + probes);
    banded_cursor *cursor = hb_allocate(allocator, 1, sizeof *cursor);
    if (cursor) {
        *cursor = (banded_cursor){
            .index = index,
            .allocator = allocator,
            .probes = probes,
            .keys = hb_allocate(allocator, key_count, sizeof *cursor->keys),
            .buckets = hb_allocate(allocator, key_count, sizeof *cursor->buckets),
        };
        if (cursor->keys && cursor->buckets &&
            hb_sketcher_open(&cursor->sketcher, index->family, allocator) &&
            hb_candidates_open(&cursor->candidates, index->problem->items.count, allocator) &&
            hb_ranker_open(&cursor->ranker, index->problem, allocator)) {
            return cursor;
        }
        close_cursor(cursor);
    }
    (void)hb_fail_memory(error);
    return NULL;
}

static void swap_row(const banded_index *index, hb_sketcher *sketcher, uint32_t row)
{
    for (size_t place = row; place < (size_t)index->bands * index->rows; place += index->rows) {
        const uint32_t least = sketcher->least[place];
        sketcher->least[place] = sketcher->second[place];
        sketcher->second[place] = least;
    }
}

/* Lists the keys round by round: the query's own, then those with row 0 changed, and so on. */
static void hash_query(banded_cursor *cursor, hb_set query)
{
    const banded_index *index = cursor->index;
    hb_sketcher *sketcher = &cursor->sketcher;
    hb_sketch(sketcher, query, cursor->probes > 0);
    band_keys(index, sketcher->least, cursor->keys);
    for (uint32_t row = 0; row < cursor->probes; row++) {
        swap_row(index, sketcher, row);
        band_keys(index, sketcher->least, cursor->keys + (size_t)(row + 1) * index->bands);
        swap_row(index, sketcher, row);
    }
}

/* Lists every item that shares a bucket with the query, each once. */
static void collect_candidates(banded_cursor *cursor, uint32_t rounds)
{
    const hb_buckets *tables = &cursor->index->tables;
    const uint32_t bands = cursor->index->bands;
    const size_t key_count = (size_t)rounds * bands;
    for (size_t first = 0; first < key_count; first += bands) {
        for (uint32_t band = 0; band < bands; band++) {
            hb_buckets_prefetch(tables, band, cursor->keys[first + band]);
        }
    }
    for (size_t first = 0; first < key_count; first += bands) {
        for (uint32_t band = 0; band < bands; band++) {
            const hb_bucket bucket = hb_buckets_find(tables, band, cursor->keys[first + band]);
            cursor->buckets[first + band] = bucket;
            hb_bucket_prefetch(bucket);
        }
    }
    for (size_t key = 0; key < key_count; key++) {
        const hb_bucket bucket = cursor->buckets[key];
        hb_candidates_add_tagged(&cursor->candidates, bucket.entries, bucket.count, bucket.tag);
    }
}

static bool search(void *opaque, const hb_batch *batch, hb_error *error)
{
    (void)error;
    banded_cursor *cursor = opaque;
    for (uint32_t query = batch->first; query - batch->first < batch->count; query++) {
        const hb_set set = hb_items_set(batch->queries, query);
        hash_query(cursor, set);
        hb_phase_end(batch->phases, HB_PHASE_HASH);

        hb_candidates_clear(&cursor->candidates, batch->own_rows[query]);
        if (set.size > 0) {
            collect_candidates(cursor, set.size > 1 ? 1 + cursor->probes : 1);
        }
        hb_phase_end(batch->phases, HB_PHASE_CANDIDATES);

        hb_ranker_start(&cursor->ranker, set);
        hb_ranker_examine(&cursor->ranker, cursor->candidates.rows, cursor->candidates.count);
        hb_ranker_answer(&cursor->ranker, batch, query, cursor->candidates.count);
    }
    return true;
}

static const hb_counter counter_table[] = {
    {"bands", "The whole bands in a signature"},
    {"table_entries", "The entries in all tables"},
    {0},
};

static void report_counters(const void *opaque, hb_counters *counters)
{
    const banded_index *index = opaque;
    counters->add(counters, "bands", index->bands);
    counters->add(counters, "table_entries", (double)index->bands * index->tables.size);
}

const hb_algorithm hb_minhash_banded = {
    .version = HB_ALGORITHM_VERSION,
    .name = "minhash-banded",
    .summary = "Textbook MinHash LSH: a table for each band, and exact reranking",
    .space = HB_SPACE_JACCARD,
    .title = "banded MinHash",
    .params = params,
    .param_count = HB_COUNT(params),
    .resolve = resolve,
    .estimate_bytes = estimate_bytes,
    .predict_recall = predict_recall,
    .build = build,
    .destroy = destroy,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = close_cursor,
    .counters = counter_table,
    .report_counters = report_counters,
};
