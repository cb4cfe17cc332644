/* The figures of groups: means over seeds, and comparisons that pair equal seeds. */
#include <math.h>

#include "analysis/records/fields.h"
#include "analysis/records/groups.h"
#include "base/json.h"
#include "base/text.h"

typedef struct {
    double *values;
    double *seeds; /* NULL if the values are not one for each seed */
    size_t count;
    double centre; /* the metric itself, if the values are its repetitions; otherwise NaN */
} sample;

static void use_repetitions(hb_arena *arena, const cJSON *trial, const char *metric, sample *taken)
{
    const bool rate = strcmp(metric, "qps") == 0;
    const char *time = rate ? "query_seconds" : metric;
    const int stem = (int)(strlen(time) - strlen("_seconds"));
    const cJSON *times =
        hb_array_at(trial, hb_arena_printf(arena, "timings.%.*s.wall_seconds", stem, time));
    sample repeated = {.centre = taken->values[0]};
    const cJSON *item;
    cJSON_ArrayForEach (item, times) {
        if (cJSON_IsNumber(item) && item->valuedouble > 0) {
            HB_PUSH(arena, repeated.values, repeated.count,
                    rate ? 1 / item->valuedouble : item->valuedouble);
        }
    }
    if (repeated.count > 1) {
        *taken = repeated;
    }
}

static sample sample_of(const hb_group *group, const char *field)
{
    hb_arena *arena = group->experiment->arena;
    const bool setting = hb_field_is_setting(field);
    sample taken = {hb_arena_array(arena, group->trial_count + 1, sizeof(double)),
                    hb_arena_array(arena, group->trial_count + 1, sizeof(double)), 0, NAN};
    const cJSON *last = NULL;
    for (size_t i = 0; i < group->trial_count; i++) {
        const cJSON *trial = group->trials[i];
        const double value =
            setting ? hb_json_number(trial, field, NAN) : hb_record_metric(trial, field);
        if (!isnan(value)) {
            taken.seeds[taken.count] = hb_json_number(trial, "seed", 0);
            taken.values[taken.count++] = value;
            last = trial;
        }
    }
    if (taken.count == 1 && hb_field_is_timing(field)) {
        use_repetitions(arena, last, field, &taken);
    }
    return taken;
}

static hb_estimate estimate_of(sample taken)
{
    const hb_estimate mean = hb_estimate_mean(taken.values, taken.count);
    const double half = mean.high - mean.mean;
    return isnan(taken.centre)
               ? mean
               : (hb_estimate){taken.centre, taken.centre - half, taken.centre + half, mean.count};
}

static hb_estimate scaling_of(const hb_group *group, const char *field)
{
    const char *time = hb_field_scaled_time(field);
    const double threads = hb_json_number(group->record, "threads", 1);
    const double cores = hb_json_number(group->record, "environment.cores", INFINITY);
    if (!group->single || threads < 1 || threads > cores || hb_field_scaled_time(time)) {
        return hb_estimate_exact(NAN);
    }
    hb_estimate speedup = hb_group_ratio(group->single, time, group, time);
    if (group->single == group) {
        speedup.low = speedup.high = speedup.mean;
    }
    return hb_estimate_scale(speedup, hb_starts_with(field, "efficiency.") ? 1 / threads : 1);
}

static double least_of(sample taken)
{
    double least = INFINITY;
    for (size_t i = 0; i < taken.count; i++) {
        least = fmin(least, taken.values[i]);
    }
    return least;
}

hb_estimate hb_group_estimate(const hb_group *group, const char *field)
{
    if (hb_field_scaled_time(field)) {
        return scaling_of(group, field);
    }
    if (hb_field_is_setting(field) && group->trial_count == 0) {
        return hb_estimate_exact(hb_json_number(group->record, field, NAN));
    }
    const sample taken = sample_of(group, field);
    hb_estimate estimate = estimate_of(taken);
    if (estimate.low < 0 && least_of(taken) >= 0) {
        estimate.low = 0;
    }
    if (estimate.high > 1 && estimate.mean <= 1 && strstr(field, "recall")) {
        estimate.high = 1;
    }
    return estimate;
}

bool hb_group_has(const hb_group *group, const char *field)
{
    return hb_field_is_setting(field)
               ? hb_group_text(group->experiment->arena, group, field) != NULL
               : hb_group_estimate(group, field).count > 0;
}

/* Overwrites the values of `a`. */
static hb_estimate subtract(sample a, sample b)
{
    const bool paired = a.seeds && b.seeds && a.count == b.count &&
                        memcmp(a.seeds, b.seeds, a.count * sizeof *a.seeds) == 0;
    if (!paired) {
        return hb_estimate_difference(estimate_of(a), estimate_of(b));
    }
    for (size_t i = 0; i < a.count; i++) {
        a.values[i] -= b.values[i];
    }
    return estimate_of(a);
}

hb_estimate hb_group_difference(const hb_group *a, const char *field_a, const hb_group *b,
                                const char *field_b)
{
    if (hb_field_scaled_time(field_a) || hb_field_scaled_time(field_b)) {
        return hb_estimate_difference(hb_group_estimate(a, field_a), hb_group_estimate(b, field_b));
    }
    return subtract(sample_of(a, field_a), sample_of(b, field_b));
}

static sample logarithms_of(sample taken)
{
    for (size_t i = 0; i < taken.count; i++) {
        taken.values[i] = log(taken.values[i]);
    }
    taken.centre = log(taken.centre);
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

hb_estimate hb_group_ratio(const hb_group *a, const char *field_a, const hb_group *b,
                           const char *field_b)
{
    const sample above = sample_of(a, field_a);
    const sample below = sample_of(b, field_b);
    if (above.count == 0 || below.count == 0 || least_of(above) <= 0 || least_of(below) <= 0) {
        return divide_ends(hb_group_estimate(a, field_a), hb_group_estimate(b, field_b));
    }
    const hb_estimate over = estimate_of(above);
    const hb_estimate under = estimate_of(below);
    if (over.low == over.high && under.low == under.high) {
        return divide_ends(over, under); /* exactly, as a bound may be met exactly */
    }
    const hb_estimate logarithm = subtract(logarithms_of(above), logarithms_of(below));
    return (hb_estimate){exp(logarithm.mean), exp(logarithm.low), exp(logarithm.high),
                         logarithm.count};
}

const hb_group *hb_selection_best(const hb_selection *settings, const char *metric, int direction)
{
    const hb_group *best = NULL;
    double best_value = -INFINITY;
    for (size_t i = 0; i < settings->count; i++) {
        const double value = direction * hb_group_estimate(settings->groups[i], metric).mean;
        if (value > best_value) {
            best = settings->groups[i];
            best_value = value;
        }
    }
    return best;
}
