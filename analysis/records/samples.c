/* The figures of settings: means over seeds, and comparisons that pair equal seeds. Times go to the
 * noise model. */
#include <math.h>

#include "analysis/records/fields.h"
#include "analysis/records/ratios.h"
#include "base/json.h"
#include "base/text.h"

typedef struct {
    double *values, *seeds;
    size_t count;
} sample;

static bool is_time(const char *field)
{
    return hb_field_is_timing(field) && !hb_field_scaled_time(field);
}

static sample sample_of(const hb_setting *setting, const char *field)
{
    hb_arena *arena = setting->experiment->arena;
    const bool is_configured = hb_field_is_configured(field);
    sample taken = {hb_arena_array(arena, setting->trial_count + 1, sizeof(double)),
                    hb_arena_array(arena, setting->trial_count + 1, sizeof(double)), 0};
    for (size_t i = 0; i < setting->trial_count; i++) {
        const cJSON *trial = setting->trials[i];
        const double value =
            is_configured ? hb_json_number(trial, field, NAN) : hb_record_metric(trial, field);
        if (!isnan(value)) {
            taken.seeds[taken.count] = hb_json_number(trial, "seed", 0);
            taken.values[taken.count++] = value;
        }
    }
    return taken;
}

static hb_estimate estimate_of(sample taken)
{
    return hb_estimate_mean(taken.values, taken.count);
}

static hb_compared untimed(hb_estimate value)
{
    return (hb_compared){.value = value};
}

void hb_timed_pairs_add(hb_arena *arena, hb_timed_pairs *all, hb_timed_pairs more)
{
    hb_timed_pair *pairs = (hb_timed_pair *)all->pairs;
    for (size_t i = 0; i < more.count; i++) {
        HB_PUSH(arena, pairs, all->count, more.pairs[i]);
    }
    all->pairs = pairs;
}

static hb_compared compare_times(const hb_setting *a, const char *field_a, const hb_setting *b,
                                 const char *field_b, size_t choices)
{
    hb_arena *arena = a->experiment->arena;
    const hb_trials above = hb_setting_trials(a);
    const hb_trials below = hb_setting_trials(b);
    const hb_time_ratio result = hb_timings_ratio(
        a->experiment->timings, &(hb_time_question){&above, &below, 1, field_a, field_b, choices});
    if (strcmp(field_a, field_b) != 0 || result.ratio.count == 0) {
        return untimed(result.ratio);
    }
    if (a == b) {
        return untimed((hb_estimate){1, 1, 1, result.ratio.count});
    }
    hb_timed_pair *pair = hb_arena_array(arena, 1, sizeof *pair);
    *pair = (hb_timed_pair){a, b, hb_timing_name(arena, field_a), result};
    return (hb_compared){result.ratio, {pair, 1}};
}

/* A speed-up or efficiency. For a conclusion, a time of 0 falls back on a cautious ratio. */
static hb_compared scaling_of(const hb_setting *setting, const char *field, bool is_concluded)
{
    const char *time = hb_field_scaled_time(field);
    const double threads = hb_json_number(setting->record, "threads", 1);
    const double cores = hb_json_number(setting->record, "environment.cores", INFINITY);
    if (!setting->single || threads < 1 || threads > cores || hb_field_scaled_time(time)) {
        return untimed(hb_estimate_exact(NAN));
    }
    hb_compared speedup = is_time(time) && !is_concluded
                              ? compare_times(setting->single, time, setting, time, 0)
                              : hb_setting_ratio(setting->single, time, setting, time, 0);
    if (setting->single == setting) {
        speedup.value.low = speedup.value.high = speedup.value.mean;
    }
    speedup.value =
        hb_estimate_scale(speedup.value, hb_starts_with(field, "efficiency.") ? 1 / threads : 1);
    return speedup;
}

static double least_of(sample taken)
{
    double least = INFINITY;
    for (size_t i = 0; i < taken.count; i++) {
        least = fmin(least, taken.values[i]);
    }
    return least;
}

hb_estimate hb_setting_estimate(const hb_setting *setting, const char *field)
{
    if (!setting) {
        return hb_estimate_exact(NAN);
    }
    if (hb_field_scaled_time(field)) {
        return scaling_of(setting, field, false).value;
    }
    if (hb_field_is_configured(field) && setting->trial_count == 0) {
        return hb_estimate_exact(hb_json_number(setting->record, field, NAN));
    }
    if (is_time(field)) {
        return hb_timings_estimate(setting->experiment->timings, hb_setting_trials(setting), field);
    }
    const sample taken = sample_of(setting, field);
    hb_estimate estimate = estimate_of(taken);
    if (estimate.low < 0 && least_of(taken) >= 0) {
        estimate.low = 0;
    }
    if (estimate.high > 1 && estimate.mean <= 1 && strstr(field, "recall")) {
        estimate.high = 1;
    }
    return estimate;
}

double hb_setting_mean(const hb_setting *setting, const char *field)
{
    return hb_setting_estimate(setting, field).mean;
}

hb_compared hb_setting_value(const hb_setting *setting, const char *field)
{
    return hb_field_scaled_time(field) ? scaling_of(setting, field, true)
                                       : untimed(hb_setting_estimate(setting, field));
}

double hb_setting_survey(const hb_setting *setting, const char *field)
{
    const double mean = is_time(field) ? NAN : hb_setting_mean(setting, field);
    const char *time = hb_field_scaled_time(field);
    if (time && !isnan(mean)) {
        const double threads = hb_json_number(setting->record, "threads", 1);
        return hb_setting_survey(setting->single, time) / hb_setting_survey(setting, time) /
               (hb_starts_with(field, "efficiency.") ? threads : 1);
    }
    return is_time(field)
               ? hb_timings_survey(setting->experiment->timings, hb_setting_trials(setting), field)
               : mean;
}

