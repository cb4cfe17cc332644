/* An algorithm's `join`, against a search for every item. */
#include <inttypes.h>

#include "harness/verify/case.h"

enum { UNPAIRED, EXPECTED, REPORTED };

typedef struct {
    hb_pairs base;
    uint32_t item_count;
    int threads;
    atomic_uchar *states; /* by row and partner */
    atomic_bool has_failed;
    hb_error error; /* the first */
} pair_ledger;

static const char *fault_of_pair(pair_ledger *ledger, uint32_t row, uint32_t partner)
{
    if (row >= ledger->item_count || partner >= row) {
        return "but a partner must be a lower row, and both in range";
    }
    const unsigned char state =
        atomic_exchange(&ledger->states[(size_t)row * ledger->item_count + partner], REPORTED);
    return state == UNPAIRED ? "which a search does not find" : state == REPORTED ? "twice" : NULL;
}

static void take_pairs(hb_pairs *self, int thread, uint32_t row, const uint32_t *partners,
                       uint32_t count)
{
    pair_ledger *ledger = (pair_ledger *)self;
    if ((thread < 0 || thread >= ledger->threads || count == 0) &&
        !atomic_exchange(&ledger->has_failed, true)) {
        hb_error_set(&ledger->error, HB_ERROR_FAULT,
                     "join reported %u partners from thread %d of %d; it needs one or more, and a "
                     "thread counted from 0",
                     count, thread, ledger->threads);
    }
    for (uint32_t i = 0; i < count; i++) {
        const char *fault = fault_of_pair(ledger, row, partners[i]);
        if (fault && !atomic_exchange(&ledger->has_failed, true)) {
            hb_error_set(&ledger->error, HB_ERROR_FAULT, "join paired row %u with row %u, %s", row,
                         partners[i], fault);
        }
    }
}

/* Sets the state of each pair that the searches found. */
static void expect_pairs(pair_ledger *ledger, const hb_transcript *searches)
{
    for (uint32_t row = 0; row < ledger->item_count; row++) {
        const uint32_t *entry = hb_transcript_entry(searches, row);
        for (uint32_t i = 0; i < entry[HB_ENTRY_COUNT]; i++) {
            ledger->states[(size_t)row * ledger->item_count + entry[HB_ENTRY_ROWS + i]] = EXPECTED;
        }
    }
}

static bool has_every_pair(const pair_ledger *ledger, const hb_transcript *searches,
                           hb_error *error)
{
    for (uint32_t row = 0; row < ledger->item_count; row++) {
        const uint32_t *entry = hb_transcript_entry(searches, row);
        for (uint32_t i = 0; i < entry[HB_ENTRY_COUNT]; i++) {
            const uint32_t partner = entry[HB_ENTRY_ROWS + i];
            if (partner < row &&
                ledger->states[(size_t)row * ledger->item_count + partner] != REPORTED) {
                return hb_fail(error, HB_ERROR_FAULT,
                               "join did not pair row %u with row %u, which a search finds", row,
                               partner);
            }
        }
    }
    return true;
}

typedef struct {
    hb_transcript searches;
    atomic_uchar *states;
    uint64_t *candidates; /* of the first join; UINT64_MAX before it */
} comparison;

static bool check_candidates(const comparison *self, uint64_t candidates, hb_error *error)
{
    const uint64_t count = self->searches.entry_count;
    if (candidates > count * count) {
        return hb_fail(error, HB_ERROR_FAULT, "join left its candidates unset, or too high");
    }
    *self->candidates = *self->candidates == UINT64_MAX ? candidates : *self->candidates;
    return candidates == *self->candidates ||
           hb_fail(error, HB_ERROR_FAULT,
                   "join had %" PRIu64 " candidates, but %" PRIu64 " in a plain run", candidates,
                   *self->candidates);
}

static bool joins_alike(const hb_case *subject, hb_conditions conditions, const void *context,
                        hb_error *error)
{
    const comparison *self = context;
    hb_phases phases;
    const hb_build build = hb_case_request(subject, &conditions, &phases);
    pair_ledger ledger = {
        {take_pairs}, self->searches.entry_count, build.threads, .states = self->states};
    expect_pairs(&ledger, &self->searches);
    hb_watchful_arena_reset(subject->arena, conditions.has_other_filler,
                            conditions.failing_request);
    uint64_t candidates = UINT64_MAX;
    hb_case_enter(subject, "join", error);
    const bool done = subject->algorithm->join(&build, &ledger.base, &candidates, error);
    if (ledger.has_failed) {
        *error = ledger.error;
        return false;
    }
    if (!done && (!conditions.failing_request || error->kind != HB_ERROR_MEMORY)) {
        return hb_case_blame("join", error);
    }
    return hb_watchful_arena_check(subject->arena, error) &&
           (!done || (has_every_pair(&ledger, &self->searches, error) &&
                      check_candidates(self, candidates, error)));
}

static bool compare(const hb_case *subject, const comparison *self, hb_error *error)
{
    if (!joins_alike(subject, (hb_conditions){0}, self, error)) {
        return false;
    }
    hb_case_note(subject, "timed, on 3 threads, with other bytes in uninitialised memory");
    const hb_conditions others = {.extra_threads = 2, .batch_size = 1, .has_other_filler = true};
    return joins_alike(subject, others, self, error) &&
           (!subject->sample->is_basic || hb_case_refuse_each(subject, joins_alike, self, error));
}

bool hb_join_agrees(const hb_case *subject, const hb_transcript *plain, hb_error *error)
{
    (void)plain;
    const size_t count = subject->sample->problem.items.count;
    uint32_t *own_rows = calloc(count, sizeof *own_rows);
    comparison self = {.states = calloc(count * count, sizeof *self.states),
                       .candidates = &(uint64_t){UINT64_MAX}};
    for (uint32_t row = 0; own_rows && row < count; row++) {
        own_rows[row] = row;
    }
    hb_verify_sample every_item = *subject->sample;
    every_item.queries = every_item.problem.items;
    every_item.own_rows = own_rows;
    hb_case searcher = *subject;
    searcher.sample = &every_item;
    const bool agrees =
        ((own_rows && self.states) || hb_fail(error, HB_ERROR_SYSTEM, "out of memory")) &&
        hb_case_run(&searcher, &(hb_conditions){0}, &self.searches, error) &&
        compare(subject, &self, error);
    free(self.searches.words);
    free(self.states);
    free(own_rows);
    return agrees;
}
