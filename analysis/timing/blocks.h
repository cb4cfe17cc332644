/* The blocks of one timing, such as "query", from the records of a whole run.
 *
 * In a round, each of several trials works once, briefly. A block is a series of rounds by the same
 * processes. Every figure here is the natural logarithm of a time. */
#ifndef HB_ANALYSIS_TIMING_BLOCKS_H
#define HB_ANALYSIS_TIMING_BLOCKS_H

#include <cjson/cJSON.h>

#include "base/keys.h"

/* Usually those of one setting, one for each seed. */
typedef struct {
    const cJSON *const *records;
    size_t count;
} hb_trials;

typedef struct hb_fitted_trial hb_fitted_trial;
typedef struct hb_fitted_block hb_fitted_block;

/* One trial's part in one block. */
typedef struct {
    hb_fitted_trial *trial;
    hb_fitted_block *block;
    double *rounds; /* NaN for a round that it missed */
    size_t round_count;
    bool is_same_process; /* as in the block before, since its build is too slow to repeat */
    double log_time;      /* its time in the block's typical round */
} hb_trial_part;

struct hb_fitted_block {
    size_t number; /* its place in `blocks` */
    bool is_confirming;
    double started; /* in seconds of the calendar; NaN if unknown */
    hb_trial_part **parts;
    size_t part_count;
    double slowness; /* of the machine in this block, against the run's average */
};

/* A trial that has blocks. */
struct hb_fitted_trial {
    size_t setting; /* its place in `settings` */
    double seed;
    hb_trial_part **parts;
    size_t part_count;
    double log_time;        /* its time at the run's average slowness */
    double survey_log_time; /* the same from the survey alone; NaN if it took no part in that */
};

typedef struct {
    const hb_trials *settings;
    size_t setting_count;
    hb_keys trial_ids, block_ids;
    hb_fitted_trial **trials;
    hb_fitted_block **blocks;
} hb_run_timing;

/* Reads the blocks, but sets no `log_time` or `slowness`. */
hb_run_timing *hb_run_timing_read(hb_arena *arena, const hb_trials *settings, size_t count,
                                  const char *name);
/* Reads them, and sets those too. */
const hb_run_timing *hb_run_timing_fit(hb_arena *arena, const hb_trials *settings, size_t count,
                                       const char *name);
/* NULL if the trial has no blocks. */
const hb_fitted_trial *hb_run_timing_find(const hb_run_timing *timing, const cJSON *record);

#endif
