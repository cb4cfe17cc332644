#include "algorithms/jaccard/ranker.h"

/* Covers every rounding between a fraction and a comparison with the floor. */
#define JUST_BELOW (1 - 0x1p-30)

enum { PREFETCHED_ELEMENTS = 256, OFFSETS_AHEAD = 12, ELEMENTS_AHEAD = 4 };

bool hb_ranker_open(hb_ranker *ranker, const hb_problem *problem, hb_allocator *allocator)
{
    const hb_goal *goal = &problem->goal;
    const bool has_threshold = goal->kind == HB_GOAL_WITHIN;
    *ranker = (hb_ranker){
        .items = &problem->items,
        .kernels = hb_set_kernels_select(),
        .threshold_numerator = has_threshold ? goal->threshold_numerator : 0,
        .threshold_denominator = has_threshold ? goal->threshold_denominator : 1,
        .bitmap = hb_allocate_zeroed(allocator, problem->items.universe / 32 + 1, sizeof(uint32_t)),
    };
    return ranker->bitmap && hb_topk_open(&ranker->top, goal->k, problem->items.count, allocator);
}

void hb_ranker_close(hb_ranker *ranker, hb_allocator *allocator)
{
    hb_release(allocator, ranker->bitmap);
    hb_topk_close(&ranker->top, allocator);
}

void hb_ranker_start(hb_ranker *ranker, hb_set query)
{
    hb_topk_clear(&ranker->top);
    ranker->query = query;
    ranker->floor =
        (double)ranker->threshold_numerator / (double)ranker->threshold_denominator * JUST_BELOW;
}

void hb_ranker_offer(hb_ranker *ranker, uint32_t row, uint32_t shared, uint32_t size)
{
    const uint32_t united = ranker->query.size + (size - shared);
    if (!hb_ranker_admits(ranker, shared, size) ||
        shared * ranker->threshold_denominator < united * ranker->threshold_numerator) {
        return;
    }
    hb_topk_offer(&ranker->top, hb_jaccard_score(shared, united, ranker->items->universe), row);
    const double floor = (double)(int64_t)(~ranker->top.bound / 2) * (0x1p-63 * JUST_BELOW);
    ranker->floor = floor > ranker->floor ? floor : ranker->floor;
}

static void mark_query(hb_ranker *ranker)
{
    const hb_set query = ranker->query;
    for (uint32_t i = 0; i < query.size; i++) {
        ranker->bitmap[query.elements[i] / 32] |= UINT32_C(1) << (query.elements[i] % 32);
    }
    ranker->is_marked = true;
}

static void unmark_query(hb_ranker *ranker)
{
    const hb_set query = ranker->query;
    for (uint32_t i = 0; i < query.size; i++) {
        ranker->bitmap[query.elements[i] / 32] = 0;
    }
    ranker->is_marked = false;
}

static inline bool size_fits(const hb_ranker *ranker, uint32_t size)
{
    return hb_ranker_admits(ranker, size < ranker->query.size ? size : ranker->query.size, size);
}

static inline void prefetch_set(const hb_ranker *ranker, uint32_t row)
{
    const hb_set set = hb_items_set(ranker->items, row);
    const uint32_t size = set.size < PREFETCHED_ELEMENTS ? set.size : PREFETCHED_ELEMENTS;
    for (uint32_t i = 0; i < size; i += HB_BLOCK_LANES) {
        __builtin_prefetch(set.elements + i);
    }
}

void hb_ranker_examine(hb_ranker *ranker, const uint32_t *rows, size_t count)
{
    if (count > 0 && !ranker->is_marked) {
        mark_query(ranker);
    }
    for (size_t i = 0; i < count && i < OFFSETS_AHEAD; i++) {
        __builtin_prefetch(ranker->items->offsets + rows[i]);
    }
    for (size_t i = 0; i < count; i++) {
        if (i + OFFSETS_AHEAD < count) {
            __builtin_prefetch(ranker->items->offsets + rows[i + OFFSETS_AHEAD]);
        }
        if (i + ELEMENTS_AHEAD < count) {
            prefetch_set(ranker, rows[i + ELEMENTS_AHEAD]);
        }
        const hb_set set = hb_items_set(ranker->items, rows[i]);
        if (size_fits(ranker, set.size)) {
            const uint32_t shared =
                ranker->kernels->count_members(ranker->bitmap, set.elements, set.size);
            hb_ranker_offer(ranker, rows[i], shared, set.size);
        }
    }
}

void hb_ranker_answer(hb_ranker *ranker, const hb_batch *batch, uint32_t query, uint32_t candidates)
{
    if (ranker->is_marked) {
        unmark_query(ranker);
    }
    hb_topk_sort(&ranker->top);
    batch->answer(batch, query, (hb_answer){ranker->top.rows, ranker->top.count, candidates});
    hb_phase_end(batch->phases, HB_PHASE_RANK);
}
