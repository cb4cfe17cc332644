#include "analysis/change.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"

/* The most that waiting for a CPU is taken to explain. Beyond it, the code itself may be waiting.
 */
#define LONGEST_WAIT 8.0

static hb_change means_of(hb_arena *arena, const hb_watched_metric *of, hb_matched trials)
{
    const size_t count = trials.after.count;
    double *before = hb_arena_array(arena, count, sizeof *before);
    double *after = hb_arena_array(arena, count, sizeof *after);
    for (size_t i = 0; i < count; i++) {
        before[i] = hb_record_metric(trials.before.records[i], of->metric);
        after[i] = hb_record_metric(trials.after.records[i], of->metric);
        if (isnan(before[i] + after[i])) {
            before[i] = after[i] = NAN;
        }
    }
    return (hb_change){of, hb_estimate_mean(before, count).mean,
                       hb_estimate_mean(after, count).mean, HB_SAME};
}

static hb_change_verdict verdict_on(hb_change real)
{
    return (real.after > real.before) == real.of->higher_is_better ? HB_IMPROVEMENT : HB_REGRESSION;
}

hb_change hb_change_of_result(hb_arena *arena, const hb_watched_metric *of, hb_matched trials,
                              double threshold)
{
    const size_t count = trials.after.count;
    hb_change change = means_of(arena, of, trials);
    const double least = of->is_share ? threshold : threshold * fabs(change.before);
    const double sign = change.after > change.before ? 1 : -1;
    double *steps = hb_arena_array(arena, count, sizeof *steps);
    bool every_seed = true;
    for (size_t i = 0; i < count; i++) {
        steps[i] = sign * (hb_record_metric(trials.after.records[i], of->metric) -
                           hb_record_metric(trials.before.records[i], of->metric));
        every_seed &= isnan(steps[i]) || steps[i] > least;
    }
    const hb_estimate step = hb_estimate_mean(steps, count);
    if (step.mean > least) {
        change.verdict = !every_seed && step.low <= 0 ? HB_WITHIN_NOISE : verdict_on(change);
    }
    return change;
}

static bool is_same_code(hb_matched trials)
{
    const cJSON *a = trials.before.records[0];
    const cJSON *b = trials.after.records[0];
    return strcmp(hb_json_text(a, "environment.build_id", ""),
                  hb_json_text(b, "environment.build_id", "")) == 0 &&
           strcmp(hb_json_text(a, "environment.plugin", ""),
                  hb_json_text(b, "environment.plugin", "")) == 0;
}

static double step_of(hb_arena *arena, const hb_watched_metric *of, hb_matched trials)
{
    const hb_change change = means_of(arena, of, trials);
    return log(change.after / change.before);
}

/* The companion with the median change in time, which is taken to be the machine's change. If one
 * build made both runs, a companion from a changed plug-in is left out. NULL if none is left. */
static const hb_matched *witness_for(hb_arena *arena, const hb_watched_metric *of,
                                     hb_matched trials, const hb_matched *companions, size_t count)
{
    bool is_any_same = false;
    for (size_t i = 0; i < count; i++) {
        is_any_same |= companions[i].after.count > 0 && is_same_code(companions[i]);
    }
    double *steps = hb_arena_array(arena, 2 * count, sizeof *steps);
    double *sorted = steps + count;
    for (size_t i = 0; i < count; i++) {
        const bool is_fit = companions[i].after.count > 0 &&
                            companions[i].after.records != trials.after.records &&
                            (!is_any_same || is_same_code(companions[i]));
        sorted[i] = steps[i] = is_fit ? step_of(arena, of, companions[i]) : NAN;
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

static hb_drift drift_of(const hb_time_test *test, const char *metric)
{
    return hb_drift_pool(hb_timings_drift(test->before, metric),
                         hb_timings_drift(test->after, metric));
}

/* Whether the setting moved against a witness that was timed in its rounds in both runs. A shift
 * in their ratio is blamed on the one whose own time moved more. */
static bool moved_against(hb_arena *arena, const hb_watched_metric *of, const hb_time_test *test,
                          hb_matched trials, hb_matched witness)
{
    const hb_time_ratio before =
        hb_timings_divide(test->before, trials.before, witness.before, of->metric, 0);
    const hb_time_ratio after =
        hb_timings_divide(test->after, trials.after, witness.after, of->metric, 0);
    if (before.basis == HB_TIMED_APART || after.basis == HB_TIMED_APART) {
        return false;
    }
    const hb_estimate move = hb_log_time_estimate(
        hb_log_time_add(
            hb_log_time_subtract(after.logarithm, before.logarithm),
            hb_log_time_known(2 * hb_drift_variance_in_pairs(drift_of(test, of->metric)))),
        test->tests);
    const double step = step_of(arena, of, trials);
    return (step > 0 ? move.low > 1 : move.high < 1) &&
           fabs(log(move.mean)) > log1p(test->threshold) &&
           fabs(step) > fabs(step_of(arena, of, witness));
}

hb_change hb_change_of_time(hb_arena *arena, const hb_watched_metric *of, const hb_time_test *test,
                            hb_matched trials, const hb_matched *companions, size_t companion_count)
{
    hb_change change = means_of(arena, of, trials);
    const double step = log(change.after / change.before);
    if (!isfinite(step) || fabs(step) <= log1p(test->threshold)) {
        return change;
    }
    const hb_log_time apart = hb_times_apart(
        arena, &(hb_time_question){&trials.after, &trials.before, 1, of->metric, of->metric, 0},
        drift_of(test, of->metric));
    const hb_estimate ratio = hb_log_time_estimate(apart, test->tests);
    const double sign = step > 0 ? 1 : -1;
    const double lost = log(hb_trials_cpu_share(arena, trials.before, of->metric) /
                            hb_trials_cpu_share(arena, trials.after, of->metric));
    const double waiting = fmin(fmax(sign * lost, 0), log(LONGEST_WAIT));
    const bool is_beyond_drift =
        apart.blocks > 1 && sign * log(step > 0 ? ratio.low : ratio.high) > waiting;
    const hb_matched *witness =
        is_beyond_drift ? NULL : witness_for(arena, of, trials, companions, companion_count);
    if (is_beyond_drift || (witness && moved_against(arena, of, test, trials, *witness))) {
        change.verdict = verdict_on(change);
    } else {
        change.verdict = apart.blocks > 1 ? HB_WITHIN_NOISE : HB_NOISE_UNKNOWN;
    }
    return change;
}
