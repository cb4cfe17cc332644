#include "harness/tasks/search/passes.h"

#include <math.h>
#include <omp.h>

#include "harness/python/classes.h"

/* Several batches a thread even out unequal queries, while a scan needs many queries in a batch to
 * share each block that it loads. */
enum { BATCHES_PER_THREAD = 8, SHARED_SCAN_BATCH = 256 };

/* Long enough to turn over a core's own caches. The dataset's first items are the queries. */
#define DISTRACTION_SECONDS 0.002
enum { MOST_DISTRACTORS = 16384 };

/* Where one query's answer is kept. */
typedef struct {
    uint64_t pass; /* the last in which it was answered */
    size_t offset; /* into its lane's rows */
    uint32_t lane, count, candidates;
} slot;

/* One thread's own. The error at its end keeps two lanes' counters off one cache line. */
typedef struct {
    hb_passes *passes;
    void *cursor;
    hb_buffer rows;
    uint32_t answered; /* in the current batch */
    uint32_t next_distractor;
    bool has_failed;
    hb_error error;
} lane;

struct hb_passes {
    const hb_algorithm *algorithm;
    const hb_queries *all_queries;
    const hb_queries *queries; /* all, or `part` */
    hb_queries part;
    hb_items distractors;
    uint32_t *distractor_rows; /* as `own_rows` */
    int threads;
    uint32_t item_count, most_answers;
    uint64_t pass;
    slot *slots;
    int lane_count;
    lane lanes[];
};

static bool check_answer(const hb_batch *batch, const hb_passes *passes, uint32_t query,
                         hb_answer answer, hb_error *error)
{
    const char *name = passes->algorithm->name;
    if (query - batch->first >= batch->count) {
        return hb_fail(error, HB_ERROR_FAULT, "%s answered query %u, which was not in its batch",
                       name, query);
    }
    if (passes->slots[query].pass == passes->pass) {
        return hb_fail(error, HB_ERROR_FAULT, "%s answered query %u twice", name, query);
    }
    if (answer.count > passes->most_answers) {
        return hb_fail(error, HB_ERROR_FAULT,
                       "%s returned too many items for query %u: %u, where the most is %u", name,
                       query, answer.count, passes->most_answers);
    }
    if (answer.count > 0 && !answer.rows) {
        return hb_fail(error, HB_ERROR_FAULT, "%s returned a count but no rows for query %u", name,
                       query);
    }
    if (answer.candidates > passes->item_count) {
        return hb_fail(error, HB_ERROR_FAULT,
                       "%s counted %u distinct candidates for query %u, among %u items", name,
                       answer.candidates, query, passes->item_count);
    }
    return true;
}

/* All that the harness does inside a timed pass: a few comparisons and a copy. */
static void keep_answer(const hb_batch *batch, uint32_t query, hb_answer answer)
{
    lane *own = batch->sink;
    hb_passes *passes = own->passes;
    if (own->has_failed || !check_answer(batch, passes, query, answer, &own->error)) {
        own->has_failed = true;
        return;
    }
    passes->slots[query] = (slot){passes->pass, own->rows.size, (uint32_t)(own - passes->lanes),
                                  answer.count, answer.candidates};
    hb_buffer_append(&own->rows, answer.rows, answer.count * sizeof *answer.rows);
    own->answered++;
}

static bool check_batch(lane *own, const hb_batch *batch)
{
    const hb_passes *passes = own->passes;
    if (own->answered < batch->count) {
        uint32_t query = batch->first;
        while (passes->slots[query].pass == passes->pass) {
            query++;
        }
        return hb_fail(&own->error, HB_ERROR_FAULT, "%s never answered query %u",
                       passes->algorithm->name, query);
    }
    return !own->rows.failed || hb_fail_memory(&own->error);
}

static void ask_batch(lane *own, uint32_t first, uint32_t count, hb_phases *phases)
{
    const hb_passes *passes = own->passes;
    const hb_batch batch = {.queries = &passes->queries->items,
                            .own_rows = passes->queries->own_rows,
                            .first = first,
                            .count = count,
                            .phases = phases,
                            .answer = keep_answer,
                            .sink = own};
    own->answered = 0;
    const bool searched = passes->algorithm->search(own->cursor, &batch, &own->error);
    own->has_failed = own->has_failed || !searched || !check_batch(own, &batch);
}

