#include "analysis/claims/judge.h"

#include <math.h>

#include "analysis/winner.h"

/* A count that some seed found above 0 has a mean above 0, however wide its interval. */
static bool has_counterexample(const hb_claim *claim, const hb_claim_reading *read)
{
    return claim->quantity == HB_QUANTITY_VALUE && claim->bounds.high == 0 &&
           read->value.mean > 0 && read->value.low >= 0;
}

static hb_claim_outcome judge(const hb_claim *claim, const hb_claim_reading *read)
{
    const hb_estimate value = read->value;
    const hb_bounds bounds = claim->bounds;
    if (read->doubt != HB_DOUBT_NONE || !hb_bounds_exist(bounds)) {
        return HB_CLAIM_OPEN;
    }
    if (hb_bounds_hold(bounds, value.low) && hb_bounds_hold(bounds, value.high)) {
        return HB_CLAIM_HOLDS;
    }
    const bool under = bounds.low_open ? value.high <= bounds.low : value.high < bounds.low;
    const bool over = bounds.high_open ? value.low >= bounds.high : value.low > bounds.high;
    return under || over || has_counterexample(claim, read) ? HB_CLAIM_FAILS : HB_CLAIM_OPEN;
}

/* How far the mean lies inside the bounds. */
static double room_of(const hb_claim *claim, const hb_claim_reading *read)
{
    const double room =
        fmin(read->value.mean - claim->bounds.low, claim->bounds.high - read->value.mean);
    return isnan(room) ? INFINITY : room;
}

static hb_claim_reading worst_of(const hb_evidence *evidence, const hb_claim *claim,
                                 const hb_claim_case *cases, hb_judgement *result)
{
    hb_claim_reading worst = {0};
    for (size_t i = 0; i < result->cases; i++) {
        const hb_claim_reading read = hb_claim_read(evidence, claim, &cases[i]);
        const hb_claim_outcome outcome = judge(claim, &read);
        hb_timed_pairs_add(evidence->arena, &result->timed, read.timed);
        result->holding += outcome == HB_CLAIM_HOLDS;
        result->failing += outcome == HB_CLAIM_FAILS;
        const int order = i == 0 ? -1 : (int)outcome - (int)judge(claim, &worst);
        if (order < 0 || (order == 0 && room_of(claim, &read) < room_of(claim, &worst))) {
            worst = read;
        }
    }
    return worst;
}

/* Any case with failed trials might have been the extreme one. */
static hb_claim_case extreme_of(const hb_evidence *evidence, const hb_claim *claim,
                                const hb_claim_case *cases, size_t count)
{
    hb_picker picker = {0};
    const hb_setting *unfinished = NULL;
    size_t choices = 0;
    for (size_t i = 0; i < count; i++) {
        hb_picker_offer(&picker, i, 0,
                        -claim->first.take * hb_claim_survey(evidence, claim, &cases[i]));
        unfinished = unfinished ? unfinished : cases[i].unfinished;
        choices += cases[i].choices;
    }
    hb_claim_case picked = cases[picker.place];
    picked.unfinished = unfinished;
    picked.choices = choices;
    return picked;
}

hb_judgement hb_claim_judge(const hb_evidence *evidence, const hb_claim *claim)
{
    hb_judgement result = {.claim = claim, .outcome = HB_CLAIM_OPEN};
    const hb_claim_case *cases = hb_claim_cases(evidence, claim, &result.cases);
    hb_claim_reading *read = &result.deciding;
    if (result.cases == 0) {
        *read = (hb_claim_reading){.value = hb_estimate_exact(NAN), .doubt = HB_DOUBT_NO_CASE};
        return result;
    }
    if (claim->first.take == HB_TAKE_EACH) {
        *read = worst_of(evidence, claim, cases, &result);
    } else {
        const hb_claim_case picked = extreme_of(evidence, claim, cases, result.cases);
        *read = hb_claim_read(evidence, claim, &picked);
        result.timed = read->timed;
    }
    bool is_waiting = claim->home->missing > 0;
    for (const hb_claim_case *each = cases; each < cases + result.cases; each++) {
        is_waiting |= each->setting->experiment->missing > 0 ||
                      (each->partner && each->partner->experiment->missing > 0);
    }
    if (is_waiting && read->doubt == HB_DOUBT_NONE) {
        read->doubt = HB_DOUBT_NOT_RUN;
    }
    result.outcome = judge(claim, read);
    return result;
}
