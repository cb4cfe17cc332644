/* minhash-basic: the basic LSH of Shen's "Multi-Probe LSH for Mining Co-Author Relationship"
 * (2023).
 *
 * 1. A set's signature holds its least element under each of `hashes` random permutations. Two
 *    sets agree in one place with probability J, their Jaccard similarity.
 * 2. The signature is cut into bands of `rows` places, and each band is added up.
 * 3. One more permutation sends each sum to a bucket, in a table that all bands share.
 * 4. The candidates for a query are the items in the buckets of its own sums. They are ranked by
 *    how many places of their signatures agree with the query's.
 *
 * Different bands often have one sum, and different sums one bucket. So recall depends on the
 * whole collection, and there is neither a guarantee nor a prediction.
 *
 * The parameters and their defaults, which are the article's, are in summed/params.c. */
#include "algorithms/jaccard/summed/steps.h"
#include "algorithms/support/jaccard/bands.h"

enum { RANKED_AT_ONCE = 512 };

static void sum_bands(const hb_summed_index *index, const void *signature, uint32_t *sums)
{
    const hb_permutations permutations = index->permutations;
    const size_t bands = index->bands, rows = index->rows;
    for (size_t band = 0; band < bands; band++) {
        uint64_t sum = 0;
        for (size_t place = band * rows; place < (band + 1) * rows; place++) {
            sum += hb_permutations_value(&permutations, signature, place);
            sum -= sum >= permutations.sum_range ? permutations.sum_range : 0;
        }
        sums[band] = (uint32_t)sum;
    }
}

/* Steps 1 and 2, for every item. `sums` goes by item and band. */
static void sign_items(hb_summed_index *index, uint32_t *sums, int threads)
{
    const hb_items *items = &index->problem->items;
#pragma omp parallel for num_threads(threads) schedule(dynamic, 256)
    for (uint32_t row = 0; row < items->count; row++) {
        _Alignas(HB_BLOCK_BYTES) char unkept[HB_MAX_HASHES * sizeof(uint32_t)];
        void *signature =
            index->signatures.values ? hb_signatures_row(&index->signatures, row) : unkept;
        hb_permutations_least(&index->permutations, hb_items_set(items, row), signature);
        sum_bands(index, signature, sums + (size_t)row * index->bands);
    }
}

/* Step 3, for one table. `keys` is laid out like `sums`, and may be the same array. */
static bool fill_table(hb_summed_index *index, uint32_t table, const uint32_t *sums, uint32_t *keys,
                       int threads)
{
    const hb_items *items = &index->problem->items;
    const size_t bands = index->bands;
#pragma omp parallel for num_threads(threads) schedule(guided)
    for (uint32_t row = 0; row < items->count; row++) {
        const size_t first = row * bands;
        if (hb_items_set(items, row).size > 0) {
            hb_permutations_buckets(&index->permutations, table, sums + first, bands, keys + first);
            continue;
        }
        for (size_t band = 0; band < bands; band++) {
            keys[first + band] = index->buckets; /* empty sets lie where no query reads */
        }
    }
    return hb_buckets_fill_together(&index->tables, table, keys, threads, index->allocator);
}

hb_summed_index *hb_basic_build(const hb_build *build, uint32_t table_count, hb_error *error)
{
    hb_summed_index *index = hb_summed_create(build, table_count, error);
    if (!index) {
        return NULL;
    }
    const size_t size = index->tables.size;
    const size_t sum_count = table_count > 1 ? 2 * size : size;
    uint32_t *sums = hb_allocate(build->allocator, sum_count, sizeof *sums);
    bool done = sums != NULL;
    if (done) {
        hb_first_touch(sums, sum_count * sizeof *sums, build->threads);
        hb_buckets_touch(&index->tables, build->threads);
        sign_items(index, sums, build->threads);
    }
    hb_phase_end(build->phases, HB_PHASE_HASH);
    for (uint32_t table = 0; done && table < table_count; table++) {
        done = fill_table(index, table, sums, table_count > 1 ? sums + size : sums, build->threads);
    }
    hb_release(build->allocator, sums);
    hb_phase_end(build->phases, HB_PHASE_INDEX);
    return done ? index : hb_abandon(index, hb_summed_destroy, error);
}

