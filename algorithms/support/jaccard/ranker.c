#include "algorithms/support/jaccard/ranker.h"

#include "algorithms/support/kernels/hamming.h"

/* Covers every rounding between a fraction and a comparison with the floor. */
#define JUST_BELOW (1 - 0x1p-30)

enum { CHUNK = 32, PREFETCHED_ELEMENTS = 128, ELEMENTS_AHEAD = 3, FEWEST_FOR_DIGESTS = 3 };

double hb_goal_floor(const hb_goal *goal)
{
    return goal->kind == HB_GOAL_WITHIN
               ? (double)goal->threshold_numerator / goal->threshold_denominator * JUST_BELOW
               : 0;
}

bool hb_ranker_open(hb_ranker *ranker, const hb_problem *problem, hb_allocator *allocator)
{
    const hb_goal *goal = &problem->goal;
    const bool has_threshold = goal->kind == HB_GOAL_WITHIN;
    *ranker = (hb_ranker){
        .items = &problem->items,
        .kernels = hb_set_kernels_now(),
        .threshold_numerator = has_threshold ? goal->threshold_numerator : 0,
        .threshold_denominator = has_threshold ? goal->threshold_denominator : 1,
        .first_floor = hb_goal_floor(goal),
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
    ranker->joining_row = HB_NO_ITEM;
    ranker->floor = ranker->first_floor;
}

void hb_ranker_start_join(hb_ranker *ranker, uint32_t row)
{
    hb_ranker_start(ranker, hb_items_set(ranker->items, row));
    ranker->joining_row = row;
}

void hb_ranker_offer(hb_ranker *ranker, uint32_t row, uint32_t shared, uint32_t size)
{
    const uint32_t united = ranker->query.size + (size - shared);
    if (!hb_ranker_admits(ranker, shared, size) ||
        shared * ranker->threshold_denominator < united * ranker->threshold_numerator) {
        return;
    }
    hb_ranker_accept(ranker, hb_jaccard_score(shared, united, ranker->items->universe), row);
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

typedef struct {
    uint32_t count;
    uint32_t rows[CHUNK];
    hb_set sets[CHUNK];
} shortlist;

/* Keeps the items whose sizes allow them into the answer. */
static void filter_by_size(const hb_ranker *ranker, const uint32_t *rows, size_t count,
                           shortlist *kept)
{
    const uint32_t smallest = hb_ranker_least_shared(ranker, 0);
    const uint32_t largest = hb_ranker_largest_size(ranker, ranker->query.size);
    hb_set sets[CHUNK];
    for (size_t i = 0; i < count; i++) {
        sets[i] = hb_items_set(ranker->items, rows[i]);
    }
    uint32_t size = 0;
    for (size_t i = 0; i < count; i++) {
        kept->rows[size] = rows[i];
        kept->sets[size] = sets[i];
        size += (sets[i].size >= smallest) & (sets[i].size <= largest);
    }
    kept->count = size;
}

/* Keeps the items whose digests do: sets that differ in d elements share half of the rest. */
static void filter_by_digest(const hb_ranker *ranker, const hb_set_digest *query, shortlist *kept)
{
    const hb_row_list digests = {ranker->digests, sizeof *query, query, kept->rows, kept->count};
    uint32_t bits[CHUNK];
    hb_hamming_kernels_now()->hamming(&digests, bits);
    uint32_t size = 0;
    for (size_t i = 0; i < digests.count; i++) {
        const hb_set set = kept->sets[i];
        const uint32_t shared = (uint32_t)(((uint64_t)ranker->query.size + set.size - bits[i]) / 2);
        kept->rows[size] = kept->rows[i];
        kept->sets[size] = set;
        size += hb_ranker_admits(ranker, shared, set.size);
    }
    kept->count = size;
}

static void intersect(hb_ranker *ranker, const shortlist *kept)
{
    for (uint32_t i = 0; i < kept->count; i++) {
        __builtin_prefetch(kept->sets[i].elements);
        __builtin_prefetch(kept->sets[i].elements + kept->sets[i].size - 1);
    }
    if (kept->count > 0 && !ranker->is_marked) {
        mark_query(ranker);
    }
    uint32_t shared[CHUNK];
    for (uint32_t i = 0; i < kept->count; i++) {
        if (i + ELEMENTS_AHEAD < kept->count) {
            const hb_set later = kept->sets[i + ELEMENTS_AHEAD];
            for (uint32_t at = HB_BLOCK_CELLS; at < later.size && at < PREFETCHED_ELEMENTS;
                 at += HB_BLOCK_CELLS) {
                __builtin_prefetch(later.elements + at);
            }
        }
        shared[i] = ranker->kernels->count_members(ranker->bitmap, kept->sets[i].elements,
                                                   kept->sets[i].size);
    }
    for (uint32_t i = 0; i < kept->count; i++) {
        if (hb_ranker_admits(ranker, shared[i], kept->sets[i].size)) {
            hb_ranker_offer(ranker, kept->rows[i], shared[i], kept->sets[i].size);
        }
    }
}

void hb_ranker_examine(hb_ranker *ranker, const uint32_t *rows, size_t count)
{
    const bool is_joining = ranker->joining_row != HB_NO_ITEM;
    const bool uses_digests = ranker->digests && count >= (is_joining ? 1 : FEWEST_FOR_DIGESTS);
    const hb_set_digest digest = !uses_digests ? (hb_set_digest){{0}}
                                 : is_joining  ? ranker->digests[ranker->joining_row]
                                               : hb_set_digest_of(ranker->query);
    for (size_t first = 0; first < count; first += CHUNK) {
        const size_t end = count - first < CHUNK ? count : first + CHUNK;
        shortlist kept;
        filter_by_size(ranker, rows + first, end - first, &kept);
        for (size_t i = end; i < count && i < end + CHUNK; i++) {
            __builtin_prefetch(ranker->items->offsets + rows[i]);
            if (uses_digests) {
                __builtin_prefetch(ranker->digests + rows[i]);
            }
        }
        if (uses_digests) {
            filter_by_digest(ranker, &digest, &kept);
        }
        intersect(ranker, &kept);
    }
}

void hb_ranker_answer(hb_ranker *ranker, const hb_batch *batch, uint32_t query, uint32_t candidates)
{
    if (ranker->is_marked) {
        unmark_query(ranker);
    }
    if (ranker->joining_row == HB_NO_ITEM) {
        hb_topk_sort(&ranker->top);
    }
    batch->answer(batch, query, (hb_answer){ranker->top.rows, ranker->top.count, candidates});
    hb_phase_end(batch->phases, HB_PHASE_RANK);
}
