/* A claim's quantity in one of its cases, with an interval that holds every known source of error.
 */
#ifndef HB_ANALYSIS_CLAIMS_READINGS_H
#define HB_ANALYSIS_CLAIMS_READINGS_H

#include "analysis/claims/cases.h"
#include "analysis/records/ratios.h"

/* Why a reading decides nothing, whatever its value. */
typedef enum {
    HB_DOUBT_NONE,
    HB_DOUBT_NO_CASE,
    HB_DOUBT_UNFINISHED, /* seeds failed or timed out */
    HB_DOUBT_NO_RESULT,
    HB_DOUBT_TIMED_ONCE,
    HB_DOUBT_ONE_SEED, /* of a random quantity */
    HB_DOUBT_NOT_RUN,  /* planned trials are still missing */
} hb_doubt;

typedef struct {
    hb_claim_case of;
    hb_estimate value;
    hb_timed_pairs timed;
    hb_doubt doubt;
    bool covers_queries, covers_timing; /* what the interval covers beside the seeds */
} hb_claim_reading;

/* The quantity as the survey saw it: the figure by which "take" picks. */
double hb_claim_survey(const hb_evidence *evidence, const hb_claim *claim, const hb_claim_case *of);
hb_claim_reading hb_claim_read(const hb_evidence *evidence, const hb_claim *claim,
                               const hb_claim_case *of);

#endif
