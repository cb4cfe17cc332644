#include "algorithms/jaccard/summed.h"

enum { CHUNK = 512 };

void hb_summed_close(void *cursor)
{
    hb_summed_cursor *summed = cursor;
    hb_candidates_close(&summed->candidates, summed->allocator);
    hb_candidates_close(&summed->read_buckets, summed->allocator);
    hb_ranker_close(&summed->ranker, summed->allocator);
    hb_release(summed->allocator, summed->signature);
    hb_release(summed->allocator, summed->sums);
    hb_release(summed->allocator, summed);
}

hb_summed_cursor *hb_summed_open(const hb_summed_index *index, const hb_value *params,
                                 hb_summed_collector *collect, hb_allocator *allocator,
                                 hb_error *error)
{
    const hb_problem *problem = index->problem;
    hb_summed_cursor *cursor = hb_allocate(allocator, 1, sizeof *cursor);
    if (cursor) {
        *cursor = (hb_summed_cursor){
            .index = index,
            .allocator = allocator,
            .collect = collect,
            .ranks_exactly = params[HB_SUMMED_RANK].integer == HB_RANK_EXACT ||
                             problem->goal.kind == HB_GOAL_WITHIN,
            .signature = hb_allocate(allocator, index->signatures.blocks, HB_BLOCK_BYTES),
            .sums = hb_allocate(allocator, index->bands, sizeof *cursor->sums),
        };
        if (cursor->signature && cursor->sums &&
            hb_candidates_open(&cursor->candidates, problem->items.count, allocator) &&
            hb_candidates_open(&cursor->read_buckets, index->buckets, allocator) &&
            hb_ranker_open(&cursor->ranker, problem, allocator)) {
            return cursor;
        }
        hb_summed_close(cursor);
    }
    (void)hb_fail_memory(error);
    return NULL;
}

void hb_summed_read(hb_summed_cursor *cursor, uint32_t table, uint32_t bucket)
{
    if (hb_candidates_add_one(&cursor->read_buckets, bucket)) {
        const hb_bucket found = hb_buckets_find(&cursor->index->tables, table, bucket);
        hb_candidates_add(&cursor->candidates, found.entries, found.count);
    }
}

/* The estimate of J is matches / hashes. A match under a permutation is a shared element, so an
 * item with one is a neighbour, and an item with none is left out. */
static void rank_by_signature(hb_summed_cursor *cursor)
{
    const hb_summed_index *index = cursor->index;
    const uint32_t lanes =
        index->signatures.blocks * HB_BLOCK_LANES * (index->signatures.is_wide ? 1 : 2);
    const uint32_t padding = lanes - index->hashes;
    hb_topk *top = &cursor->ranker.top;
    uint32_t matches[CHUNK];
    for (size_t first = 0; first < cursor->candidates.count; first += CHUNK) {
        const uint32_t *rows = cursor->candidates.rows + first;
        const size_t left = cursor->candidates.count - first;
        const size_t count = left < CHUNK ? left : CHUNK;
        index->kernels->count_matches(&index->signatures, cursor->signature, rows, count, matches);
        for (size_t i = 0; i < count; i++) {
            if (lanes - matches[i] <= top->bound && matches[i] > padding) {
                hb_topk_insert(top, lanes - matches[i], rows[i]);
            }
        }
    }
}

bool hb_summed_search(void *cursor, const hb_batch *batch, hb_error *error)
{
    (void)error;
    hb_summed_cursor *summed = cursor;
    const hb_summed_index *index = summed->index;
    for (uint32_t query = batch->first; query - batch->first < batch->count; query++) {
        const hb_set set = hb_items_set(batch->queries, query);
        index->kernels->least_of_rows(&index->permutations, set.elements, set.size,
                                      summed->signature);
        hb_summed_band_sums(index, summed->signature, summed->sums);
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
