/* A search as it was written for vtable version 1: it scans a random share of the items. */
#include <stdlib.h>

#include <hashbench/algorithm.h>
#include <hashbench/random.h>

#include "fenced.h"

enum { SHARE, REVERSED };

static const hb_param params[] = {
    [SHARE] = {.name = "share",
               .type = HB_PARAM_REAL,
               .fallback = 0.5,
               .minimum = 0,
               .maximum = 1,
               .query_time = true,
               .help = "The share of the items that a query examines"},
    /* A second entry holds the size of hb_param and hb_value. */
    [REVERSED] = {.name = "reversed",
                  .type = HB_PARAM_BOOLEAN,
                  .help = "Whether the sample starts at the other end"},
};

/* Read-only once built, since several threads search it at once. */
typedef struct {
    const hb_problem *problem;
    hb_allocator *allocator;
    uint32_t order[]; /* the rows, shuffled */
} sample_index;

/* Whatever a search writes. */
typedef struct {
    const sample_index *index;
    hb_allocator *allocator;
    uint32_t sample_size;
    uint64_t *found; /* distance << 32 | row, which sorts as answers must */
    uint32_t *rows;
} sample_cursor;

static double estimate_bytes(const hb_problem *problem, const hb_value *values)
{
    (void)values;
    return (double)(sizeof(sample_index) + problem->items.count * sizeof(uint32_t));
}

static double predict_recall(const hb_problem *problem, const hb_value *values, double distance)
{
    (void)problem;
    (void)distance;
    return values[SHARE].real;
}

static void *build(const hb_build *request, hb_error *error)
{
    const size_t bytes = (size_t)estimate_bytes(request->problem, request->params);
    sample_index *index = hb_allocate(request->allocator, 1, bytes);
    if (!index) {
        hb_fail_memory(error);
        return NULL;
    }
    index->problem = request->problem;
    index->allocator = request->allocator;
    hb_random random = hb_random_stream(request->seed, 0);
    hb_random_permutation(&random, index->order, request->problem->items.count);
    for (uint32_t i = 0, count = request->problem->items.count;
         request->params[REVERSED].integer && i < count / 2; i++) {
        const uint32_t row = index->order[i];
        index->order[i] = index->order[count - 1 - i];
        index->order[count - 1 - i] = row;
    }
    return index;
}

static void destroy(void *handle)
{
    sample_index *index = handle;
    hb_release(index->allocator, index);
}

static void close_cursor(void *handle)
{
    sample_cursor *cursor = handle;
    hb_release(cursor->allocator, cursor->found);
    hb_release(cursor->allocator, cursor->rows);
    hb_release(cursor->allocator, cursor);
}

static void *open_cursor(const void *handle, const hb_value *values, hb_allocator *allocator,
                         hb_error *error)
{
    const sample_index *index = handle;
    const uint32_t size = (uint32_t)(values[SHARE].real * index->problem->items.count);
    sample_cursor *cursor = hb_allocate(allocator, 1, sizeof *cursor);
    if (cursor) {
        *cursor =
            (sample_cursor){index, allocator, size, hb_allocate(allocator, size, sizeof(uint64_t)),
                            hb_allocate(allocator, size, sizeof(uint32_t))};
        if (cursor->found && cursor->rows) {
            return cursor;
        }
        close_cursor(cursor);
    }
    hb_fail_memory(error);
    return NULL;
}

/* The Hamming space holds binary codes, and integer vectors under L1. */
static uint32_t distance(const hb_items *queries, uint32_t query, const hb_items *items,
                         uint32_t row)
{
    uint32_t sum = 0;
    if (items->kind == HB_ITEMS_CODES) {
        for (uint32_t word = 0; word < (items->bits + 63) / 64; word++) {
            sum += (uint32_t)__builtin_popcountll(hb_items_code(queries, query)[word] ^
                                                  hb_items_code(items, row)[word]);
        }
        return sum;
    }
    for (uint32_t dimension = 0; dimension < items->dimensions; dimension++) {
        const uint32_t a = hb_items_component(queries, query, dimension);
        const uint32_t b = hb_items_component(items, row, dimension);
        sum += a > b ? a - b : b - a;
    }
    return sum;
}

static int compare(const void *left, const void *right)
{
    const uint64_t a = *(const uint64_t *)left;
    const uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

static hb_answer answer_query(sample_cursor *cursor, const hb_batch *batch, uint32_t query)
{
    const hb_problem *problem = cursor->index->problem;
    const hb_goal *goal = &problem->goal;
    const uint32_t farthest = goal->kind == HB_GOAL_NEAREST ? UINT32_MAX : goal->radius;
    hb_answer answer = {.rows = cursor->rows};
    for (uint32_t i = 0; i < cursor->sample_size; i++) {
        const uint32_t row = cursor->index->order[i];
        if (row != batch->own_rows[query]) {
            const uint64_t apart = distance(batch->queries, query, &problem->items, row);
            cursor->found[answer.count] = apart << 32 | row;
            answer.count += apart <= farthest;
            answer.candidates++;
        }
    }
    qsort(cursor->found, answer.count, sizeof *cursor->found, compare);
    if (goal->k > 0 && answer.count > goal->k) {
        answer.count = goal->k;
    }
    for (uint32_t i = 0; i < answer.count; i++) {
        cursor->rows[i] = (uint32_t)cursor->found[i];
    }
    return answer;
}

static bool search(void *cursor, const hb_batch *batch, hb_error *error)
{
    (void)error;
    for (uint32_t query = batch->first; query < batch->first + batch->count; query++) {
        batch->answer(batch, query, answer_query(cursor, batch, query));
    }
    return true;
}

static const hb_algorithm sample_scan = {
    .version = HB_ALGORITHM_VERSION,
    .name = "old-search",
    .summary = "Scans a random share of the items",
    .space = HB_SPACE_HAMMING,
    .params = params,
    .param_count = HB_COUNT(params),
    .estimate_bytes = estimate_bytes,
    .predict_recall = predict_recall,
    .build = build,
    .destroy = destroy,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = close_cursor,
};

__attribute__((constructor)) static void load(void)
{
    export_fenced(&sample_scan);
}
