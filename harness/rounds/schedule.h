/* From timing groups to the blocks that they still lack, in the order in which to run them. */
#ifndef HB_HARNESS_ROUNDS_SCHEDULE_H
#define HB_HARNESS_ROUNDS_SCHEDULE_H

#include "harness/rounds/groups.h"

typedef struct {
    const char *name; /* as in the records */
    bool is_confirming;
    double seconds;   /* that a trial gets at least for each timing in a block */
    int least_rounds; /* for all but slow work */
} hb_stage;

extern const hb_stage hb_stage_survey, hb_stage_confirm;

/* One trial's place in a block. */
typedef struct {
    hb_timed_trial *trial;
    uint32_t workloads; /* bit i: workloads[i] is timed */
    bool keeps_process; /* of the block before, since its index is too slow to build again */
} hb_block_trial;

typedef struct {
    hb_block_trial *members;
    size_t count;
    hb_keys timings; /* the names of their workloads that are timed */
} hb_block;

typedef struct {
    const hb_stage *stage;
    hb_block *blocks;
    size_t count;
    double seconds;      /* that a trial gets for each timing in a block */
    double main_seconds; /* the same for its first timing that is no shared build */
} hb_schedule;

/* What is lacking follows from the records alone, so a resumed run goes on where it stopped. */
hb_schedule hb_schedule_make(hb_arena *arena, const hb_stage *stage, const hb_timing_group *groups,
                             size_t count);

/* How long a slice of quick work lasts. */
#define HB_SLICE_SECONDS 0.002

/* The parts to cut a workload in, if the whole is taken to last `seconds`. */
uint32_t hb_workload_parts(const hb_workload_cost *workload, double seconds);
/* The same for the unrecorded slice at the start of a block; 0 if it needs none. */
uint32_t hb_workload_warm_up_parts(const hb_workload_cost *workload);
/* The rounds in which a trial takes part. They are the block's first. */
int hb_schedule_rounds(const hb_schedule *schedule, const hb_timed_trial *trial,
                       const hb_workload_cost *workload);

#endif
