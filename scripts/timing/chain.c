/* A plug-in whose true time is known. It finds nothing: each query is a chain of `steps` hashes, in
 * which each waits for the one before, so that the time is proportional to their number. */
#include <hashbench/algorithm.h>
#include <hashbench/random.h>

enum { STEPS };

static const hb_param params[] = {
    [STEPS] = {.name = "steps",
               .type = HB_PARAM_INTEGER,
               .fallback = 2000,
               .minimum = 1,
               .maximum = 1e6,
               .help = "The hashes that a query computes"},
};

/* Serves as the index and as a cursor. */
typedef struct {
    hb_allocator *allocator;
    int64_t steps;
    volatile uint64_t value;
} chain;

static void *open_cursor(const void *index, const hb_value *values, hb_allocator *allocator,
                         hb_error *error)
{
    (void)index;
    chain *self = hb_allocate(allocator, 1, sizeof *self);
    if (!self) {
        hb_fail_memory(error);
        return NULL;
    }
    *self = (chain){allocator, values[STEPS].integer, 1};
    return self;
}

static void *build(const hb_build *request, hb_error *error)
{
    return open_cursor(NULL, request->params, request->allocator, error);
}

static void release(void *handle)
{
    chain *self = handle;
    hb_release(self->allocator, self);
}

static bool search(void *cursor, const hb_batch *batch, hb_error *error)
{
    (void)error;
    chain *self = cursor;
    for (uint32_t query = batch->first; query < batch->first + batch->count; query++) {
        uint64_t value = self->value;
        for (int64_t step = 0; step < self->steps; step++) {
            value = hb_mix(value);
        }
        self->value = value;
        batch->answer(batch, query, (hb_answer){0});
    }
    return true;
}

static const hb_algorithm algorithm = {
    .version = HB_ALGORITHM_VERSION,
    .name = "chain",
    .summary = "Finds nothing, in a time that is proportional to its steps",
    .space = HB_SPACE_HAMMING,
    .params = params,
    .param_count = HB_COUNT(params),
    .build = build,
    .destroy = release,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = release,
};

const hb_algorithm *const hb_plugin_algorithms[] = {&algorithm, NULL};
