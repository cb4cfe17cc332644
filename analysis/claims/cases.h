/* The settings that a claim is about, each with its partner. Nothing is tested here. */
#ifndef HB_ANALYSIS_CLAIMS_CASES_H
#define HB_ANALYSIS_CLAIMS_CASES_H

#include "analysis/claims/claim.h"

typedef struct {
    const hb_setting *setting;
    const hb_setting *partner; /* for a difference or a ratio */
    hb_selection curve;        /* for linearity: all the points, of which `setting` is the first */
    size_t choices;            /* the cases from which this one was picked by its results, or 1 */
    /* A setting with failed trials that belongs to the case or could have been picked; or NULL. */
    const hb_setting *unfinished;
} hb_claim_case;

/* Before the claim's own "take" is applied, but after that of its second quantity. */
hb_claim_case *hb_claim_cases(const hb_evidence *evidence, const hb_claim *claim, size_t *count);

#endif
