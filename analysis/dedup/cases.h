/* What the trials of the task dedup show: who removes the wrong items, and who is quickest to
 * remove just the right ones. */
#ifndef HB_ANALYSIS_DEDUP_CASES_H
#define HB_ANALYSIS_DEDUP_CASES_H

#include "analysis/records/evidence.h"

typedef enum {
    HB_PACE_UNKNOWN, /* there is nothing to compare, or it was timed only once */
    HB_PACE_FASTER,
    HB_PACE_SLOWER,
    HB_PACE_ALIKE, /* the timings show no difference */
} hb_pace;

/* The whole joins of two settings. Either may be NULL. */
typedef struct {
    const hb_setting *setting, *other;
    hb_estimate speed; /* of `setting`, as a multiple of the other's */
    hb_pace pace;      /* of `setting` */
} hb_join_race;

/* One dataset, threshold and thread count. A setting with a failed seed takes no part. */
typedef struct {
    const char *name;
    const hb_setting **settings;
    size_t count; /* at least 1 */
    bool is_of_sets;
    double items;

    /* A "faultless" setting removed just what the true pairs do, with every seed. */
    const hb_setting *faultless;                    /* any one, or NULL */
    const hb_setting *most_removing, *most_keeping; /* wrongly; NULL if none does */

    hb_join_race quickest; /* the faultless one, against the quickest such of another algorithm */
    hb_join_race baseline; /* against the quickest of all that are no baseline or control */
} hb_dedup_case;

typedef struct {
    const hb_experiment *experiment;
    hb_dedup_case *cases;
    size_t case_count; /* at least 1 */
    /* The one that agrees best with the labels; without labels, the one with the most wrong
     * removals, or else with the most true pairs. */
    const hb_dedup_case *telling;
    /* The setting that agrees best with the labels, and its case; NULL if there are none. Different
     * labels are not compared: those of the first labelled case count. */
    const hb_setting *best_labelled;
    const hb_dedup_case *best_labelled_case;
} hb_dedup_study;

/* One for each current experiment that has a finished setting of the task. */
hb_dedup_study *hb_dedup_studies(const hb_evidence *evidence, size_t *count);

/* Up to `most` settings for a chart: all, or else a spread from the least recall to the most. The
 * baseline is left out, since the truth stands for it. */
const hb_setting **hb_dedup_spread(hb_arena *arena, const hb_dedup_case *at, size_t most,
                                   size_t *count);
/* Up to `most` of the settings that wrongly remove something, the worst first. */
const hb_setting **hb_dedup_offenders(hb_arena *arena, const hb_dedup_case *at, size_t most,
                                      size_t *count);

#endif
