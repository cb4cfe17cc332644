/* All that a run's trials show, as one value. The report renders it, and the supervisor asks it
 * what to time again. */
#ifndef HB_ANALYSIS_CONCLUSIONS_H
#define HB_ANALYSIS_CONCLUSIONS_H

#include "analysis/claims/judge.h"
#include "analysis/dedup/cases.h"
#include "analysis/findings/caveats.h"
#include "analysis/findings/fastest.h"
#include "analysis/findings/gaps.h"
#include "analysis/findings/observations.h"
#include "analysis/findings/pairs.h"
#include "analysis/lph/verdict.h"

typedef struct {
    const hb_experiment *experiment;
    hb_fastest_indexes fastest;
    const hb_recall_gap *gaps;
    size_t gap_count;
    hb_observations seen;
} hb_findings;

typedef struct {
    hb_judgement *claims; /* the published ones, and then our own checks */
    size_t claim_count;
    hb_lph_verdict lph;
    hb_findings *findings; /* of each current experiment but the joins, which `dedup` has */
    size_t finding_count;
    hb_rivalries rivalries;
    hb_dedup_study *dedup; /* of each current join that has a case */
    size_t dedup_count;
    hb_timed_pairs compared; /* by all of the above, in that order; each pair once */
    hb_caveats caveats;      /* on those pairs */
} hb_conclusions;

hb_conclusions hb_conclusions_draw(const hb_evidence *evidence);

/* The pairs that the conclusions compare, whether or not they have their confirming blocks yet. */
hb_timed_pairs hb_pairs_to_confirm(const hb_evidence *evidence);

#endif
