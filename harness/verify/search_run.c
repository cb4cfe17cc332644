/* Puts a sample's queries to an index, from one cursor or from several. */
#include <errno.h>
#include <pthread.h>
#include <semaphore.h>

#include "harness/verify/case.h"

enum { RACERS = 4, RACE_ROUNDS = 3, TURN_PATIENCE_SECONDS = 1 };

#define UNANSWERED UINT32_MAX

typedef struct asker asker;
struct asker {
    const hb_case *subject;
    const void *index;
    hb_transcript transcript;
    uint32_t batch_size; /* 0 for one batch of all */
    int rounds;
    bool has_failed;
    hb_error error;
    /* With a partner, only one of the two runs at a time. */
    asker *partner;
    sem_t turn;
    atomic_bool takes_turns;
};

/* An algorithm that holds a lock while it answers would block the partner, hence the deadline. */
static void await_turn(asker *self)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += TURN_PATIENCE_SECONDS;
    while (self->partner->takes_turns && sem_timedwait(&self->turn, &deadline) != 0) {
        if (errno != EINTR) {
            self->takes_turns = false;
            return;
        }
    }
}

static bool check_rows(const hb_batch *batch, uint32_t query, hb_answer answer, uint32_t item_count,
                       hb_error *error)
{
    for (uint32_t i = 0; i < answer.count; i++) {
        const uint32_t row = answer.rows[i];
        const char *fault = row >= item_count               ? "is out of range"
                            : row == batch->own_rows[query] ? "is the query's own"
                                                            : NULL;
        for (uint32_t earlier = 0; earlier < i; earlier++) {
            fault = answer.rows[earlier] == row ? "is repeated" : fault;
        }
        if (fault) {
            return hb_fail(error, HB_ERROR_FAULT, "query %u got row %u, which %s", query, row,
                           fault);
        }
    }
    return true;
}

static bool check_answer(const hb_batch *batch, asker *self, uint32_t query, hb_answer answer)
{
    hb_error *error = &self->error;
    const uint32_t most = self->transcript.entry_words - HB_ENTRY_ROWS;
    const uint32_t item_count = self->subject->sample->problem.items.count;
    if (query - batch->first >= batch->count) {
        return hb_fail(error, HB_ERROR_FAULT, "query %u was answered outside its batch", query);
    }
    if (hb_transcript_entry(&self->transcript, query)[HB_ENTRY_COUNT] != UNANSWERED) {
        return hb_fail(error, HB_ERROR_FAULT, "query %u was answered twice", query);
    }
    if (answer.count > most) {
        return hb_fail(error, HB_ERROR_FAULT, "query %u got %u rows, where the most is %u", query,
                       answer.count, most);
    }
    if (answer.count > 0 && !answer.rows) {
        return hb_fail(error, HB_ERROR_FAULT, "query %u got a count but no rows", query);
    }
    if (answer.candidates > item_count) {
        return hb_fail(error, HB_ERROR_FAULT, "query %u had %u distinct candidates among %u items",
                       query, answer.candidates, item_count);
    }
    return check_rows(batch, query, answer, item_count, error);
}

static void take_answer(const hb_batch *batch, uint32_t query, hb_answer answer)
{
    asker *self = batch->sink;
    /* The worst moment for a switch: the rows are ready, but not yet copied. */
    if (self->takes_turns) {
        sem_post(&self->partner->turn);
        await_turn(self);
    }
    self->has_failed = self->has_failed || !check_answer(batch, self, query, answer);
    if (!self->has_failed) {
        uint32_t *entry = hb_transcript_entry(&self->transcript, query);
        entry[HB_ENTRY_COUNT] = answer.count;
        entry[HB_ENTRY_CANDIDATES] = answer.candidates;
        for (uint32_t i = 0; i < self->transcript.entry_words - HB_ENTRY_ROWS; i++) {
            entry[HB_ENTRY_ROWS + i] = i < answer.count ? answer.rows[i] : 0;
        }
    }
}

