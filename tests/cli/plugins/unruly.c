/* A search that finds nothing, and misbehaves on request: for testing the supervisor. */
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "hashbench/algorithm.h"

#ifndef EDITION
#define EDITION "first"
#endif

enum { NONE, CRASH, EXIT, HANG, ALLOCATE, HOG, CHATTER, NAP };
static const char *const acts[] = {"none", "crash",   "exit", "hang", "allocate",
                                   "hog",  "chatter", "nap",  NULL};

enum { IN_BUILD, IN_QUERY };
static const hb_param params[] = {
    [IN_BUILD] = {.name = "in_build",
                  .type = HB_PARAM_CHOICE,
                  .choices = acts,
                  .help = "What the build does"},
    [IN_QUERY] = {.name = "in_query",
                  .type = HB_PARAM_CHOICE,
                  .choices = acts,
                  .query_time = true,
                  .help = "What opening a cursor does"},
};

static char *volatile hoard;

static void *act(int64_t what, hb_allocator *allocator, hb_error *error)
{
    static char handle;
    const size_t size = (size_t)560 << 20;
    switch (what) {
    case CRASH:
        signal(SIGSEGV, SIG_DFL);
        raise(SIGSEGV);
        break;
    case EXIT:
        _exit(0);
    case HOG:
        hoard = malloc(size);
        for (size_t at = 0; hoard && at < size; at += 4096) {
            hoard[at] = 1;
        }
        pause();
        break;
    case HANG:
        fprintf(stderr, "hanging %ld\n", (long)getpid());
        pause();
        break;
    case ALLOCATE:
        if (!hb_allocate(allocator, size, 1)) {
            (void)hb_fail_memory(error);
            return NULL;
        }
        break;
    case CHATTER:
        puts("{\"status\": \"failed\"}");
        fflush(stdout);
        break;
    case NAP:
        usleep(20000);
        break;
    default:
        break;
    }
    return &handle;
}

static void *build(const hb_build *request, hb_error *error)
{
    return act(request->params[IN_BUILD].integer, request->allocator, error);
}

static void *open_cursor(const void *index, const hb_value *values, hb_allocator *allocator,
                         hb_error *error)
{
    (void)index;
    return act(values[IN_QUERY].integer, allocator, error);
}

static bool search(void *cursor, const hb_batch *batch, hb_error *error)
{
    (void)cursor;
    (void)error;
    for (uint32_t i = 0; i < batch->count; i++) {
        batch->answer(batch, batch->first + i, (hb_answer){0});
    }
    return true;
}

static void forget(void *handle)
{
    (void)handle;
}

static const hb_algorithm unruly = {
    .version = HB_ALGORITHM_VERSION,
    .name = "unruly",
    .summary = "The " EDITION " edition",
    .space = HB_SPACE_HAMMING,
    .params = params,
    .param_count = HB_COUNT(params),
    .build = build,
    .destroy = forget,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = forget,
};

const hb_algorithm *const hb_plugin_algorithms[] = {&unruly, NULL};
