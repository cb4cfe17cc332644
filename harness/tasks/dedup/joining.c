#include "harness/tasks/dedup/joining.h"

#include <omp.h>

#include "harness/meters/timing.h"

/* An algorithm may hold a whole batch's answers at once, so a batch is bounded. */
enum { BATCH = 256, BATCH_FOR_OWN_THREADS = 8192 };

/* One thread's own. The error at its end keeps two lanes' counters off one cache line. */
typedef struct {
    const hb_join_order *order;
    int thread;
    void *cursor;
    uint32_t *lower; /* room for every row */
    uint64_t candidates;
    bool is_answered[BATCH_FOR_OWN_THREADS]; /* by place in the batch */
    bool has_failed;
    hb_error error;
} lane;

static bool check_answer(const hb_batch *batch, lane *own, uint32_t query, hb_answer answer)
{
    const char *fault = query - batch->first >= batch->count      ? "was not in its batch"
                        : own->is_answered[query - batch->first]  ? "it had answered already"
                        : answer.count > batch->queries->count    ? "got more rows than there are"
                        : answer.count > 0 && answer.rows == NULL ? "got a count but no rows"
                                                                  : NULL;
    return !fault || hb_fail(&own->error, HB_ERROR_FAULT, "%s answered query %u, which %s",
                             own->order->algorithm->name, query, fault);
}

static void take_answer(const hb_batch *batch, uint32_t query, hb_answer answer)
{
    lane *own = batch->sink;
    if (own->has_failed || !check_answer(batch, own, query, answer)) {
        own->has_failed = true;
        return;
    }
    own->is_answered[query - batch->first] = true;
    own->candidates += answer.candidates;
    uint32_t count = 0;
    for (uint32_t i = 0; i < answer.count; i++) {
        const uint32_t row = answer.rows[i];
        own->lower[count] = row;
        /* Invalid rows are passed on too, so that the scorer reports them. */
        count += row <= query || row >= batch->queries->count;
    }
    if (count > 0) {
        own->order->pairs->add(own->order->pairs, own->thread, query, own->lower, count);
    }
}

static void ask_batch(lane *own, const uint32_t *own_rows, uint32_t first, uint32_t count)
{
    const hb_algorithm *algorithm = own->order->algorithm;
    const hb_batch batch = {.queries = &own->order->build.problem->items,
                            .own_rows = own_rows,
                            .first = first,
                            .count = count,
                            .answer = take_answer,
                            .sink = own};
    memset(own->is_answered, 0, count * sizeof *own->is_answered);
    const bool searched = algorithm->search(own->cursor, &batch, &own->error);
    own->has_failed = own->has_failed || !searched;
    for (uint32_t i = 0; i < count && !own->has_failed; i++) {
        if (!own->is_answered[i]) {
            hb_error_set(&own->error, HB_ERROR_FAULT, "%s never answered query %u", algorithm->name,
                         first + i);
            own->has_failed = true;
        }
    }
}

static void ask_all(lane *lanes, int lane_count, const uint32_t *own_rows)
{
    const uint32_t count = lanes->order->build.problem->items.count;
    const uint32_t size = lanes->order->algorithm->has_own_threads ? BATCH_FOR_OWN_THREADS : BATCH;
#pragma omp parallel for schedule(dynamic) num_threads(lane_count) if (lane_count > 1)
    for (uint32_t first = 0; first < count; first += size) {
        lane *own = &lanes[omp_get_thread_num()];
        if (!own->has_failed) {
            ask_batch(own, own_rows, first, count - first < size ? count - first : size);
        }
    }
}

static bool open_lane(lane *own, const void *index, hb_error *error)
{
    const hb_build *build = &own->order->build;
    own->error = *error;
    own->lower = malloc(((size_t)build->problem->items.count + 1) * sizeof *own->lower);
    if (!own->lower) {
        return hb_fail_memory(error);
    }
    own->cursor = own->order->algorithm->open_cursor(index, build->params, build->allocator, error);
    return own->cursor != NULL;
}

static bool search_all(const hb_join_order *order, const void *index, hb_join_effort *effort,
                       hb_error *error)
{
    const uint32_t count = order->build.problem->items.count;
    const int lane_count = order->algorithm->has_own_threads ? 1 : order->build.threads;
    lane *lanes = calloc((size_t)lane_count, sizeof *lanes);
    uint32_t *own_rows = malloc(count * sizeof *own_rows);
    bool done = (lanes && own_rows) || hb_fail_memory(error);
    for (uint32_t row = 0; done && row < count; row++) {
        own_rows[row] = row;
    }
    for (int i = 0; done && i < lane_count; i++) {
        lanes[i].order = order;
        lanes[i].thread = i;
        done = open_lane(&lanes[i], index, error);
    }
    if (done) {
        ask_all(lanes, lane_count, own_rows);
    }
    for (int i = 0; lanes && i < lane_count; i++) {
        if (done && lanes[i].has_failed) {
            *error = lanes[i].error;
            done = false;
        }
        if (lanes[i].cursor) {
            order->algorithm->close_cursor(lanes[i].cursor);
        }
        effort->candidates += (double)lanes[i].candidates;
        free(lanes[i].lower);
    }
    free(lanes);
    free(own_rows);
    return done;
}

static bool build_and_search(const hb_join_order *order, hb_join_effort *effort, hb_error *error)
{
    const double start = hb_timing_now();
    void *index = order->algorithm->build(&order->build, error);
    if (!index) {
        return false;
    }
    effort->build_seconds = hb_timing_now() - start;
    const bool done = search_all(order, index, effort, error);
    if (done && order->counters) {
        hb_outcome_counters(order->counters, order->algorithm, index);
    }
    order->algorithm->destroy(index);
    return done;
}

static bool join_itself(const hb_join_order *order, hb_join_effort *effort, hb_error *error)
{
    hb_phases phases = {.last = hb_now()};
    hb_build build = order->build;
    build.phases = &phases;
    uint64_t candidates = 0;
    const bool done = order->algorithm->join(&build, order->pairs, &candidates, error);
    effort->build_seconds = phases.seconds[HB_PHASE_HASH] + phases.seconds[HB_PHASE_INDEX];
    effort->candidates = (double)candidates;
    return done;
}

bool hb_join_run(const hb_join_order *order, hb_join_effort *effort, hb_error *error)
{
    hb_error cause;
    hb_error_set(&cause, HB_ERROR_FAULT, "%s failed and gave no reason", order->algorithm->name);
    *effort = (hb_join_effort){0};
    const double start = hb_timing_now();
    const bool done = order->algorithm->join ? join_itself(order, effort, &cause)
                                             : build_and_search(order, effort, &cause);
    effort->seconds = hb_timing_now() - start;
    if (!done) {
        *error = cause;
    }
    return done;
}
