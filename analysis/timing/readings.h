/* From many readings of one logarithm, each from one block and one seed, to its mean and error. */
#ifndef HB_ANALYSIS_TIMING_READINGS_H
#define HB_ANALYSIS_TIMING_READINGS_H

#include "analysis/stats.h"
#include "analysis/timing/blocks.h"

/* The logarithm of a time or of a ratio of times. */
typedef struct {
    double mean;
    double variance; /* of the mean */
    double degrees;  /* of freedom, of the variance */
    size_t blocks;   /* under 2, the other fields mean nothing */
} hb_log_time;

typedef struct {
    double seed; /* first, to sort by */
    const hb_fitted_block *block;
    double value;
    double variance;      /* of the value, as far as its own rounds show */
    bool is_same_process; /* as in an earlier reading, on either side of a ratio */
} hb_block_reading;

/* Rounds of one block share processes and a moment, so the error is taken over blocks. What the
 * seeds differ by beyond that is added. Reorders the readings. */
hb_log_time hb_readings_summarise(hb_arena *arena, hb_block_reading *readings, size_t count);

/* Of independent terms. */
hb_log_time hb_log_time_add(hb_log_time a, hb_log_time b);
hb_log_time hb_log_time_subtract(hb_log_time a, hb_log_time b);
/* A term of mean 0 whose variance is not estimated from the readings. */
hb_log_time hb_log_time_known(double variance);
/* The time or ratio itself. Its 95% interval holds together with those of `tests` - 1 others, by
 * Bonferroni's rule. */
hb_estimate hb_log_time_estimate(hb_log_time time, size_t tests);

#endif
