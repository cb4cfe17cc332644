/* minhash-banded: the textbook's MinHash LSH (Leskovec, Rajaraman and Ullman, chapter 3).
 *
 * Each band of the signature has a table, keyed by the whole band. The candidates for a query are
 * the items that share a bucket with it. With independent hashes, an item of similarity J is one
 * with probability 1 - (1 - J^rows)^bands. `check` says how the candidates are then judged.
 *
 * A neighbour that lacks the element which won a row most likely has the query's runner-up there,
 * so `probes` also reads the buckets in which one row takes that value.
 *
 * The parameters are in banded/params.c, and the build is in banded/index.c. */
#include "algorithms/jaccard/banded/index.h"
#include "algorithms/support/jaccard/ranker.h"
#include "algorithms/support/join.h"

enum { CHECKED_AT_ONCE = 256, ROWS_AHEAD = 2 };

typedef struct {
    const hb_banded_index *index;
    hb_allocator *allocator;
    uint32_t probes;
    hb_sketcher sketcher;
    hb_candidates candidates;
    hb_ranker ranker;
    /* A query reads the tables in rounds: with its own signature, and then once for each probe. */
    uint32_t rounds;
    uint32_t *keys;        /* by round and band */
    hb_bucket *buckets;    /* for each key */
    hb_signatures records; /* by round */
} banded_cursor;

static void close_cursor(void *opaque)
{
    banded_cursor *cursor = opaque;
    hb_sketcher_close(&cursor->sketcher, cursor->allocator);
    hb_candidates_close(&cursor->candidates, cursor->allocator);
    hb_ranker_close(&cursor->ranker, cursor->allocator);
    hb_release(cursor->allocator, cursor->keys);
    hb_release(cursor->allocator, cursor->buckets);
    hb_release(cursor->allocator, cursor->records.values);
    hb_release(cursor->allocator, cursor);
}

static void *open_cursor(const void *opaque, const hb_value *values, hb_allocator *allocator,
                         hb_error *error)
{
    const hb_banded_index *index = opaque;
    const uint32_t wanted = (uint32_t)values[HB_BANDED_PROBES].integer;
    const uint32_t probes = wanted < index->rows ? wanted : index->rows;
    const size_t key_count = (size_t)index->bands * (1 + probes);
    banded_cursor *cursor = hb_allocate(allocator, 1, sizeof *cursor);
    if (!cursor) {
        return hb_out_of_memory(error);
    }
    *cursor = (banded_cursor){
        .index = index,
        .allocator = allocator,
        .probes = probes,
        .keys = hb_allocate(allocator, key_count, sizeof *cursor->keys),
        .buckets = hb_allocate(allocator, key_count, sizeof *cursor->buckets),
        .records = index->records,
    };
    cursor->records.values =
        hb_allocate(allocator, 1 + probes, (size_t)index->records.blocks * HB_BLOCK_BYTES);
    const bool has_room =
        cursor->keys && cursor->buckets && cursor->records.values &&
        hb_sketcher_open(&cursor->sketcher, index->family, allocator) &&
        hb_candidates_open(&cursor->candidates, index->problem->items.count, allocator) &&
        hb_ranker_open(&cursor->ranker, index->problem, allocator);
    cursor->ranker.digests = index->digests;
    return has_room ? cursor : hb_abandon(cursor, close_cursor, error);
}

static void swap_row(const hb_banded_index *index, hb_sketcher *sketcher, uint32_t row)
{
    for (size_t place = row; place < (size_t)index->bands * index->rows; place += index->rows) {
        const uint32_t least = sketcher->least[place];
        sketcher->least[place] = sketcher->second[place];
        sketcher->second[place] = least;
    }
}

static void hash_round(banded_cursor *cursor, uint32_t round)
{
    const hb_banded_index *index = cursor->index;
    hb_banded_keys(index, cursor->sketcher.least, cursor->keys + (size_t)round * index->bands);
    if (index->check != HB_BANDED_EXACT) {
        hb_banded_record(index, cursor->sketcher.least,
                         (uint32_t *)hb_signatures_row(&cursor->records, round));
    }
}