double hb_setting_query_error(const hb_setting *setting, const char *field)
{
    const bool is_share = hb_starts_with(field, "recall") || strcmp(field, "error_rate") == 0;
    double variance = 0;
    for (size_t i = 0; i < setting->trial_count; i++) {
        const cJSON *trial = setting->trials[i];
        const double share = hb_record_metric(trial, field);
        /* No score between 0 and 1 varies more than one that is always 0 or 1. */
        const double most = is_share ? share * (1 - share) / hb_record_metric(trial, "queries") : 0;
        const double own = pow(hb_json_number(hb_json_get(trial, "query_errors"), field, NAN), 2);
        variance += fmax(isnan(own) ? most : own, 0);
    }
    /* Seeds ask the same queries, so more of them do not shrink this error. */
    return setting->trial_count > 0 ? sqrt(variance / (double)setting->trial_count) : 0;
}

bool hb_setting_has(const hb_setting *setting, const char *field)
{
    return hb_field_is_configured(field) ? hb_setting_text(setting, field) != NULL
                                         : hb_setting_estimate(setting, field).count > 0;
}

/* Overwrites the values of `a`. */
static hb_estimate subtract(sample a, sample b)
{
    const bool paired =
        a.count == b.count && memcmp(a.seeds, b.seeds, a.count * sizeof *a.seeds) == 0;
    if (!paired) {
        return hb_estimate_difference(estimate_of(a), estimate_of(b));
    }
    for (size_t i = 0; i < a.count; i++) {
        a.values[i] -= b.values[i];
    }
    return estimate_of(a);
}

hb_compared hb_setting_difference(const hb_setting *a, const char *field_a, const hb_setting *b,
                                  const char *field_b)
{
    if (hb_field_scaled_time(field_a) || hb_field_scaled_time(field_b)) {
        return untimed(hb_estimate_difference(hb_setting_estimate(a, field_a),
                                              hb_setting_estimate(b, field_b)));
    }
    const hb_compared times = is_time(field_a) && is_time(field_b)
                                  ? compare_times(a, field_a, b, field_b, 0)
                                  : untimed(hb_estimate_exact(NAN));
    const hb_estimate ratio = times.value;
    if (ratio.count > 0) {
        const double base = hb_setting_mean(b, field_b);
        return (hb_compared){
            {base * (ratio.mean - 1), base * (ratio.low - 1), base * (ratio.high - 1), ratio.count},
            times.timed};
    }
    return untimed(subtract(sample_of(a, field_a), sample_of(b, field_b)));
}

static sample logarithms_of(sample taken)
{
    for (size_t i = 0; i < taken.count; i++) {
        taken.values[i] = log(taken.values[i]);
    }
    return taken;
}

/* A cautious ratio for where logarithms will not do: from the far ends of both intervals. */
static hb_estimate divide_ends(hb_estimate a, hb_estimate b)
{
    if (a.count == 0 || !(b.mean > 0)) {
        return hb_estimate_exact(NAN);
    }
    return (hb_estimate){a.mean / b.mean, a.low / b.high, b.low > 0 ? a.high / b.low : INFINITY,
                         a.count < b.count ? a.count : b.count};
}

static hb_estimate exponential(hb_estimate logarithm)
{
    return (hb_estimate){exp(logarithm.mean), exp(logarithm.low), exp(logarithm.high),
                         logarithm.count};
}

hb_compared hb_setting_ratio(const hb_setting *a, const char *field_a, const hb_setting *b,
                             const char *field_b, size_t choices)
{
    const sample above = sample_of(a, field_a);
    const sample below = sample_of(b, field_b);
    if (above.count == 0 || below.count == 0 || least_of(above) <= 0 || least_of(below) <= 0 ||
        is_time(field_a) != is_time(field_b)) {
        return untimed(
            divide_ends(hb_setting_estimate(a, field_a), hb_setting_estimate(b, field_b)));
    }
    if (is_time(field_a)) {
        return compare_times(a, field_a, b, field_b, choices);
    }
    const hb_estimate over = estimate_of(above);
    const hb_estimate under = estimate_of(below);
    if (over.low == over.high && under.low == under.high) {
        return untimed(divide_ends(over, under)); /* exactly, as a bound may be met exactly */
    }
    return untimed(exponential(subtract(logarithms_of(above), logarithms_of(below))));
}

hb_compared hb_settings_ratio(const hb_setting *const *a, const hb_setting *const *b, size_t count,
                              const char *field)
{
    if (count == 1) {
        return hb_setting_ratio(*a, field, *b, field, 0);
    }
    const hb_experiment *experiment = a[0]->experiment;
    double *logarithms = hb_arena_array(experiment->arena, count, sizeof *logarithms);
    hb_trials *above = hb_arena_array(experiment->arena, count, sizeof *above);
    hb_trials *below = hb_arena_array(experiment->arena, count, sizeof *below);
    hb_compared mean = {0};
    size_t known = 0;
    for (size_t i = 0; i < count; i++) {
        const hb_compared ratio = hb_setting_ratio(a[i], field, b[i], field, 0);
        hb_timed_pairs_add(experiment->arena, &mean.timed, ratio.timed);
        logarithms[known] = log(ratio.value.mean);
        above[known] = hb_setting_trials(a[i]);
        below[known] = hb_setting_trials(b[i]);
        known += isfinite(logarithms[known]) != 0;
    }
    const hb_time_question question = {above, below, known, field, field, 0};
    mean.value = is_time(field) && known > 0
                     ? hb_timings_ratio(experiment->timings, &question).ratio
                     : exponential(hb_estimate_mean(logarithms, known));
    return mean;
}
