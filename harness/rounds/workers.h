/* The workers of a block: one process for each index, all stopped but the one that is asked. */
#ifndef HB_HARNESS_ROUNDS_WORKERS_H
#define HB_HARNESS_ROUNDS_WORKERS_H

#include "harness/rounds/schedule.h"
#include "harness/supervisor/watch.h"

typedef struct hb_block_worker hb_block_worker;
struct hb_block_worker {
    hb_watch watch;
    hb_timed_trial **trials;
    size_t count;
    bool is_kept; /* from the block before */
    hb_block_worker *next;
};

/* Start with the first three members set. */
typedef struct {
    hb_arena *arena;
    const hb_sweep *sweep;
    const hb_progress *progress;
    hb_block_worker *first;
    size_t lost;     /* the trials that failed */
    bool has_failed; /* the run itself cannot go on */
    hb_error error;
} hb_workers;

/* Ends the workers that the block does not keep, and starts those that it lacks. */
void hb_workers_prepare(hb_workers *workers, const hb_block *block);
/* NULL if the trial has no worker any more. */
hb_block_worker *hb_worker_of(const hb_workers *workers, const hb_timed_trial *trial);
/* One slice of a workload, as in harness/worker/slices.h; this completes the request. Returns the
 * answer for the caller to delete. If there is none, the trials at fault are stored as failed. */
cJSON *hb_workers_ask(hb_workers *workers, hb_timed_trial *trial, const hb_workload_cost *workload,
                      cJSON *request);
void hb_workers_end(hb_workers *workers);

#endif