/* An empty set has no neighbours, and a set of one element no runner-up. */
static void hash_query(banded_cursor *cursor, hb_set query)
{
    cursor->rounds = query.size > 1 ? 1 + cursor->probes : query.size;
    hb_sketch(&cursor->sketcher, query, cursor->probes > 0);
    hash_round(cursor, 0);
    for (uint32_t round = 1; round < cursor->rounds; round++) {
        swap_row(cursor->index, &cursor->sketcher, round - 1);
        hash_round(cursor, round);
        swap_row(cursor->index, &cursor->sketcher, round - 1);
    }
}

/* Lists every row below `end` that shares a bucket with the query, each once. */
static void collect_candidates(banded_cursor *cursor, uint32_t end)
{
    const hb_buckets *tables = &cursor->index->tables;
    const uint32_t bands = cursor->index->bands;
    const size_t key_count = (size_t)cursor->rounds * bands;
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
        hb_candidates_add_tagged(&cursor->candidates, bucket.entries, bucket.count, bucket.tag,
                                 end);
    }
}

/* Ranks the candidates by how much of their records agrees with the query's. By signature, that
 * share is the estimate of J, and must meet the threshold. With no check, it is the number of
 * shared bands, and one is enough. */
static void check_records(banded_cursor *cursor, const hb_signatures *query)
{
    const hb_banded_index *index = cursor->index;
    const bool is_unchecked = index->check == HB_BANDED_UNCHECKED;
    const uint32_t rounds = is_unchecked ? cursor->rounds : 1;
    const uint32_t padding = index->records.blocks * HB_BLOCK_CELLS - index->record_values;
    const uint32_t least =
        is_unchecked ? 1 : hb_banded_least_matches(&index->problem->goal, index->record_values);
    for (size_t first = 0; first < cursor->candidates.count; first += CHECKED_AT_ONCE) {
        const uint32_t *rows = cursor->candidates.rows + first;
        const size_t count = hb_least(cursor->candidates.count - first, CHECKED_AT_ONCE);
        uint32_t matches[CHECKED_AT_ONCE], totals[CHECKED_AT_ONCE];
        memset(totals, 0, count * sizeof *totals);
        for (uint32_t round = 0; round < rounds; round++) {
            cursor->ranker.kernels->count_matches(&index->records, hb_signatures_row(query, round),
                                                  rows, count, matches);
            for (size_t i = 0; i < count; i++) {
                totals[i] += matches[i] - padding;
            }
        }
        for (size_t i = 0; i < count; i++) {
            if (totals[i] >= least) {
                hb_ranker_accept(&cursor->ranker, UINT32_MAX - totals[i], rows[i]);
            }
        }
    }
}

static void check_and_answer(banded_cursor *cursor, const hb_batch *batch, uint32_t query,
                             const hb_signatures *records)
{
    if (cursor->index->check == HB_BANDED_EXACT) {
        hb_ranker_examine(&cursor->ranker, cursor->candidates.rows, cursor->candidates.count);
    } else {
        check_records(cursor, records);
    }
    hb_ranker_answer(&cursor->ranker, batch, query, cursor->candidates.count);
}

static bool search(void *opaque, const hb_batch *batch, hb_error *error)
{
    (void)error;
    banded_cursor *cursor = opaque;
    for (uint32_t query = batch->first; query - batch->first < batch->count; query++) {
        hash_query(cursor, hb_items_set(batch->queries, query));
        hb_phase_end(batch->phases, HB_PHASE_HASH);

        hb_candidates_clear(&cursor->candidates, batch->own_rows[query]);
        collect_candidates(cursor, cursor->index->problem->items.count);
        hb_phase_end(batch->phases, HB_PHASE_CANDIDATES);

        hb_ranker_start(&cursor->ranker, hb_items_set(batch->queries, query));
        check_and_answer(cursor, batch, query, &cursor->records);
    }
    return true;
}

