/* The baseline: every item is compared with every query. The items are transposed into blocks, and
 * a group of queries shares each block while it is in the cache. */
#include "algorithms/support/hamming/layout.h"
#include "algorithms/support/join.h"
#include "algorithms/support/memory.h"
#include "hashbench/algorithm.h"

enum {
    LARGEST_GROUP = 256,
    GROUP_CELLS = 1 << 20, /* long queries or answers make the group smaller */
    MOST_BITS = 1 << 28,   /* places in a block of slices are 32-bit numbers */
};

typedef struct {
    const hb_problem *problem;
    hb_allocator *allocator;
    const hb_row_layout *layout;
    hb_block_shape block;
    char *blocks;
} exact_index;

typedef struct {
    const exact_index *index;
    hb_allocator *allocator;
    uint32_t group_size;
    bool is_joining; /* so that a query wants only the rows below its own */
    hb_scan_query group[LARGEST_GROUP];
    uint32_t *cells;
    hb_topk answers; /* shared out among the group, or lent whole to one query */
} exact_cursor;

static const hb_row_layout *layout_for(const hb_items *items)
{
    return items->kind == HB_ITEMS_CODES ? &hb_layout_slices : &hb_layout_tiles;
}

static size_t block_count(const hb_items *items, hb_block_shape block)
{
    return hb_round_up(items->count, block.rows) / block.rows;
}

static bool resolve(const hb_problem *problem, hb_value *params, char note[256], hb_error *error)
{
    (void)params;
    (void)note;
    return problem->items.kind != HB_ITEMS_CODES || problem->items.bits <= MOST_BITS ||
           hb_fail_input(error, "codes of %u bits are too long to scan; the limit is %d",
                         problem->items.bits, MOST_BITS);
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    (void)params;
    const hb_block_shape block = layout_for(&problem->items)->shape(&problem->items);
    return sizeof(exact_index) + (double)block_count(&problem->items, block) * (double)block.bytes;
}

static void destroy(void *index)
{
    exact_index *exact = index;
    if (exact) {
        hb_release(exact->allocator, exact->blocks);
        hb_release(exact->allocator, exact);
    }
}

static void *build_index(const hb_build *build, hb_error *error)
{
    const hb_items *items = &build->problem->items;
    const hb_row_layout *layout = layout_for(items);
    const hb_block_shape block = layout->shape(items);
    const size_t count = block_count(items, block);
    exact_index *index = hb_allocate(build->allocator, 1, sizeof *index);
    if (!index) {
        return hb_out_of_memory(error);
    }
    *index = (exact_index){build->problem, build->allocator, layout, block,
                           hb_allocate_zeroed(build->allocator, count, block.bytes)};
    if (!index->blocks) {
        return hb_abandon(index, destroy, error);
    }
    hb_first_touch(index->blocks, count * block.bytes, build->threads);
#pragma omp parallel for num_threads(build->threads) schedule(dynamic, 8)
    for (size_t i = 0; i < count; i++) {
        layout->arrange(items, (uint32_t)(i * block.rows), index->blocks + i * block.bytes);
    }
    hb_phase_end(build->phases, HB_PHASE_INDEX);
    return index;
}

/* Where the goal sets no limit, this is a guess; a query that needs more is repeated alone. */
static uint32_t answer_size(const hb_problem *problem)
{
    const uint32_t count = problem->items.count > 0 ? problem->items.count : 1;
    return hb_least(problem->goal.k > 0 ? problem->goal.k : 1024 + count / 1024, count);
}

static void close_cursor(void *cursor)
{
    exact_cursor *exact = cursor;
    hb_topk_close(&exact->answers, exact->allocator);
    hb_release(exact->allocator, exact->cells);
    hb_release(exact->allocator, exact);
}

static void *open_cursor(const void *index, const hb_value *params, hb_allocator *allocator,
                         hb_error *error)
{
    (void)params;
    const exact_index *exact = index;
    const hb_problem *problem = exact->problem;
    const size_t each = exact->block.query_cells + answer_size(problem);
    const uint32_t group_size = hb_least(GROUP_CELLS / each + 1, LARGEST_GROUP);
    uint32_t answers = group_size * answer_size(problem);
    if (problem->goal.k == 0 && answers < problem->items.count) {
        answers = problem->items.count;
    }
    exact_cursor *cursor = hb_allocate(allocator, 1, sizeof *cursor);
    if (!cursor) {
        return hb_out_of_memory(error);
    }
    *cursor = (exact_cursor){.index = exact, .allocator = allocator, .group_size = group_size};
    cursor->cells = hb_allocate(allocator, group_size, exact->block.query_cells * sizeof(uint32_t));
    const bool has_room = cursor->cells && hb_topk_open(&cursor->answers, 0, answers, allocator);
    return has_room ? cursor : hb_abandon(cursor, close_cursor, error);
}

