/* A search that finds nothing, and logs every call to $CALL_LOG: for testing how trials are timed.
 * A line is "process copy variant event", and for a search the number of items that its queries
 * come from, their count and the first one's code. */
#include <fcntl.h>
#include <inttypes.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "hashbench/algorithm.h"

enum { NONE, CRASH, HANG };
static const char *const acts[] = {"none", "crash", "hang", NULL};

enum { COPY, MEGABYTES, BUILD_MS, FIRST_SEARCH_MS, QUERY_US, VARIANT, IN_ROUNDS };
#define NUMBER(text) .name = (text), .type = HB_PARAM_INTEGER, .maximum = 1000
static const hb_param params[] = {
    [COPY] = {NUMBER("copy"), .help = "Tells indexes apart"},
    [MEGABYTES] = {NUMBER("megabytes"), .help = "What the index holds"},
    [BUILD_MS] = {NUMBER("build_ms"), .help = "How long each build sleeps"},
    [FIRST_SEARCH_MS] = {NUMBER("first_search_ms"), .help = "How long the first search sleeps"},
    [QUERY_US] = {NUMBER("query_us"), .help = "How long a search sleeps for each query"},
    [VARIANT] = {NUMBER("variant"), .query_time = true, .help = "Tells trials apart"},
    [IN_ROUNDS] = {.name = "in_rounds",
                   .type = HB_PARAM_CHOICE,
                   .choices = acts,
                   .query_time = true,
                   .help = "What a search does while it is timed against others"},
};

typedef struct {
    hb_allocator *allocator;
    hb_value params[HB_COUNT(params)];
} object;

static void log_call(const hb_value *values, const char *event, uint32_t pool, uint32_t count,
                     uint64_t code)
{
    const char *path = getenv("CALL_LOG");
    const int file = open(path ? path : "/dev/null", O_WRONLY | O_APPEND | O_CREAT, 0600);
    dprintf(file, "%ld %d %d %s %u %u %" PRIu64 "\n", (long)getpid(), (int)values[COPY].integer,
            (int)values[VARIANT].integer, event, pool, count, code);
    close(file);
}

static void nap(int64_t microseconds)
{
    if (microseconds > 0) {
        usleep((useconds_t)microseconds);
    }
}

static void *create(const hb_value *values, hb_allocator *allocator, size_t extra, hb_error *error)
{
    object *self = hb_allocate(allocator, sizeof *self + extra, 1);
    if (!self) {
        (void)hb_fail_memory(error);
        return NULL;
    }
    self->allocator = allocator;
    memcpy(self->params, values, sizeof self->params);
    return self;
}

static void *build(const hb_build *request, hb_error *error)
{
    const hb_value *values = request->params;
    cpu_set_t cores;
    sched_getaffinity(0, sizeof cores, &cores);
    log_call(values, "build", 0, (uint32_t)CPU_COUNT(&cores), 0);
    nap(1000 * values[BUILD_MS].integer);
    log_call(values, "end", 0, 0, 0);
    return create(values, request->allocator, (size_t)values[MEGABYTES].integer << 20, error);
}

static void *open_cursor(const void *index, const hb_value *values, hb_allocator *allocator,
                         hb_error *error)
{
    (void)index;
    return create(values, allocator, 0, error);
}

/* Only a worker that is timed against others leads a process group. */
static void misbehave_in_rounds(int64_t act)
{
    if (act == CRASH && getpgrp() == getpid()) {
        signal(SIGSEGV, SIG_DFL);
        raise(SIGSEGV);
    } else if (act == HANG && getpgrp() == getpid()) {
        fprintf(stderr, "hanging %ld\n", (long)getpid());
        pause();
    }
}

static bool search(void *cursor, const hb_batch *batch, hb_error *error)
{
    (void)error;
    static bool has_searched;
    const hb_value *values = ((const object *)cursor)->params;
    misbehave_in_rounds(values[IN_ROUNDS].integer);
    uint64_t code = 0;
    memcpy(&code, hb_items_row(batch->queries, batch->first), sizeof code);
    log_call(values, "search", batch->queries->count, batch->count, code);
    nap(has_searched ? 0 : 1000 * values[FIRST_SEARCH_MS].integer);
    has_searched = true;
    nap(batch->count * values[QUERY_US].integer);
    for (uint32_t i = 0; i < batch->count; i++) {
        batch->answer(batch, batch->first + i, (hb_answer){0});
    }
    log_call(values, "end", 0, 0, 0);
    return true;
}

static void release(void *handle)
{
    hb_release(((object *)handle)->allocator, handle);
}

static const hb_algorithm logged = {
    .version = HB_ALGORITHM_VERSION,
    .name = "logged",
    .summary = "Logs its calls",
    .space = HB_SPACE_HAMMING,
    .params = params,
    .param_count = HB_COUNT(params),
    .build = build,
    .destroy = release,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = release,
};

const hb_algorithm *const hb_plugin_algorithms[] = {&logged, NULL};
