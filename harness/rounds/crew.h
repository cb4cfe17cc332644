/* The workers of a block: one process for each index, all stopped but the one that is asked. */
#ifndef HB_HARNESS_ROUNDS_CREW_H
#define HB_HARNESS_ROUNDS_CREW_H

#include "harness/rounds/schedule.h"
#include "harness/supervisor/watch.h"

typedef struct hb_crew_worker hb_crew_worker;
struct hb_crew_worker {
    hb_watch watch;
    hb_entrant **entrants;
    size_t count;
    bool is_kept; /* from the block before */
    hb_crew_worker *next;
};

/* Start with the first three members set. */
typedef struct {
    hb_arena *arena;
    const hb_sweep *sweep;
    const hb_progress *progress;
    hb_crew_worker *workers;
    size_t lost;     /* the trials that failed */
    bool has_failed; /* the run itself cannot go on */
    hb_error error;
} hb_crew;

/* Ends the workers that the block does not keep, and starts those that it lacks. */
void hb_crew_muster(hb_crew *crew, const hb_block *block);
/* NULL if the entrant has no worker any more. */
hb_crew_worker *hb_crew_worker_of(const hb_crew *crew, const hb_entrant *entrant);
/* One slice of a work, as in harness/worker/slices.h; this completes the request. Returns the
 * answer for the caller to delete. If there is none, the trials at fault are stored as failed. */
cJSON *hb_crew_ask(hb_crew *crew, hb_entrant *entrant, const hb_work *work, cJSON *request);
void hb_crew_dismiss(hb_crew *crew);

#endif
