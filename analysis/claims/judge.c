#include "analysis/claims/judge.h"

#include <math.h>

static hb_claim_outcome judge(const hb_claim_reading *read, hb_bounds bounds)
{
    const hb_estimate value = read->value;
    if (value.count == 0 || read->timed_once || !hb_bounds_exist(bounds)) {
        return HB_CLAIM_OPEN;
    }
    if (hb_bounds_hold(bounds, value.low) && hb_bounds_hold(bounds, value.high)) {
        return HB_CLAIM_HOLDS;
    }
    const bool under = bounds.low_open ? value.high <= bounds.low : value.high < bounds.low;
    const bool over = bounds.high_open ? value.low >= bounds.high : value.low > bounds.high;
    return under || over ? HB_CLAIM_FAILS : HB_CLAIM_OPEN;
}

static const hb_claim_reading *deciding(const hb_claim *claim, const hb_claim_reading *readings,
                                        size_t count)
{
    const int take = claim->first.take;
    const hb_bounds bounds = claim->bounds;
    const hb_claim_reading *chosen = NULL;
    double least = INFINITY;
    for (const hb_claim_reading *read = readings; read < readings + count; read++) {
        const double mean = read->value.mean;
        const double room = take ? -take * mean : fmin(mean - bounds.low, bounds.high - mean);
        const int order =
            take || !chosen ? 0 : (int)judge(read, bounds) - (int)judge(chosen, bounds);
        if (!chosen || order < 0 || (order == 0 && room < least)) {
            chosen = read;
            least = isnan(room) ? INFINITY : room;
        }
    }
    return chosen;
}

hb_judgement hb_claim_judge(const hb_evidence *evidence, const hb_claim *claim)
{
    hb_judgement result = {.outcome = HB_CLAIM_OPEN};
    const hb_claim_reading *readings = hb_claim_readings(evidence, claim, &result.readings);
    for (size_t i = 0; i < result.readings; i++) {
        result.holding += judge(&readings[i], claim->bounds) == HB_CLAIM_HOLDS;
    }
    result.deciding = deciding(claim, readings, result.readings);
    if (result.deciding) {
        const hb_claim_outcome outcome = judge(result.deciding, claim->bounds);
        const bool may_change = result.deciding->group->experiment->missing > 0 &&
                                (outcome == HB_CLAIM_HOLDS || claim->first.take != HB_TAKE_EACH);
        result.outcome = may_change ? HB_CLAIM_OPEN : outcome;
    }
    return result;
}
