/* Splits a run's time among the three stores, by sampling. A step takes tens of nanoseconds, about
 * as long as reading a clock, so timing each one would measure the clock. */
#ifndef HB_HARNESS_TASKS_DIAGRAM_PROFILE_H
#define HB_HARNESS_TASKS_DIAGRAM_PROFILE_H

#include <signal.h>
#include <time.h>

#include "hashbench/error.h"

typedef enum {
    HB_STORE_SCALARS,
    HB_STORE_NODES,
    HB_STORE_OPERATIONS,
    HB_STORE_COUNT,
    HB_STORE_NONE = HB_STORE_COUNT,
} hb_store_kind;

/* An hb_store_kind: the store that is working now. */
extern volatile sig_atomic_t hb_working_store;

/* There can be one at a time in a process. */
typedef struct {
    timer_t timer;
    struct sigaction displaced;
} hb_time_profile;

bool hb_time_profile_open(hb_time_profile *profile, hb_error *error);
/* Starts sampling, or changes its rate. The interval is below a second. */
void hb_time_profile_sample_every(hb_time_profile *profile, long nanoseconds);
/* The samples since opening: of one store, and of all three. */
double hb_time_profile_samples(hb_store_kind store);
double hb_time_profile_total(void);
void hb_time_profile_close(hb_time_profile *profile);

#endif
