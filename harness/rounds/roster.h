/* The stored trials of a plan that can be timed against each other, and what their work costs. */
#ifndef HB_HARNESS_ROUNDS_ROSTER_H
#define HB_HARNESS_ROUNDS_ROSTER_H

#include "analysis/records/settings.h"
#include "harness/supervisor/orders.h"

enum { HB_MAX_WORKS = 8 };

/* One of a trial's timings, as it went when the trial ran alone. */
typedef struct {
    const char *name;
    double seconds;         /* of the whole work */
    double operations;      /* that it has at least */
    double untimed_seconds; /* of its reset */
    uint32_t most_parts;    /* 0 if it cannot be divided */
    int threads;
    bool is_shared; /* by the trials of an index */
} hb_work;

typedef struct {
    const hb_planned_trial *trial;
    const cJSON *record;         /* as it was when the roster was read */
    hb_work works[HB_MAX_WORKS]; /* in the task's order */
    size_t work_count;
    double held_bytes;     /* by the allocator's count */
    double resident_bytes; /* of its process, without the dataset that all share */
    bool is_lost;          /* it has failed since */
} hb_entrant;

typedef struct {
    hb_arena *arena;
    cJSON *records; /* for the caller to delete */
    hb_keys ids;
    hb_entrant **entrants;
    size_t awaited; /* trials that other shards have yet to store */
} hb_roster;

/* One setting: its entrants by ascending seed, of which one takes part in a block. */
typedef struct {
    hb_entrant **entrants;
    size_t count;
    uint32_t works; /* bit i: works[i] is to be timed */
} hb_lineup;

/* Whether the plan could have anything to time in rounds. This reads no file. */
bool hb_plan_has_rounds(const hb_plan *plan);
void hb_roster_read(hb_roster *roster, const hb_sweep *sweep, const hb_plan *plan);
/* The group's entrants, perhaps none, with the work behind the timing `name`, or all if NULL. */
hb_lineup hb_roster_lineup(const hb_roster *roster, const hb_setting *group, const char *name);

/* The place of a timing among the entrant's works; `work_count` if it has none of that name. */
size_t hb_entrant_find(const hb_entrant *entrant, const char *name);
/* Whether one worker serves both, so that their index is built once. */
bool hb_entrants_share_index(const hb_entrant *a, const hb_entrant *b);

#endif
