/* An algorithm's recall against that of its control, its counterpart and its theory. */
#ifndef HB_ANALYSIS_FINDINGS_GAPS_H
#define HB_ANALYSIS_FINDINGS_GAPS_H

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

typedef enum { HB_AGAINST_CONTROL, HB_AGAINST_COUNTERPART, HB_AGAINST_THEORY } hb_gap_reference;

/* The mean over the algorithm's settings, each against the one with equal parameters. */
typedef struct {
    hb_gap_reference against;
    hb_gap_kind kind;
    hb_estimate gap;
    const hb_setting *method, *other; /* the first setting of each; no other against the theory */
    const char *dataset;              /* NULL against the theory, which takes all together */
    size_t settings, unfinished;      /* those with failed seeds are not among the former */
    double widest;                    /* the greatest gap of any setting */
} hb_recall_gap;

hb_recall_gap *hb_gaps_find(const hb_evidence *evidence, const hb_experiment *experiment,
                            size_t *count);

#endif
