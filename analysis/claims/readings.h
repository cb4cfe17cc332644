/* A claim's quantity, in each setting that the claim selects. */
#ifndef HB_ANALYSIS_CLAIMS_READINGS_H
#define HB_ANALYSIS_CLAIMS_READINGS_H

#include "analysis/claims/claim.h"

typedef struct {
    hb_estimate value; /* with a count of 0 if the setting has no result */
    const hb_group *group;
    const hb_group *partner; /* for a difference or a ratio */
    bool timed_once;
} hb_claim_reading;

hb_claim_reading *hb_claim_readings(const hb_evidence *evidence, const hb_claim *claim,
                                    size_t *count);

#endif
