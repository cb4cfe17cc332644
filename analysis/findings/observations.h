/* What an experiment shows beside its fastest indexes: misses, threads and its leading metric. */
#ifndef HB_ANALYSIS_FINDINGS_OBSERVATIONS_H
#define HB_ANALYSIS_FINDINGS_OBSERVATIONS_H

#include "analysis/records/evidence.h"

/* An algorithm's trials that count false negatives. */
typedef struct {
    const char *label;
    size_t trials, with_misses, unfinished;
} hb_misses;

/* The speed-ups of builds at the most threads. */
typedef struct {
    double threads; /* 1 if no more were tried */
    hb_span speedups;
} hb_build_scaling;

/* Each algorithm's best value of the task's leading metric in one case, with no ranking claimed. */
typedef struct {
    const char *name, *metric;
    const hb_setting **bests;
    size_t count;
    size_t unfinished; /* the settings that failed seeds keep out */
    bool is_choice;    /* an algorithm had better and worse settings */
} hb_leaders;

typedef struct {
    hb_misses *misses;
    hb_leaders *leaders;
    size_t miss_count, leader_count;
    hb_build_scaling scaling;
    bool has_searches; /* that have a recall and a time */
} hb_observations;

hb_observations hb_observe(const hb_evidence *evidence, const hb_experiment *experiment);

#endif