static void start_query(exact_cursor *cursor, const hb_batch *batch, uint32_t row, size_t member,
                        uint32_t capacity)
{
    const exact_index *index = cursor->index;
    hb_scan_query *query = &cursor->group[member];

    query->own_row = hb_batch_own_row(batch, row);
    query->bound = hb_goal_farthest(&index->problem->goal);
    query->top = (hb_topk){.scores = cursor->answers.scores + member * capacity,
                           .rows = cursor->answers.rows + member * capacity,
                           .capacity = capacity};
    hb_topk_clear(&query->top);
    query->cells = cursor->cells + member * index->block.query_cells;
    index->layout->prepare(batch->queries, row, query);
}

/* While the queries pass over one block, a few at a time, the next is fetched in as many parts. */
static void scan_blocks(const exact_index *index, hb_scan_query *queries, uint32_t count,
                        uint32_t end_row)
{
    enum { AT_ONCE = 8, LINE = 64 };
    const hb_items *items = &index->problem->items;
    const size_t bytes = index->block.bytes;
    const size_t part = count < AT_ONCE ? 0 : bytes * AT_ONCE / count;
    const char *block = index->blocks;
    for (uint64_t first = 0; first < end_row; first += index->block.rows, block += bytes) {
        const uint32_t rows = hb_least(items->count - first, index->block.rows);
        size_t fetched = first + rows < end_row ? 0 : bytes;
        for (uint32_t done = 0; done < count; done += AT_ONCE) {
            for (size_t end = fetched + part; fetched < end && fetched < bytes; fetched += LINE) {
                __builtin_prefetch(block + bytes + fetched, 0, 2);
            }
            index->layout->scan(items, block, (uint32_t)first, rows, queries + done,
                                hb_least(count - done, AT_ONCE));
        }
    }
}

static void give_answer(const exact_cursor *cursor, const hb_batch *batch, uint32_t row,
                        hb_scan_query *query)
{
    hb_topk *top = &query->top;
    if (cursor->is_joining) {
        uint32_t lower = 0;
        for (uint32_t i = 0; i < top->count; i++) {
            top->rows[lower] = top->rows[i];
            lower += top->rows[i] < row;
        }
        batch->answer(batch, row, (hb_answer){top->rows, lower, row});
        return;
    }
    const uint32_t examined = cursor->index->problem->items.count - (query->own_row != HB_NO_ITEM);
    hb_topk_sort(top);
    batch->answer(batch, row, (hb_answer){top->rows, top->count, examined});
}

static void search_group(exact_cursor *cursor, const hb_batch *batch, uint32_t first,
                         uint32_t count)
{
    const hb_problem *problem = cursor->index->problem;
    const uint32_t capacity = answer_size(problem);
    const uint32_t end_row = cursor->is_joining ? first + count : problem->items.count;
    for (uint32_t i = 0; i < count; i++) {
        start_query(cursor, batch, first + i, i, capacity);
    }
    scan_blocks(cursor->index, cursor->group, count, end_row);

    const bool may_overflow = problem->goal.k == 0 && capacity < problem->items.count;
    uint32_t repeats[LARGEST_GROUP];
    uint32_t repeat_count = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (may_overflow && cursor->group[i].top.count == capacity) {
            repeats[repeat_count++] = first + i;
        } else {
            give_answer(cursor, batch, first + i, &cursor->group[i]);
        }
    }
    for (uint32_t i = 0; i < repeat_count; i++) {
        start_query(cursor, batch, repeats[i], 0, problem->items.count);
        scan_blocks(cursor->index, cursor->group, 1, end_row);
        give_answer(cursor, batch, repeats[i], cursor->group);
    }
}

static bool search(void *cursor, const hb_batch *batch, hb_error *error)
{
    (void)error;
    exact_cursor *exact = cursor;
    for (uint64_t done = 0; done < batch->count; done += exact->group_size) {
        search_group(exact, batch, batch->first + (uint32_t)done,
                     hb_least(batch->count - done, exact->group_size));
    }
    hb_phase_end(batch->phases, HB_PHASE_RANK);
    return true;
}

static void search_lower_rows(void *cursor, const hb_batch *batch)
{
    ((exact_cursor *)cursor)->is_joining = true;
    search(cursor, batch, NULL);
}

static bool join(const hb_build *build, hb_pairs *pairs, uint64_t *candidates, hb_error *error)
{
    static const hb_joiner joiner = {open_cursor, search_lower_rows, close_cursor};
    void *index = build_index(build, error);
    const bool done = index && hb_join_items(&joiner, index, build, pairs, candidates, error);
    destroy(index);
    return done;
}

const hb_algorithm hb_hamming_exact = {
    .version = HB_ALGORITHM_VERSION,
    .name = "hamming-exact",
    .summary = "A scan of every code or vector; the exact baseline",
    .space = HB_SPACE_HAMMING,
    .role = HB_ROLE_BASELINE,
    .guarantees = HB_EXACT | HB_NO_FALSE_NEGATIVES,
    .resolve = resolve,
    .estimate_bytes = estimate_bytes,
    .build = build_index,
    .destroy = destroy,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = close_cursor,
    .join = join,
};
