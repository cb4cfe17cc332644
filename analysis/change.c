#include "analysis/change.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"

/* The most that waiting for a CPU is taken to explain. Beyond it, the code itself may be waiting.
 */
#define LONGEST_WAIT 8.0

static hb_change means_of(hb_arena *arena, hb_matched trials, const char *metric)
{
    double *before = hb_arena_array(arena, trials.count, sizeof *before);
    double *after = hb_arena_array(arena, trials.count, sizeof *after);
    for (size_t i = 0; i < trials.count; i++) {
        before[i] = hb_record_metric(trials.before[i], metric);
        after[i] = hb_record_metric(trials.after[i], metric);
        if (isnan(before[i] + after[i])) {
            before[i] = after[i] = NAN;
        }
    }
    return (hb_change){hb_estimate_mean(before, trials.count).mean,
                       hb_estimate_mean(after, trials.count).mean, HB_UNCHANGED};
}

hb_change hb_change_of_result(hb_arena *arena, hb_matched trials, const char *metric,
                              double threshold, bool relative)
{
    hb_change change = means_of(arena, trials, metric);
    const double least = relative ? threshold * fabs(change.before) : threshold;
    const double sign = change.after > change.before ? 1 : -1;
    double *steps = hb_arena_array(arena, trials.count, sizeof *steps);
    bool every_seed = true;
    for (size_t i = 0; i < trials.count; i++) {
        steps[i] = sign * (hb_record_metric(trials.after[i], metric) -
                           hb_record_metric(trials.before[i], metric));
        every_seed &= isnan(steps[i]) || steps[i] > least;
    }
    const hb_estimate step = hb_estimate_mean(steps, trials.count);
    if (step.mean > least) {
        change.movement = !every_seed && step.low <= 0 ? HB_NOISE : sign > 0 ? HB_ROSE : HB_FELL;
    }
    return change;
}

static bool is_same_code(hb_matched trials)
{
    const cJSON *a = trials.before[0];
    const cJSON *b = trials.after[0];
    return strcmp(hb_json_text(a, "environment.build_id", ""),
                  hb_json_text(b, "environment.build_id", "")) == 0 &&
           strcmp(hb_json_text(a, "environment.plugin", ""),
                  hb_json_text(b, "environment.plugin", "")) == 0;
}

static double step_of(hb_arena *arena, hb_matched trials, const char *metric)
{
    const hb_change change = means_of(arena, trials, metric);
    return log(change.after / change.before);
}

/* The companion whose time made the median move, which is taken to be the machine's. If one build
 * made both runs, a companion from a changed plug-in is no witness of that. NULL if none is. */
static const hb_matched *witness_for(hb_arena *arena, const char *metric, hb_matched trials,
                                     const hb_matched *companions, size_t count)
{
    bool is_any_same = false;
    for (size_t i = 0; i < count; i++) {
        is_any_same |= companions[i].count > 0 && is_same_code(companions[i]);
    }
    double *steps = hb_arena_array(arena, 2 * count, sizeof *steps);
    double *sorted = steps + count;
    for (size_t i = 0; i < count; i++) {
        const bool is_fit = companions[i].count > 0 && companions[i].after != trials.after &&
                            (!is_any_same || is_same_code(companions[i]));
        sorted[i] = steps[i] = is_fit ? step_of(arena, companions[i], metric) : NAN;
    }
    const size_t fit = hb_sort(sorted, count);
    if (fit == 0) {
        return NULL;
    }
    /* Of two middle ones, that which moved less. */
    const double low = sorted[(fit - 1) / 2];
    const double high = sorted[fit / 2];
    const double median = fabs(low) < fabs(high) ? low : high;
    size_t at = 0;
    while (steps[at] != median) {
        at++;
    }
    return &companions[at];
}

/* Whether the setting moved against a witness that was timed in its rounds in both runs. Of the
 * two, the change is laid to the one whose time moved more. */
static bool moved_against(hb_arena *arena, const hb_time_test *test, hb_matched trials,
                          hb_matched witness)
{
    const hb_time_ratio before =
        hb_timings_divide(test->before, (hb_trials){trials.before, trials.count},
                          (hb_trials){witness.before, witness.count}, test->metric, 0);
    const hb_time_ratio after =
        hb_timings_divide(test->after, (hb_trials){trials.after, trials.count},
                          (hb_trials){witness.after, witness.count}, test->metric, 0);
    if (before.basis == HB_TIMED_APART || after.basis == HB_TIMED_APART) {
        return false;
    }
    const hb_estimate move = hb_log_time_estimate(
        hb_log_time_add(hb_log_time_subtract(after.logarithm, before.logarithm),
                        hb_log_time_known(2 * hb_drift_variance_in_pairs(test->drift))),
        test->tests);
    const double step = step_of(arena, trials, test->metric);
    return (step > 0 ? move.low > 1 : move.high < 1) &&
           fabs(log(move.mean)) > log1p(test->threshold) &&
           fabs(step) > fabs(step_of(arena, witness, test->metric));
}

hb_change hb_change_of_time(hb_arena *arena, const hb_time_test *test, hb_matched trials,
                            const hb_matched *companions, size_t companion_count)
{
    hb_change change = means_of(arena, trials, test->metric);
    const double step = log(change.after / change.before);
    if (!isfinite(step) || fabs(step) <= log1p(test->threshold)) {
        return change;
    }
    const hb_trials before = {trials.before, trials.count};
    const hb_trials after = {trials.after, trials.count};
    const hb_log_time apart = hb_times_apart(
        arena, &(hb_time_question){&after, &before, 1, test->metric, test->metric, 0}, test->drift);
    const hb_estimate ratio = hb_log_time_estimate(apart, test->tests);
    const double sign = step > 0 ? 1 : -1;
    const double lost = log(hb_trials_cpu_share(arena, before, test->metric) /
                            hb_trials_cpu_share(arena, after, test->metric));
    const double waiting = fmin(fmax(sign * lost, 0), log(LONGEST_WAIT));
    const bool is_beyond_drift =
        apart.blocks > 1 && sign * log(step > 0 ? ratio.low : ratio.high) > waiting;
    const hb_matched *witness =
        is_beyond_drift ? NULL
                        : witness_for(arena, test->metric, trials, companions, companion_count);
    if (is_beyond_drift || (witness && moved_against(arena, test, trials, *witness))) {
        change.movement = step > 0 ? HB_ROSE : HB_FELL;
    } else {
        change.movement = apart.blocks > 1 ? HB_NOISE : HB_TIMED_ONCE;
    }
    return change;
}
