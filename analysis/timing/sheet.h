/* The blocks of one timing, such as "query", from the records of a whole run.
 *
 * In a round, each of several trials works once, briefly. A block is a series of rounds by the same
 * processes. Every figure here is the natural logarithm of a time. */
#ifndef HB_ANALYSIS_TIMING_SHEET_H
#define HB_ANALYSIS_TIMING_SHEET_H

#include <cjson/cJSON.h>

#include "base/keys.h"

/* Usually those of one setting, one for each seed. */
typedef struct {
    const cJSON *const *records;
    size_t count;
} hb_trials;

typedef struct hb_sheet_row hb_sheet_row;
typedef struct hb_sheet_block hb_sheet_block;

/* One trial's part in one block. */
typedef struct {
    hb_sheet_row *row;
    hb_sheet_block *block;
    double *rounds; /* NaN for a round that it missed */
    size_t round_count;
    bool is_same_process; /* as in the block before, since its build is too slow to repeat */
    double level;         /* its time in the block's typical round */
} hb_sheet_cell;

struct hb_sheet_block {
    size_t number; /* its place in the sheet */
    bool is_confirming;
    double started; /* in seconds of the calendar; NaN if unknown */
    hb_sheet_cell **cells;
    size_t cell_count;
    double slowness; /* of the machine in this block, against the run's average */
};

/* A trial that has blocks. */
struct hb_sheet_row {
    size_t setting; /* its place in the sheet's settings */
    double seed;
    hb_sheet_cell **cells;
    size_t cell_count;
    double level;        /* its time at the run's average slowness */
    double survey_level; /* the same, had there been no confirming blocks; NaN if it has no other */
};

typedef struct {
    const hb_trials *settings;
    size_t setting_count;
    hb_keys trial_ids, block_ids;
    hb_sheet_row **rows;
    hb_sheet_block **blocks;
} hb_sheet;

/* Leaves the levels and the slowness to hb_sheet_fit. */
hb_sheet *hb_sheet_read(hb_arena *arena, const hb_trials *settings, size_t count, const char *name);
/* NULL if the trial has no blocks. */
const hb_sheet_row *hb_sheet_find(const hb_sheet *sheet, const cJSON *record);

#endif
