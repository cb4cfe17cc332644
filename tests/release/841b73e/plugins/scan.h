/* A search as it was written for vtable version 2: it scans the rows but for one in
 * every `skip`. The including file defines `distance` and `is_within`, and the vtable. */
#include <stdatomic.h>
#include <stdlib.h>

#include <hashbench/algorithm.h>

#include "../../plugins/fenced.h"

static double distance(const hb_items *queries, uint32_t query, const hb_items *items,
                       uint32_t row);
static bool is_within(const hb_goal *goal, double apart);

enum { SKIP, OFFSET };

static const hb_param params[] = {
    [SKIP] = {.name = "skip",
              .fallback = 5,
              .minimum = 2,
              .maximum = 1000,
              .help = "One row in so many is never examined"},
    [OFFSET] = {.name = "offset", .maximum = 1000, .help = "Which row that is"},
};

typedef struct {
    const hb_problem *problem;
    hb_allocator *allocator;
    uint32_t skip, offset;
} scan_index;

typedef struct {
    double apart;
    uint32_t row;
} neighbour;

typedef struct {
    const scan_index *index;
    hb_allocator *allocator;
    neighbour *found;
    uint32_t *rows;
} scan_cursor;

static atomic_int open_cursors;

static scan_index describe(const hb_build *request)
{
    return (scan_index){request->problem, request->allocator,
                        (uint32_t)request->params[SKIP].integer,
                        (uint32_t)request->params[OFFSET].integer};
}

static bool is_examined(const scan_index *index, uint32_t row)
{
    return (row + index->offset) % index->skip != 0;
}

/* No theory gives this. It depends on the distance so that records hold the unit of that. */
static double predict_recall(const hb_problem *problem, const hb_value *values, double apart)
{
    (void)problem;
    return 1 - 1 / ((double)values[SKIP].integer + apart);
}

static void *build(const hb_build *request, hb_error *error)
{
    scan_index *index = hb_allocate(request->allocator, 1, sizeof *index);
    if (!index) {
        hb_fail_memory(error);
        return NULL;
    }
    *index = describe(request);
    return index;
}

static void destroy(void *handle)
{
    scan_index *index = handle;
    hb_release(index->allocator, index);
}

static void close_cursor(void *handle)
{
    scan_cursor *cursor = handle;
    open_cursors--;
    hb_release(cursor->allocator, cursor->found);
    hb_release(cursor->allocator, cursor->rows);
    hb_release(cursor->allocator, cursor);
}

static void *open_cursor(const void *handle, const hb_value *values, hb_allocator *allocator,
                         hb_error *error)
{
    (void)values;
    const scan_index *index = handle;
    const uint32_t count = index->problem->items.count;
    scan_cursor *cursor = hb_allocate(allocator, 1, sizeof *cursor);
    if (cursor) {
        open_cursors++;
        *cursor = (scan_cursor){index, allocator, hb_allocate(allocator, count, sizeof(neighbour)),
                                hb_allocate(allocator, count, sizeof(uint32_t))};
        if (cursor->found && cursor->rows) {
            return cursor;
        }
        close_cursor(cursor);
    }
    hb_fail_memory(error);
    return NULL;
}

static int compare(const void *left, const void *right)
{
    const neighbour *a = left;
    const neighbour *b = right;
    return a->apart != b->apart ? (a->apart > b->apart) - (a->apart < b->apart)
                                : (a->row > b->row) - (a->row < b->row);
}

static hb_answer answer_query(scan_cursor *cursor, const hb_batch *batch, uint32_t query)
{
    const hb_problem *problem = cursor->index->problem;
    hb_answer answer = {.rows = cursor->rows};
    for (uint32_t row = 0; row < problem->items.count; row++) {
        if (row != batch->own_rows[query] && is_examined(cursor->index, row)) {
            const double apart = distance(batch->queries, query, &problem->items, row);
            cursor->found[answer.count] = (neighbour){apart, row};
            answer.count += is_within(&problem->goal, apart);
            answer.candidates++;
        }
    }
    qsort(cursor->found, answer.count, sizeof *cursor->found, compare);
    if (problem->goal.k > 0 && answer.count > problem->goal.k) {
        answer.count = problem->goal.k;
    }
    for (uint32_t i = 0; i < answer.count; i++) {
        cursor->rows[i] = cursor->found[i].row;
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

static bool join(const hb_build *request, hb_pairs *pairs, uint64_t *candidates, hb_error *error)
{
    (void)error;
    const scan_index index = describe(request);
    const hb_problem *problem = request->problem;
    *candidates = 0;
    for (uint32_t row = 0; row < problem->items.count; row++) {
        for (uint32_t lower = 0; lower < row; lower++) {
            if (!is_examined(&index, lower)) {
                continue;
            }
            ++*candidates;
            if (is_within(&problem->goal, distance(&problem->items, row, &problem->items, lower))) {
                pairs->add(pairs, 0, row, &lower, 1);
            }
        }
    }
    return true;
}
