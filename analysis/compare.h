/* What changed between two runs. Trials match if their ids are equal. */
#ifndef HB_ANALYSIS_COMPARE_H
#define HB_ANALYSIS_COMPARE_H

#include "analysis/change.h"
#include "analysis/records/settings.h"

typedef struct {
    const char *name;
    const cJSON *records;
} hb_run_records;

typedef struct {
    hb_run_records before, after;
    double threshold;        /* the least change in time or memory that counts, such as 0.1 */
    double recall_threshold; /* the same for recall and error rate, as a difference */
} hb_two_runs;

/* One trial's record in each run. */
typedef struct {
    const cJSON *before, *after;
} hb_trial_pair;

typedef struct {
    hb_trial_pair trial;
    hb_change_verdict verdict;
} hb_status_change;

typedef struct {
    const hb_setting *setting;  /* in the later run */
    const char *case_name;      /* its dataset, task and threads */
    hb_status_change *statuses; /* the trials that finished in just one run */
    size_t status_count;
    hb_change *figures;
    size_t figure_count;
} hb_setting_change;

typedef struct {
    hb_setting_change *settings;
    size_t setting_count;
    size_t tally[HB_CHANGE_VERDICTS];
    size_t matching;
    hb_trials only_before, only_after;
    hb_trial_pair moved; /* a trial that ran on two kinds of hardware; NULLs if none did */
} hb_run_changes;

hb_run_changes hb_runs_compare(hb_arena *arena, const hb_two_runs *runs);

#endif
