/* What an experiment shows beside its races: controls, theory, misses and threads. */
#ifndef HB_ANALYSIS_FINDINGS_OBSERVATIONS_H
#define HB_ANALYSIS_FINDINGS_OBSERVATIONS_H

#include "analysis/records/evidence.h"

typedef enum {
    HB_GAP_ONE_SEED,
    HB_GAP_UNCLEAR,
    HB_GAP_NONE, /* negligible in every setting */
    HB_GAP_ABOVE,
    HB_GAP_BARELY_ABOVE,
    HB_GAP_BARELY_BELOW,
    HB_GAP_BELOW,
} hb_gap_kind;

/* An algorithm's recall less that of its control or its theory, as a mean over its settings. */
typedef struct {
    hb_gap_kind kind;
    hb_estimate gap;
    const hb_group *method; /* the first of its settings */
    size_t settings;
    const hb_group *control; /* NULL against the theory */
    const char *dataset;     /* against a control */
    double widest;           /* against the theory: the greatest gap of any setting */
} hb_recall_gap;

/* An algorithm's trials that count false negatives. */
typedef struct {
    const char *label;
    size_t trials, with_misses;
} hb_misses;

/* The speed-ups of builds at the most threads. */
typedef struct {
    double threads; /* 1 if no more were tried */
    double least, greatest;
} hb_build_scaling;

/* Each algorithm's best value of the task's leading metric in one case, with no ranking claimed. */
typedef struct {
    const char *name, *metric;
    const hb_group **bests;
    size_t count;
    bool is_choice; /* an algorithm had better and worse settings */
} hb_leaders;

typedef struct {
    hb_recall_gap *controls, *theories;
    hb_misses *misses;
    hb_leaders *leaders;
    size_t control_count, theory_count, miss_count, leader_count;
    hb_build_scaling scaling;
} hb_observations;

/* With `has_verdict`, the leading metric of scalar stores is left to the verdict on LPH. */
hb_observations hb_observe(const hb_evidence *evidence, const hb_experiment *experiment,
                           bool has_verdict);

#endif
