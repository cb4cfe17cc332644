#include "algorithms/support/join.h"

#include <omp.h>

enum { BATCH = 256 };

typedef struct {
    hb_pairs *pairs;
    int thread;
    uint64_t candidates;
} sink;

/* A pair is reported under its higher row, which may be the partner. */
static void report(const hb_batch *batch, uint32_t row, hb_answer answer)
{
    sink *self = batch->sink;
    self->candidates += answer.candidates;
    for (uint32_t first = 0, end = 0; first < answer.count; first = ++end) {
        while (end < answer.count && answer.rows[end] < row) {
            end++;
        }
        if (end > first) {
            self->pairs->add(self->pairs, self->thread, row, answer.rows + first, end - first);
        }
        if (end < answer.count) {
            self->pairs->add(self->pairs, self->thread, answer.rows[end], &row, 1);
        }
    }
}

bool hb_join_items(const hb_joiner *joiner, const void *index, const hb_build *build,
                   hb_pairs *pairs, uint64_t *candidates, hb_error *error)
{
    const hb_items *items = &build->problem->items;
    const size_t batches = ((size_t)items->count + BATCH - 1) / BATCH;
    uint64_t examined = 0;
    bool done = true;
#pragma omp parallel num_threads(build->threads) reduction(+ : examined)
    {
        hb_error failure;
        sink own = {pairs, omp_get_thread_num(), 0};
        void *cursor = joiner->open_cursor(index, build->params, build->allocator, &failure);
        if (!cursor) {
#pragma omp critical
            {
                *error = failure;
                done = false;
            }
        }
#pragma omp barrier
        /* Later rows have more rows below them, so they go first, and the threads end together. */
#pragma omp for schedule(dynamic)
        for (size_t left = batches; left > 0; left--) {
            const uint32_t first = (uint32_t)(left - 1) * BATCH;
            const uint32_t count = items->count - first < BATCH ? items->count - first : BATCH;
            if (done) {
                joiner->search(cursor, &(hb_batch){items, NULL, first, count, NULL, report, &own});
            }
        }
        if (cursor) {
            joiner->close_cursor(cursor);
        }
        examined += own.candidates;
    }
    hb_phase_end(build->phases, HB_PHASE_RANK);
    *candidates = examined;
    return done;
}
