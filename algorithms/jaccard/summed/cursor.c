#include "algorithms/jaccard/summed/cursor.h"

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
    if (!cursor) {
        return hb_out_of_memory(error);
    }
    *cursor = (hb_summed_cursor){
        .index = index,
        .allocator = allocator,
        .collect = collect,
        .ranks_exactly =
            params[HB_SUMMED_RANK].integer == HB_RANK_EXACT || problem->goal.kind == HB_GOAL_WITHIN,
        .signature = hb_allocate(allocator, index->signatures.blocks, HB_BLOCK_BYTES),
        .sums = hb_allocate(allocator, index->bands, sizeof *cursor->sums),
    };
    const bool has_room =
        cursor->signature && cursor->sums &&
        hb_candidates_open(&cursor->candidates, problem->items.count, allocator) &&
        hb_candidates_open(&cursor->read_buckets, index->buckets, allocator) &&
        hb_ranker_open(&cursor->ranker, problem, allocator);
    return has_room ? cursor : hb_abandon(cursor, hb_summed_close, error);
}

void hb_summed_read(hb_summed_cursor *cursor, uint32_t table, uint32_t bucket)
{
    if (hb_candidates_add_one(&cursor->read_buckets, bucket)) {
        const hb_bucket found = hb_buckets_find(&cursor->index->tables, table, bucket);
        hb_candidates_add(&cursor->candidates, found.entries, found.count);
    }
}