static void start_pass(hb_passes *passes)
{
    passes->pass++;
    for (int i = 0; i < passes->lane_count; i++) {
        hb_buffer_truncate(&passes->lanes[i].rows, 0);
    }
}

static bool end_pass(const hb_passes *passes, hb_error *error)
{
    for (int i = 0; i < passes->lane_count; i++) {
        if (passes->lanes[i].has_failed) {
            *error = passes->lanes[i].error;
            return false;
        }
    }
    return true;
}

bool hb_passes_ask(hb_passes *passes, uint32_t first, uint32_t count, hb_phases *phases,
                   hb_error *error)
{
    start_pass(passes);
    ask_batch(&passes->lanes[0], first, count, phases);
    return end_pass(passes, error);
}

bool hb_passes_ask_singly(hb_passes *passes, hb_error *error)
{
    const uint32_t count = hb_passes_count(passes);
    bool done = true;
    /* A message for each query would leave Python cold for it, as no loop of its user's does. */
    if (hb_python_class_of(passes->algorithm)) {
        hb_python_set_singly(passes->lanes[0].cursor, true);
        done = hb_passes_ask(passes, 0, count, NULL, error);
        hb_python_set_singly(passes->lanes[0].cursor, false);
        return done;
    }
    for (uint32_t query = 0; done && query < count; query++) {
        done = hb_passes_ask(passes, query, 1, NULL, error);
    }
    return done;
}

/* A multiple of the threads, so that equal batches keep all of them busy to the end. */
static uint64_t batch_count(uint32_t queries, int threads)
{
    const uint64_t full = queries / ((uint64_t)threads * SHARED_SCAN_BATCH);
    const uint64_t rounds = full < 1 ? 1 : full < BATCHES_PER_THREAD ? full : BATCHES_PER_THREAD;
    return rounds * (uint64_t)threads;
}

bool hb_passes_ask_all(hb_passes *passes, hb_error *error)
{
    const uint32_t count = passes->queries->items.count;
    if (passes->lane_count == 1) {
        return hb_passes_ask(passes, 0, count, NULL, error);
    }
    const uint64_t batches = batch_count(count, passes->lane_count);
    start_pass(passes);
#pragma omp parallel for schedule(dynamic) num_threads(passes->lane_count)
    for (uint64_t batch = 0; batch < batches; batch++) {
        lane *own = &passes->lanes[omp_get_thread_num()];
        const uint32_t first = (uint32_t)(batch * count / batches);
        const uint32_t end = (uint32_t)((batch + 1) * count / batches);
        if (first < end && !own->has_failed) {
            ask_batch(own, first, end - first, NULL);
        }
    }
    return end_pass(passes, error);
}

bool hb_passes_choose(hb_passes *passes, uint32_t part, uint32_t parts, hb_error *error)
{
    hb_queries_free(&passes->part);
    passes->queries = parts > 1 ? &passes->part : passes->all_queries;
    return parts == 1 ||
           hb_queries_take_part(passes->all_queries, part, parts, &passes->part, error);
}

uint32_t hb_passes_count(const hb_passes *passes)
{
    return passes->queries->items.count;
}

uint32_t hb_passes_most_parts(const hb_passes *passes)
{
    const uint32_t parts =
        passes->all_queries->items.count / SHARED_SCAN_BATCH / (uint32_t)passes->threads;
    return parts > 0 ? parts : 1;
}

static void drop_answer(const hb_batch *batch, uint32_t query, hb_answer answer)
{
    (void)batch, (void)query, (void)answer;
}

/* The batches start small, since a single query may use up the time. None is larger than a real
 * one, which would make the cursor larger too. */