/* Step 4. */
void hb_basic_collect(hb_summed_cursor *cursor)
{
    const hb_summed_index *index = cursor->index;
    hb_candidates_clear(&cursor->read_buckets, HB_NO_ITEM);
    for (uint32_t band = 0; band < index->bands; band++) {
        hb_summed_read(cursor, 0,
                       hb_permutations_bucket(&index->permutations, 0, cursor->sums[band]));
    }
}

/* The estimate of J is matches / hashes. A match means that the two sets share an element, so an
 * item with one is a neighbour, and an item with none is left out. The padding always matches. */
static void rank_by_signature(hb_summed_cursor *cursor)
{
    const hb_summed_index *index = cursor->index;
    const uint32_t cells =
        index->signatures.blocks * HB_BLOCK_CELLS * (index->signatures.is_wide ? 1 : 2);
    const uint32_t padding = cells - index->hashes;
    hb_topk *top = &cursor->ranker.top;
    uint32_t matches[RANKED_AT_ONCE];
    for (size_t first = 0; first < cursor->candidates.count; first += RANKED_AT_ONCE) {
        const uint32_t *rows = cursor->candidates.rows + first;
        const size_t count = hb_least(cursor->candidates.count - first, RANKED_AT_ONCE);
        index->kernels->count_matches(&index->signatures, cursor->signature, rows, count, matches);
        for (size_t i = 0; i < count; i++) {
            if (cells - matches[i] <= top->bound && matches[i] > padding) {
                hb_topk_insert(top, cells - matches[i], rows[i]);
            }
        }
    }
}

bool hb_basic_search(void *cursor, const hb_batch *batch, hb_error *error)
{
    (void)error;
    hb_summed_cursor *summed = cursor;
    const hb_summed_index *index = summed->index;
    for (uint32_t query = batch->first; query - batch->first < batch->count; query++) {
        const hb_set set = hb_items_set(batch->queries, query);
        hb_permutations_least(&index->permutations, set, summed->signature);
        sum_bands(index, summed->signature, summed->sums);
        hb_phase_end(batch->phases, HB_PHASE_HASH);

        hb_candidates_clear(&summed->candidates, batch->own_rows[query]);
        if (set.size > 0) {
            summed->collect(summed);
        }
        hb_phase_end(batch->phases, HB_PHASE_CANDIDATES);

        hb_ranker_start(&summed->ranker, set);
        if (summed->ranks_exactly) {
            hb_ranker_examine(&summed->ranker, summed->candidates.rows, summed->candidates.count);
        } else {
            rank_by_signature(summed);
        }
        hb_ranker_answer(&summed->ranker, batch, query, summed->candidates.count);
    }
    return true;
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    return hb_summed_bytes(problem, params, 1);
}

static void *build(const hb_build *build, hb_error *error)
{
    return hb_basic_build(build, 1, error);
}

static void *open_cursor(const void *index, const hb_value *params, hb_allocator *allocator,
                         hb_error *error)
{
    return hb_summed_open(index, params, hb_basic_collect, allocator, error);
}

const hb_algorithm hb_minhash_basic = {
    .version = HB_ALGORITHM_VERSION,
    .name = "minhash-basic",
    .summary = "Shen's basic MinHash LSH: band sums in one shared table",
    .space = HB_SPACE_JACCARD,
    .title = "basic MinHash",
    .params = hb_summed_params,
    .param_count = HB_SUMMED_RANK + 1,
    .resolve = hb_summed_resolve,
    .estimate_bytes = estimate_bytes,
    .build = build,
    .open_cursor = open_cursor,
    HB_SUMMED_MEMBERS,
};
