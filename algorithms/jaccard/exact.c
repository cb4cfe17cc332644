/* jaccard-exact: walks the inverted lists of the query's elements, and counts each item's overlap.
 *
 * Nearly all the work of doing so lies in the longest lists, and two exact shortcuts avoid them.
 * - Short lists come first. Once the unread lists are too few to lift an unseen item into the
 *   answer, reading stops, and the items still in doubt are intersected with the query. This is
 *   the prefix filter of similarity joins.
 * - The most frequent elements are counted from the items' masks. Items that share nothing else
 *   are found by scanning the masks of those sizes that could still qualify.
 *
 * Its self-join needs no full index, and is in exact/join.c. */
#include "algorithms/jaccard/exact/cursor.h"
#include "algorithms/jaccard/exact/prefixes.h"

typedef struct {
    const hb_problem *problem;
    hb_allocator *allocator;
    hb_inverted lists;
} exact_index;

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    (void)params;
    return sizeof(exact_index) + hb_inverted_bytes(&problem->items);
}

static void destroy(void *opaque)
{
    exact_index *index = opaque;
    hb_inverted_free(&index->lists, index->allocator);
    hb_release(index->allocator, index);
}

static void *build(const hb_build *build, hb_error *error)
{
    exact_index *index = hb_allocate(build->allocator, 1, sizeof *index);
    if (!index) {
        return hb_out_of_memory(error);
    }
    *index = (exact_index){.problem = build->problem, .allocator = build->allocator};
    const bool has_room = hb_inverted_build(&index->lists, build);
    hb_phase_end(build->phases, HB_PHASE_INDEX);
    return has_room ? index : hb_abandon(index, destroy, error);
}

static void close_cursor(void *opaque)
{
    hb_exact_cursor *cursor = opaque;
    hb_ranker_close(&cursor->ranker, cursor->allocator);
    hb_topk_close(&cursor->leaders, cursor->allocator);
    hb_release(cursor->allocator, cursor->counts);
    hb_release(cursor->allocator, cursor->seen);
    hb_release(cursor->allocator, cursor->elements);
    hb_release(cursor->allocator, cursor);
}

static void *open_cursor(const void *opaque, const hb_value *params, hb_allocator *allocator,
                         hb_error *error)
{
    (void)params;
    const exact_index *index = opaque;
    const hb_items *items = &index->problem->items;
    const uint32_t k = index->problem->goal.k;
    hb_exact_cursor *cursor = hb_allocate(allocator, 1, sizeof *cursor);
    if (!cursor) {
        return hb_out_of_memory(error);
    }
    *cursor = (hb_exact_cursor){
        .lists = &index->lists,
        .allocator = allocator,
        .counts = hb_allocate_zeroed(allocator, items->count, sizeof *cursor->counts),
        .seen = hb_allocate(allocator, (size_t)items->count + 1, sizeof *cursor->seen),
        .elements = hb_allocate(allocator, items->universe, sizeof *cursor->elements),
    };
    const bool has_room = cursor->counts && cursor->seen && cursor->elements &&
                          hb_topk_open(&cursor->leaders, k + k / 2 + 1, items->count, allocator) &&
                          hb_ranker_open(&cursor->ranker, index->problem, allocator);
    return has_room ? cursor : hb_abandon(cursor, close_cursor, error);
}

static void clear_counts(hb_exact_cursor *cursor, uint32_t own_row)
{
    if (cursor->needs_sweep) {
        memset(cursor->counts, 0, cursor->ranker.items->count * sizeof *cursor->counts);
        return;
    }
    for (uint32_t i = 0; i < cursor->seen_count; i++) {
        cursor->counts[cursor->seen[i]] = 0;
    }
    if (own_row != HB_NO_ITEM) {
        cursor->counts[cursor->lists->positions[own_row]] = 0;
    }
}

static bool search(void *opaque, const hb_batch *batch, hb_error *error)
{
    (void)error;
    hb_exact_cursor *cursor = opaque;
    for (uint32_t query = batch->first; query - batch->first < batch->count; query++) {
        const uint32_t own_row = batch->own_rows[query];
        hb_ranker_start(&cursor->ranker, hb_items_set(batch->queries, query));
        if (own_row != HB_NO_ITEM) {
            cursor->counts[cursor->lists->positions[own_row]] = HB_SETTLED;
        }
        const uint32_t unread = hb_exact_count(cursor);
        hb_phase_end(batch->phases, HB_PHASE_CANDIDATES);
        const uint32_t examined = hb_exact_rank(cursor, unread);
        clear_counts(cursor, own_row);
        hb_ranker_answer(&cursor->ranker, batch, query, examined);
    }
    return true;
}

static const hb_counter counter_table[] = {
    {"table_entries", "The entries in all tables"},
    {"longest_list", "The number of items that hold the most frequent element"},
    {0},
};

static void report_counters(const void *opaque, hb_counters *counters)
{
    const exact_index *index = opaque;
    const hb_inverted *lists = &index->lists;
    counters->add(counters, "table_entries", (double)lists->starts[index->problem->items.universe]);
    counters->add(counters, "longest_list", lists->longest_list);
}

const hb_algorithm hb_jaccard_exact = {
    .version = HB_ALGORITHM_VERSION,
    .name = "jaccard-exact",
    .summary = "An inverted index with overlap counts, which skips lists that cannot matter",
    .space = HB_SPACE_JACCARD,
    .role = HB_ROLE_BASELINE,
    .guarantees = HB_EXACT | HB_NO_FALSE_NEGATIVES,
    .estimate_bytes = estimate_bytes,
    .build = build,
    .destroy = destroy,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = close_cursor,
    .join = hb_prefix_join,
    .counters = counter_table,
    .report_counters = report_counters,
};