static void distract_lane(lane *own)
{
    const hb_passes *passes = own->passes;
    const uint32_t count = passes->distractors.count;
    const uint32_t largest = (uint32_t)fmin(SHARED_SCAN_BATCH, passes->all_queries->items.count);
    hb_batch batch = {.queries = &passes->distractors,
                      .own_rows = passes->distractor_rows,
                      .answer = drop_answer};
    const double start = hb_now();
    double spent = 0;
    for (uint32_t asked = 0, size = 1;
         asked < count && spent < DISTRACTION_SECONDS && !own->has_failed; asked += batch.count) {
        batch.first = own->next_distractor;
        batch.count = size < count - batch.first ? size : count - batch.first;
        own->next_distractor = (batch.first + batch.count) % count;
        own->has_failed = !passes->algorithm->search(own->cursor, &batch, &own->error);
        spent = hb_now() - start;
        size *= spent < DISTRACTION_SECONDS / 4 && 2 * size <= largest ? 2 : 1;
    }
}

bool hb_passes_distract(hb_passes *passes, bool on_all_threads, hb_error *error)
{
    if (on_all_threads && passes->lane_count > 1) {
#pragma omp parallel num_threads(passes->lane_count)
        distract_lane(&passes->lanes[omp_get_thread_num()]);
    } else {
        distract_lane(&passes->lanes[0]);
    }
    return end_pass(passes, error);
}

static bool pick_distractors(hb_passes *passes, const hb_question *question)
{
    passes->distractors = question->problem.items;
    const uint32_t count = (uint32_t)fmin(passes->item_count, MOST_DISTRACTORS);
    passes->distractors.count = count;
    passes->distractor_rows = calloc(count, sizeof *passes->distractor_rows);
    for (uint32_t row = 0; passes->distractor_rows && row < count; row++) {
        passes->distractor_rows[row] = question->dataset->shape.query_count > 0 ? HB_NO_ITEM : row;
    }
    return passes->distractor_rows != NULL;
}

hb_answer hb_passes_answer(const hb_passes *passes, uint32_t query)
{
    const slot *kept = &passes->slots[query];
    const char *rows = passes->lanes[kept->lane].rows.data + kept->offset;
    return (hb_answer){(const uint32_t *)rows, kept->count, kept->candidates};
}

hb_passes *hb_passes_open(const hb_job *job, const void *index, const hb_value *params,
                          const hb_queries *queries, hb_allocator *allocator, hb_error *error)
{
    const hb_problem *problem = &job->question->problem;
    hb_passes *passes = calloc(1, sizeof *passes + (size_t)job->threads * sizeof(lane));
    slot *slots = calloc(queries->items.count, sizeof *slots);
    if (!passes || !slots) {
        free(passes);
        free(slots);
        (void)hb_fail_memory(error);
        return NULL;
    }
    *passes = (hb_passes){
        .algorithm = job->algorithm,
        .all_queries = queries,
        .queries = queries,
        .threads = job->threads,
        .item_count = problem->items.count,
        .most_answers = problem->goal.k > 0 ? problem->goal.k : problem->items.count,
        .slots = slots,
    };
    if (!pick_distractors(passes, job->question)) {
        hb_passes_close(passes);
        (void)hb_fail_memory(error);
        return NULL;
    }
    const int lanes = job->algorithm->has_own_threads ? 1 : job->threads;
    for (; passes->lane_count < lanes; passes->lane_count++) {
        lane *own = &passes->lanes[passes->lane_count];
        own->passes = passes;
        own->next_distractor =
            passes->distractors.count / (uint32_t)lanes * (uint32_t)passes->lane_count;
        hb_error_set(&own->error, HB_ERROR_FAULT, "%s failed and gave no reason",
                     job->algorithm->name);
        own->cursor = job->algorithm->open_cursor(index, params, allocator, &own->error);
        if (!own->cursor) {
            *error = own->error;
            hb_passes_close(passes);
            return NULL;
        }
    }
    return passes;
}

void hb_passes_close(hb_passes *passes)
{
    if (!passes) {
        return;
    }
    for (int i = 0; i < passes->lane_count; i++) {
        passes->algorithm->close_cursor(passes->lanes[i].cursor);
        hb_buffer_free(&passes->lanes[i].rows);
    }
    hb_queries_free(&passes->part);
    free(passes->distractor_rows);
    free(passes->slots);
    free(passes);
}