/* Lists the lower rows that share a bucket with an item. The build has noted where they start, so
 * the item is neither hashed again nor looked up. */
static void collect_mates(banded_cursor *cursor, uint32_t row)
{
    const hb_banded_index *index = cursor->index;
    const size_t size = index->tables.size;
    size_t count = 0;
    for (size_t band = 0; band < index->bands; band++) {
        const uint32_t *first = index->first_mates + band * size + row;
        const uint32_t *entries = index->tables.entries + band * size;
        const uint32_t later = first[row + ROWS_AHEAD < size ? ROWS_AHEAD : 0];
        __builtin_prefetch(first + HB_ALIGNMENT / sizeof *first);
        __builtin_prefetch(entries + (later == HB_NO_MATE ? 0 : later));
        cursor->buckets[count].entries = entries + (*first == HB_NO_MATE ? 0 : *first);
        count += *first != HB_NO_MATE;
    }
    hb_candidates candidates = cursor->candidates;
    for (size_t i = 0; i < count; i++) {
        const uint32_t *entry = cursor->buckets[i].entries;
        const uint32_t tag = *entry & index->tables.tag_mask;
        for (uint32_t mate = *entry ^ tag; mate != row; mate = *++entry ^ tag) {
            if (mate < row) {
                hb_candidates_add_one(&candidates, mate);
            }
        }
    }
    cursor->candidates.count = candidates.count;
}

static void search_lower_rows(void *opaque, const hb_batch *batch)
{
    banded_cursor *cursor = opaque;
    const hb_banded_index *index = cursor->index;
    for (uint32_t row = batch->first; row - batch->first < batch->count; row++) {
        const hb_set set = hb_items_set(batch->queries, row);
        hb_signatures records = cursor->records;
        hb_candidates_clear(&cursor->candidates, HB_NO_ITEM);
        if (!index->first_mates) {
            hash_query(cursor, set);
            collect_candidates(cursor, row);
        } else if (set.size > 0) {
            cursor->rounds = 1;
            records.values = index->records.values ? hb_signatures_row(&index->records, row) : NULL;
            collect_mates(cursor, row);
        }
        hb_ranker_start_join(&cursor->ranker, row);
        check_and_answer(cursor, batch, row, &records);
    }
}

static bool join(const hb_build *build, hb_pairs *pairs, uint64_t *candidates, hb_error *error)
{
    static const hb_joiner joiner = {open_cursor, search_lower_rows, close_cursor};
    hb_banded_index *index =
        hb_banded_build(build, build->params[HB_BANDED_PROBES].integer == 0, error);
    const bool done = index && hb_join_items(&joiner, index, build, pairs, candidates, error);
    if (index) {
        hb_banded_destroy(index);
    }
    return done;
}

static void *build_index(const hb_build *build, hb_error *error)
{
    return hb_banded_build(build, false, error);
}

static const hb_counter counter_table[] = {
    {"bands", "The whole bands in a signature"},
    {"table_entries", "The entries in all tables"},
    {0},
};

static void report_counters(const void *opaque, hb_counters *counters)
{
    const hb_banded_index *index = opaque;
    counters->add(counters, "bands", index->bands);
    counters->add(counters, "table_entries", (double)index->bands * index->tables.size);
}

const hb_algorithm hb_minhash_banded = {
    .version = HB_ALGORITHM_VERSION,
    .name = "minhash-banded",
    .summary = "Textbook MinHash LSH: a table for each band, and a check of the candidates",
    .space = HB_SPACE_JACCARD,
    .title = "banded MinHash",
    .params = hb_banded_params,
    .param_count = HB_BANDED_PARAM_COUNT,
    .later_params = (const char *const[]){"check", NULL},
    .resolve = hb_banded_resolve,
    .estimate_bytes = hb_banded_bytes,
    .predict_recall = hb_banded_predict_recall,
    .build = build_index,
    .destroy = hb_banded_destroy,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = close_cursor,
    .join = join,
    .counters = counter_table,
    .report_counters = report_counters,
};
