#include "analysis/claims/readings.h"

#include "analysis/records/fields.h"
#include "analysis/trust.h"

static hb_estimate linearity_of(hb_arena *arena, const hb_claim *claim, const hb_selection *curve)
{
    double *x = hb_arena_array(arena, curve->count, sizeof *x);
    hb_estimate *y = hb_arena_array(arena, curve->count, sizeof *y);
    for (size_t i = 0; i < curve->count; i++) {
        x[i] = hb_setting_mean(curve->settings[i], claim->linear_in);
        y[i] = hb_setting_estimate(curve->settings[i], claim->first.metric);
    }
    return hb_r_squared(x, y, curve->count);
}

double hb_claim_survey(const hb_evidence *evidence, const hb_claim *claim, const hb_claim_case *of)
{
    if (claim->quantity == HB_QUANTITY_LINEARITY) {
        return linearity_of(evidence->arena, claim, &of->curve).mean;
    }
    const double first = hb_setting_survey(of->setting, claim->first.metric);
    if (claim->quantity == HB_QUANTITY_VALUE) {
        return first;
    }
    const double second = hb_setting_survey(of->partner, claim->second.metric);
    return claim->quantity == HB_QUANTITY_RATIO ? first / second : first - second;
}

static hb_compared over_seeds(hb_arena *arena, const hb_claim *claim, const hb_claim_case *of)
{
    const char *first = claim->first.metric;
    switch (claim->quantity) {
    case HB_QUANTITY_DIFFERENCE:
        return hb_setting_difference(of->setting, first, of->partner, claim->second.metric);
    case HB_QUANTITY_RATIO:
        return hb_setting_ratio(of->setting, first, of->partner, claim->second.metric, of->choices);
    case HB_QUANTITY_LINEARITY:
        return (hb_compared){.value = linearity_of(arena, claim, &of->curve)};
    default:
        return hb_setting_value(of->setting, first);
    }
}

static hb_estimate with_sampling(const hb_evidence *evidence, const hb_claim *claim,
                                 const hb_claim_case *of, hb_estimate value)
{
    if (claim->same_queries || claim->quantity == HB_QUANTITY_LINEARITY) {
        return value;
    }
    if (claim->quantity == HB_QUANTITY_VALUE) {
        return hb_setting_estimate_sampled(evidence, of->setting, claim->first.metric);
    }
    hb_summand terms[] = {{of->setting, claim->first.metric, 1},
                          {of->partner, claim->second.metric, -1}};
    if (claim->quantity == HB_QUANTITY_RATIO) {
        /* To first order, an error of a / b is (that of a - a / b times that of b) / b. */
        const double below = hb_setting_mean(of->partner, claim->second.metric);
        terms[0].weight = 1 / below;
        terms[1].weight = -value.mean / below;
    }
    return hb_estimate_widen(value, hb_sampling_error(evidence, terms, HB_COUNT(terms)));
}

/* The best of several noisy means owes something to luck. By Bonferroni's rule, this interval holds
 * whichever was picked. */
static hb_estimate allow_for_picking(hb_estimate value, size_t choices)
{
    if (choices < 2 || value.count < 2) {
        return value;
    }
    const double degrees = (double)value.count - 1;
    const double stretch = hb_student_quantile(1 - 0.05 / (double)choices, degrees) /
                           hb_student_quantile(0.95, degrees);
    return (hb_estimate){value.mean, value.mean - stretch * (value.mean - value.low),
                         value.mean + stretch * (value.high - value.mean), value.count};
}

static hb_doubt doubt_of(const hb_evidence *evidence, const hb_claim *claim,
                         const hb_claim_reading *read)
{
    const hb_claim_case *of = &read->of;
    const bool one_seed = hb_setting_is_one_draw(evidence, of->setting, claim->first.metric) ||
                          hb_setting_is_one_draw(evidence, of->partner, claim->second.metric);
    return of->unfinished                                  ? HB_DOUBT_UNFINISHED
           : read->value.count == 0                        ? HB_DOUBT_NO_RESULT
           : one_seed                                      ? HB_DOUBT_ONE_SEED
           : read->covers_timing && read->value.count == 1 ? HB_DOUBT_TIMED_ONCE
                                                           : HB_DOUBT_NONE;
}

hb_claim_reading hb_claim_read(const hb_evidence *evidence, const hb_claim *claim,
                               const hb_claim_case *of)
{
    const bool first_is_time = hb_field_is_timing(claim->first.metric);
    const bool second_is_time = of->partner && hb_field_is_timing(claim->second.metric);
    hb_claim_reading read = {*of, .covers_timing = first_is_time || second_is_time};
    const hb_compared compared = over_seeds(evidence->arena, claim, of);
    const hb_estimate value = compared.value;
    read.timed = compared.timed;
    read.value = with_sampling(evidence, claim, of, value);
    read.covers_queries = read.value.low < value.low || read.value.high > value.high;
    /* For a ratio of times the noise model allows for it, until the pair is timed again. */
    if (!(claim->quantity == HB_QUANTITY_RATIO && first_is_time && second_is_time)) {
        read.value = allow_for_picking(read.value, of->choices);
    }
    read.doubt = doubt_of(evidence, claim, &read);
    if (read.doubt == HB_DOUBT_ONE_SEED) {
        read.value = hb_estimate_unbounded(read.value.mean);
    }
    return read;
}
