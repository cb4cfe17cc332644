#include "harness/tasks/dedup/scoring/intake.h"

#include <stdatomic.h>

enum { LOG_WORDS = 1 << 22 /* 16 MiB, for all threads together */ };

/* Holds each call as its row, its count and its partners. */
typedef struct {
    uint32_t *words;
    size_t used; /* above the room, if pairs were dropped */
    char apart[HB_ALIGNMENT];
} log_lane;

struct hb_pair_log {
    hb_pairs receiver;
    int threads;
    size_t room; /* of each lane */
    log_lane lanes[];
};

static void write_down(hb_pairs *self, int thread, uint32_t row, const uint32_t *partners,
                       uint32_t count)
{
    hb_pair_log *log = (hb_pair_log *)self;
    if (thread < 0 || thread >= log->threads) {
        log->lanes[0].used = log->room + 1; /* the scorer will name the fault */
        return;
    }
    log_lane *own = &log->lanes[thread];
    const size_t at = own->used;
    own->used += 2 + (size_t)count;
    if (own->used <= log->room) {
        own->words[at] = row;
        own->words[at + 1] = count;
        for (uint32_t i = 0; i < count; i++) {
            own->words[at + 2 + i] = partners[i];
        }
    }
}

hb_pair_log *hb_pair_log_open(int threads)
{
    hb_pair_log *log = calloc(1, sizeof *log + (size_t)threads * sizeof(log_lane));
    uint32_t *words = malloc(LOG_WORDS * sizeof *words);
    if (!log || !words) {
        free(log);
        free(words);
        return NULL;
    }
    *log = (hb_pair_log){{write_down}, threads, LOG_WORDS / (size_t)threads};
    log->lanes[0].words = words;
    for (int i = 1; i < threads; i++) {
        log->lanes[i].words = words + (size_t)i * log->room;
    }
    return log;
}

hb_pairs *hb_pair_log_start(hb_pair_log *log)
{
    for (int i = 0; i < log->threads; i++) {
        log->lanes[i].used = 0;
    }
    return &log->receiver;
}

void hb_pair_log_close(hb_pair_log *log)
{
    if (log) {
        free(log->lanes[0].words);
    }
    free(log);
}

typedef struct {
    hb_gauge gauge;
    uint32_t *paired_with; /* by partner: the last row that it came with */
    hb_error fault;
} scorer_lane;

typedef struct {
    hb_pairs receiver;
    hb_pair_tally *tally;
    const char *name;
    atomic_bool met_unknown_thread;
    scorer_lane *lanes;
} pair_scorer;

static bool check_pair(const pair_scorer *scorer, scorer_lane *own, uint32_t row, uint32_t partner)
{
    const uint32_t count = scorer->tally->originals->problem.items.count;
    const char *fault = row >= count || partner >= count   ? "is out of range"
                        : partner == row                   ? "is an item with itself"
                        : partner > row                    ? "has the higher row as the partner"
                        : own->paired_with[partner] == row ? "is repeated"
                                                           : NULL;
    return !fault ||
           hb_fail(&own->fault, HB_ERROR_FAULT, "%s paired row %u with row %u, and that pair %s",
                   scorer->name, row, partner, fault);
}

static void score(hb_pairs *self, int thread, uint32_t row, const uint32_t *partners,
                  uint32_t count)
{
    pair_scorer *scorer = (pair_scorer *)self;
    if (thread < 0 || thread >= scorer->tally->threads) {
        atomic_store(&scorer->met_unknown_thread, true);
        return;
    }
    scorer_lane *own = &scorer->lanes[thread];
    for (uint32_t i = 0;
         i < count && own->fault.kind == HB_ERROR_NONE && check_pair(scorer, own, row, partners[i]);
         i++) {
        own->paired_with[partners[i]] = row;
        hb_tally_add(scorer->tally, thread, row,
                     scorer->tally->measure->distance(&own->gauge, row, partners[i]));
    }
}

static bool replay(const hb_pair_log *log, const hb_join_order *order, hb_pairs *pairs,
                   hb_error *error)
{
    for (int thread = 0; thread < log->threads; thread++) {
        if (log->lanes[thread].used > log->room) {
            hb_join_order again = *order;
            again.pairs = pairs;
            return hb_join_run(&again, &(hb_join_effort){0}, error);
        }
    }
#pragma omp parallel for num_threads(log->threads)
    for (int thread = 0; thread < log->threads; thread++) {
        const log_lane *own = &log->lanes[thread];
        for (size_t at = 0; at < own->used; at += 2 + (size_t)own->words[at + 1]) {
            pairs->add(pairs, thread, own->words[at], own->words + at + 2, own->words[at + 1]);
        }
    }
    return true;
}

bool hb_pair_log_score(const hb_pair_log *log, const hb_join_order *order, hb_pair_tally *tally,
                       hb_error *error)
{
    const hb_items *items = &tally->originals->problem.items;
    scorer_lane *lanes = calloc((size_t)tally->threads, sizeof *lanes);
    pair_scorer scorer = {{score}, tally, order->algorithm->name, .lanes = lanes};
    bool done = lanes != NULL;
    for (int i = 0; done && i < tally->threads; i++) {
        lanes[i].paired_with = calloc(items->count, sizeof *lanes[i].paired_with);
        done = lanes[i].paired_with && hb_gauge_open(&lanes[i].gauge, items, items);
    }
    done = done ? replay(log, order, &scorer.receiver, error) : hb_fail_memory(error);
    for (int i = 0; lanes && i < tally->threads; i++) {
        if (done && lanes[i].fault.kind != HB_ERROR_NONE) {
            *error = lanes[i].fault;
            done = false;
        }
        hb_gauge_close(&lanes[i].gauge);
        free(lanes[i].paired_with);
    }
    free(lanes);
    return done && (!atomic_load(&scorer.met_unknown_thread) ||
                    hb_fail(error, HB_ERROR_FAULT,
                            "%s reported pairs under a thread's number that is not from 0 to %d",
                            scorer.name, tally->threads - 1));
}
