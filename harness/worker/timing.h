/* The C face of Google Benchmark, which does all repeated timing. */
#ifndef HB_HARNESS_WORKER_TIMING_H
#define HB_HARNESS_WORKER_TIMING_H

#include <stdint.h>

#include "hashbench/error.h"

#ifdef __cplusplus
extern "C" {
#endif

#define HB_MAX_REPETITIONS 100

typedef struct {
    double min_seconds; /* of each repetition; 0 runs the work once a repetition */
    int repetitions;
} hb_timing_policy;

/* Both functions run many times, so `reset` must bring back the same start. What the last `work`
 * made is left in place for the caller. */
typedef struct {
    bool (*reset)(void *context, hb_error *error); /* untimed, before each `work`; may be NULL */
    bool (*work)(void *context, hb_error *error);
    void *context;
} hb_workload;

/* Seconds for one `work`, by repetition. */
typedef struct {
    int repetitions;
    int64_t iterations;
    double wall_seconds[HB_MAX_REPETITIONS];
    double cpu_seconds[HB_MAX_REPETITIONS]; /* of the whole process */
} hb_timing;

bool hb_timing_measure(const hb_timing_policy *policy, const hb_workload *workload,
                       hb_timing *timing, hb_error *error);

#ifdef __cplusplus
}
#endif

#endif
