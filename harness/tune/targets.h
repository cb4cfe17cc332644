/* Floors and caps on named metrics, which a tuned setting must keep beside its recall. */
#ifndef HB_TUNE_TARGETS_H
#define HB_TUNE_TARGETS_H

#include "harness/tasks/task.h"

#define HB_MAX_TARGETS 8

typedef struct {
    char metric[64];
    bool is_cap;
    double limit;
} hb_target;

typedef struct {
    hb_target of[HB_MAX_TARGETS];
    size_t count;
} hb_targets;

/* Adds those of a text such as "precision=0.99,recall_ids=0.9", which may be NULL. */
bool hb_targets_read(hb_targets *targets, const char *text, bool are_caps, hb_error *error);
/* Refuses a metric that the task does not declare. */
bool hb_targets_check(const hb_targets *targets, const hb_task *task, hb_error *error);
/* `values` holds one for each target. */
bool hb_targets_are_kept(const hb_targets *targets, const double *values);
/* The room that the tightest target leaves, as a logarithm: negative if it is missed. A NaN among
 * the values is left out, and the result is NaN if all are. */
double hb_targets_slack(const hb_targets *targets, const double *values);

bool hb_task_declares(const hb_task *task, const char *metric);

#endif
