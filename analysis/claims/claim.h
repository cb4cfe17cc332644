/* An entry of a config's "claims", as docs/charts.md describes it: a quantity and its test. */
#ifndef HB_ANALYSIS_CLAIMS_CLAIM_H
#define HB_ANALYSIS_CLAIMS_CLAIM_H

#include "analysis/records/where.h"

/* Which of the selected settings count. The values are directions. */
typedef enum { HB_TAKE_LEAST = -1, HB_TAKE_EACH, HB_TAKE_GREATEST } hb_take;

typedef enum {
    HB_QUANTITY_VALUE,
    HB_QUANTITY_DIFFERENCE,
    HB_QUANTITY_RATIO,
    HB_QUANTITY_LINEARITY,
} hb_quantity;

typedef struct {
    const char *metric;
    const cJSON *where; /* or NULL */
    hb_take take;
} hb_claim_side;

typedef struct {
    const hb_experiment *home;
    const char *text, *source;
    bool is_own;                /* a check of ours, which no publication claims */
    const char *published_text; /* or NULL */
    double published;           /* NaN unless it is a number */

    hb_quantity quantity;
    hb_claim_side first;
    hb_claim_side second; /* what is subtracted, or divided by */
    const char *linear_in;
    bool same_queries; /* it is about these very queries, so they are no sample of others */

    double at_least, above, at_most, below, within; /* NaN where not stated */
    hb_bounds bounds;                               /* the values that pass */
} hb_claim;

/* The claims of all experiments, each once. */
hb_claim *hb_claims_read(const hb_evidence *evidence, size_t *count);

#endif