static void ask_batch(asker *self, void *cursor, uint32_t first, uint32_t count)
{
    const hb_verify_sample *sample = self->subject->sample;
    for (uint32_t query = first; query < first + count; query++) {
        hb_transcript_entry(&self->transcript, query)[HB_ENTRY_COUNT] = UNANSWERED;
    }
    hb_phases phases = {.last = hb_now()};
    const hb_batch batch = {&sample->queries,
                            sample->own_rows,
                            first,
                            count,
                            self->batch_size ? &phases : NULL,
                            take_answer,
                            self};
    hb_error error;
    hb_case_enter(self->subject, "search", &error);
    if (!self->subject->algorithm->search(cursor, &batch, &error) && !self->has_failed) {
        self->has_failed = !hb_case_blame("search", &error);
        self->error = error;
    }
    for (uint32_t query = first; query < first + count && !self->has_failed; query++) {
        if (hb_transcript_entry(&self->transcript, query)[HB_ENTRY_COUNT] == UNANSWERED) {
            self->has_failed =
                !hb_fail(&self->error, HB_ERROR_FAULT, "query %u was never answered", query);
        }
    }
}

static void ask_all(asker *self)
{
    const hb_case *subject = self->subject;
    hb_case_enter(subject, "open_cursor", &self->error);
    void *cursor = subject->algorithm->open_cursor(self->index, subject->params,
                                                   &subject->arena->base, &self->error);
    if (!cursor) {
        self->has_failed = !hb_case_blame("open_cursor", &self->error);
        return;
    }
    for (int round = 0; round < self->rounds; round++) {
        for (uint32_t end = self->transcript.entry_count; end > 0 && !self->has_failed;) {
            const uint32_t count =
                self->batch_size && self->batch_size < end ? self->batch_size : end;
            end -= count;
            ask_batch(self, cursor, end, count);
        }
    }
    hb_error unused;
    hb_case_enter(subject, "close_cursor", &unused);
    subject->algorithm->close_cursor(cursor);
}

static void *ask_on_thread(void *context)
{
    asker *self = context;
    if (self->partner) {
        await_turn(self);
    }
    ask_all(self);
    if (self->partner) {
        self->takes_turns = false;
        sem_post(&self->partner->turn);
    }
    return NULL;
}

static bool run_threads(asker *askers, int count, hb_error *error)
{
    pthread_t threads[RACERS];
    int started = 0;
    while (started < count &&
           pthread_create(&threads[started], NULL, ask_on_thread, &askers[started]) == 0) {
        started++;
    }
    for (int i = 0; i < started; i++) {
        pthread_join(threads[i], NULL);
    }
    return started == count || hb_fail(error, HB_ERROR_SYSTEM, "cannot start a thread");
}

/* The askers go through the queries in different orders, so that shared scratch space shows. */
static bool ask_together(const asker *first, hb_sharing sharing, hb_error *error)
{
    const hb_transcript *shared = &first->transcript;
    const bool in_turns = sharing == HB_SHARING_TURNS;
    const int count = in_turns ? 2 : RACERS;
    const size_t words = (size_t)shared->entry_count * shared->entry_words;
    uint32_t *others = calloc(words * RACERS, sizeof *others);
    if (!others) {
        return hb_fail(error, HB_ERROR_SYSTEM, "out of memory");
    }
    asker askers[RACERS];
    for (int i = 0; i < count; i++) {
        askers[i] = (asker){first->subject,
                            first->index,
                            *shared,
                            (uint32_t)i,
                            .rounds = in_turns ? 1 : RACE_ROUNDS,
                            .partner = in_turns ? &askers[1 - i] : NULL,
                            .takes_turns = in_turns};
        askers[i].transcript.words = i == 0 ? shared->words : others + words * (size_t)i;
        sem_init(&askers[i].turn, 0, i == 0);
    }
    bool done = run_threads(askers, count, error);
    for (int i = 0; i < count; i++) {
        if (done && askers[i].has_failed) {
            *error = askers[i].error;
            done = false;
        }
        done = done && hb_transcripts_agree(first->subject, shared, &askers[i].transcript, error);
        sem_destroy(&askers[i].turn);
    }
    free(others);
    return done;
}

bool hb_case_search(const hb_case *subject, const hb_conditions *conditions, const void *index,
                    const hb_transcript *transcript, hb_error *error)
{
    asker alone = {subject, index, *transcript, conditions->batch_size, .rounds = 1};
    if (conditions->sharing == HB_SHARING_TURNS || conditions->sharing == HB_SHARING_RACE) {
        return ask_together(&alone, conditions->sharing, error);
    }
    if (conditions->sharing == HB_SHARING_READ_ONLY) {
        hb_watchful_arena_protect(subject->arena, true);
        ask_all(&alone);
        hb_watchful_arena_protect(subject->arena, false);
    } else {
        ask_all(&alone);
    }
    if (alone.has_failed) {
        *error = alone.error;
    }
    return !alone.has_failed;
}
