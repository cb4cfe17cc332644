/* How a task's findings enter the trial's record. */
#ifndef HB_HARNESS_TASKS_OUTCOME_H
#define HB_HARNESS_TASKS_OUTCOME_H

#include "base/json.h"
#include "hashbench/algorithm.h"

typedef enum { HB_BETTER_NEITHER, HB_BETTER_HIGHER, HB_BETTER_LOWER } hb_better;

typedef struct {
    const char *name;  /* NULL ends a table */
    const char *label; /* for an axis, without the unit */
    const char *unit;  /* "s", "bytes", "1/s", or NULL for counts and shares */
    hb_better better;
    const char *help;
} hb_metric;

/* build_seconds, query_seconds, qps, index_bytes (which the task records), peak_rss_bytes and
 * estimated_bytes. */
extern const hb_metric hb_common_metrics[];

typedef struct {
    cJSON *record;
    hb_buffer *answers; /* for the lines of answers/<id>.tsv; NULL unless they were asked for */
} hb_outcome;

/* NaN leaves the metric out. */
void hb_outcome_metric(hb_outcome *outcome, const char *name, double value);
/* Takes over a structured result, such as a confusion matrix, as the record's details.<name>. */
void hb_outcome_detail(hb_outcome *outcome, const char *name, cJSON *detail);
HB_PRINTF(2, 3) void hb_outcome_warn(hb_outcome *outcome, const char *format, ...);
/* Records the algorithm's own counters, but never in place of a task's metric. */
void hb_outcome_counters(hb_outcome *outcome, const hb_algorithm *algorithm, const void *index);

/* Takes over timings.<name>. False if memory ran out. */
bool hb_outcome_timing(hb_outcome *outcome, const char *name, cJSON *timing);
/* Sets <name>_seconds, and every metric that follows from it. */
void hb_outcome_set_time(hb_outcome *outcome, const char *name, double seconds);
/* The supervisor revises a timing's figure, so other times are declared and not computed from it.
 * The first declares <name>_seconds as <whole>_seconds / steps, which is as good as timed. The
 * second declares a metric as a measured share of <whole>_seconds, such as a phase. */
void hb_outcome_time_per(hb_outcome *outcome, const char *name, const char *whole, double steps);
void hb_outcome_time_share(hb_outcome *outcome, const char *metric, const char *whole,
                           double share);

#endif
