/* A search with answers that a test can foretell, and which it never checks: all sets that start
 * with the query's first element. It uses nothing beyond version 1 of the vtable. */
#include "hashbench/algorithm.h"

enum { NONE, OWN_ROW, OUT_OF_RANGE, REPEAT, SILENCE, TWICE };
static const char *const faults[] = {"none",  "own_row", "out_of_range", "repeat", "silence",
                                     "twice", NULL};
static const hb_param params[] = {
    {.name = "fault",
     .type = HB_PARAM_CHOICE,
     .choices = faults,
     .query_time = true,
     .help = "How it breaks its contract"},
};

typedef struct {
    const hb_items *items;
    hb_allocator *allocator;
    int64_t fault;
    uint32_t rows[];
} scan;

static void *build(const hb_build *request, hb_error *error)
{
    (void)error;
    return (void *)&request->problem->items;
}

static void destroy(void *index)
{
    (void)index;
}

static void *open_cursor(const void *index, const hb_value *values, hb_allocator *allocator,
                         hb_error *error)
{
    const hb_items *items = index;
    scan *cursor =
        hb_allocate(allocator, 1, sizeof *cursor + (items->count + 1) * sizeof(uint32_t));
    if (!cursor) {
        (void)hb_fail_memory(error);
        return NULL;
    }
    *cursor = (scan){items, allocator, values[0].integer};
    return cursor;
}

static hb_answer find(scan *cursor, hb_set query, uint32_t own_row)
{
    uint32_t count = 0;
    for (uint32_t row = cursor->items->count; row-- > 0 && query.size > 0;) {
        const hb_set set = hb_items_set(cursor->items, row);
        if (set.size > 0 && set.elements[0] == query.elements[0] &&
            (row != own_row || cursor->fault == OWN_ROW)) {
            cursor->rows[count++] = row;
        }
    }
    if (count > 0 && (cursor->fault == OUT_OF_RANGE || cursor->fault == REPEAT)) {
        cursor->rows[count] = cursor->fault == REPEAT ? cursor->rows[0] : cursor->items->count;
        count++;
    }
    return (hb_answer){cursor->rows, count, count};
}

static bool search(void *context, const hb_batch *batch, hb_error *error)
{
    (void)error;
    scan *cursor = context;
    for (uint32_t query = batch->first + (cursor->fault == SILENCE);
         query < batch->first + batch->count; query++) {
        const hb_answer answer =
            find(cursor, hb_items_set(batch->queries, query), batch->own_rows[query]);
        for (int turn = 0; turn <= (cursor->fault == TWICE); turn++) {
            batch->answer(batch, query, answer);
        }
    }
    return true;
}

static void close_cursor(void *context)
{
    hb_release(((scan *)context)->allocator, context);
}

static const hb_algorithm first_element = {
    .version = HB_ALGORITHM_VERSION,
    .name = "first-element",
    .summary = "Returns the sets that start as the query does",
    .space = HB_SPACE_JACCARD,
    .params = params,
    .param_count = HB_COUNT(params),
    .build = build,
    .destroy = destroy,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = close_cursor,
};

const hb_algorithm *const hb_plugin_algorithms[] = {&first_element, NULL};
