/* The noise model: what the timings of one run say, and how surely. docs/timing.md explains it.
 *
 * A `field` is a metric that a clock measures: NAME_seconds, whose blocks are in timings.NAME, or
 * qps. Most callers want the functions of analysis/records/settings.h, which lead here. */
#ifndef HB_ANALYSIS_TIMING_TIMINGS_H
#define HB_ANALYSIS_TIMING_TIMINGS_H

#include "analysis/timing/drift.h"
#include "analysis/timing/pairing.h"

typedef struct hb_timings hb_timings;

hb_timings *hb_timings_create(hb_arena *arena);
/* Makes a setting's finished trials known. Add all before asking anything. */
void hb_timings_add(hb_timings *timings, hb_trials setting);
/* NAME, of a field. */
const char *hb_timing_name(hb_arena *arena, const char *field);
hb_drift hb_timings_drift(hb_timings *timings, const char *field);

/* The mean over the trials that have the field, as the survey blocks give it: the figure to pick a
 * winner by, since confirming blocks leave it as it is. */
double hb_timings_survey(hb_timings *timings, hb_trials trials, const char *field);
/* The mean of the trials' metric. With blocks, the interval is that of the time at the run's
 * average speed; without, it holds the machine's drift too. The count is 1 for a single timing. */
hb_estimate hb_timings_estimate(hb_timings *timings, hb_trials trials, const char *field);

/* The geometric mean of a[i] / b[i]. */
typedef struct {
    const hb_trials *a, *b;
    size_t count;
    const char *field_a, *field_b;
    size_t choices; /* the ratios from which this one was picked by its timings; 0 if it was not */
} hb_time_question;

typedef struct {
    hb_estimate ratio; /* the count is 0 if a side lacks the field, and 1 if one was timed once */
    hb_log_time logarithm; /* the same, before any allowance for picking */
    hb_timing_basis basis;
} hb_time_ratio;

hb_time_ratio hb_timings_ratio(hb_timings *timings, const hb_time_question *question);
/* The same for one pair and one field. */
hb_time_ratio hb_timings_divide(hb_timings *timings, hb_trials a, hb_trials b, const char *field,
                                size_t choices);
/* a / b for times that were not taken together, as those of two runs. */
hb_log_time hb_times_apart(hb_arena *arena, const hb_time_question *question, hb_drift drift);

/* The share of the time in which the trials' threads had a CPU; NaN if it was not recorded. */
double hb_trials_cpu_share(hb_arena *arena, hb_trials trials, const char *field);
/* With less, other work probably had the CPU. */
#define HB_LEAST_CPU_SHARE 0.8

/* Each record's best figure for NAME_seconds, from the blocks of all; NaN for one with none. */
void hb_timing_figures(hb_arena *arena, const cJSON *const *records, size_t count, const char *name,
                       double *seconds);

#endif
