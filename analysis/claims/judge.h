/* Whether the trials bear a claim out. */
#ifndef HB_ANALYSIS_CLAIMS_JUDGE_H
#define HB_ANALYSIS_CLAIMS_JUDGE_H

#include "analysis/claims/readings.h"

/* From worst to best. */
typedef enum { HB_CLAIM_FAILS, HB_CLAIM_OPEN, HB_CLAIM_HOLDS, HB_CLAIM_OUTCOMES } hb_claim_outcome;

typedef struct {
    const hb_claim *claim;
    hb_claim_outcome outcome;
    hb_claim_reading deciding; /* the extreme one if the claim takes that, and else the worst */
    size_t cases;
    size_t holding, failing; /* of the cases, if each is tested */
    hb_timed_pairs timed;
} hb_judgement;

hb_judgement hb_claim_judge(const hb_evidence *evidence, const hb_claim *claim);

#endif
