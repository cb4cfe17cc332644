#include "analysis/change.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"

/* Repetitions share a process and a moment, so they miss some of what differs between two runs:
 * clock speed, memory layout, the machine's other work. These factors allow for that. */
#define RUN_TO_RUN 1.1
#define SAME_BUILD 1.75 /* one build made both runs, so a change in time is most likely noise */
#define BRIEF_TIMING 2.0
#define LONGEST_WAIT 8.0 /* the most that waiting for a CPU is taken to explain */
#define BRIEF_SECONDS 0.005
/* A timing was disturbed if it had less of the CPU than this, or its repetitions a wider spread. */
#define LEAST_CPU_SHARE 0.8
#define WIDE_SPREAD 0.25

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

/* All in natural logarithms. */
typedef struct {
    hb_estimate wall;
    double waiting; /* wall over CPU time, if the timing was disturbed; otherwise 0 */
    bool brief;
} timing_quality;

static hb_estimate logarithms_of(hb_arena *arena, const cJSON *list)
{
    double *values = NULL;
    size_t count = 0;
    const cJSON *item;
    cJSON_ArrayForEach (item, list) {
        if (cJSON_GetNumberValue(item) > 0) {
            HB_PUSH(arena, values, count, log(item->valuedouble));
        }
    }
    return hb_estimate_mean(values, count);
}

typedef struct {
    double median, range;
} repetitions;

static int ascending(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

static repetitions repetitions_of(hb_arena *arena, const cJSON *list)
{
    double *values = NULL;
    size_t count = 0;
    const cJSON *item;
    cJSON_ArrayForEach (item, list) {
        HB_PUSH(arena, values, count, item->valuedouble);
    }
    if (count == 0) {
        return (repetitions){NAN, NAN};
    }
    qsort(values, count, sizeof *values, ascending);
    return (repetitions){(values[(count - 1) / 2] + values[count / 2]) / 2,
                         values[count - 1] - values[0]};
}

static bool is_disturbed(hb_arena *arena, const cJSON *timing, double passes)
{
    const repetitions wall = repetitions_of(arena, hb_array_at(timing, "wall_seconds"));
    const repetitions cpu = repetitions_of(arena, hb_array_at(timing, "cpu_seconds"));
    return wall.median * passes >= BRIEF_SECONDS &&
           (cpu.median < LEAST_CPU_SHARE * wall.median || wall.range > WIDE_SPREAD * wall.median);
}

static timing_quality quality_of(hb_arena *arena, const cJSON *trial, const char *name)
{
    const cJSON *timing = hb_json_get(hb_json_get(trial, "timings"), name);
    timing_quality quality = {.wall = logarithms_of(arena, hb_array_at(timing, "wall_seconds"))};
    const double passes =
        hb_json_number(timing, "iterations", 1) * hb_json_number(timing, "operations", 1);
    quality.brief = !(exp(quality.wall.mean) * passes >= BRIEF_SECONDS);
    if (is_disturbed(arena, timing, passes)) {
        const double cpu = logarithms_of(arena, hb_array_at(timing, "cpu_seconds")).mean;
        const double threads = log(fmax(hb_json_number(trial, "threads", 1), 1));
        quality.waiting = fmin(fmax(quality.wall.mean + threads - cpu, 0), log(LONGEST_WAIT));
    }
    return quality;
}

static bool is_same_build(const cJSON *a, const cJSON *b)
{
    return strcmp(hb_json_text(a, "environment.build_id", ""),
                  hb_json_text(b, "environment.build_id", "")) == 0 &&
           strcmp(hb_json_text(a, "environment.plugin", ""),
                  hb_json_text(b, "environment.plugin", "")) == 0;
}

hb_change hb_change_of_time(hb_arena *arena, hb_matched trials, const char *timing,
                            double threshold, size_t tests)
{
    const char *metric = hb_arena_printf(arena, "%s_seconds", timing);
    hb_change change = means_of(arena, trials, metric);
    const bool slower = change.after > change.before;
    double *steps = NULL;
    size_t count = 0;
    double within = 0; /* the summed variances of the steps, from the repetitions */
    double degrees = -1;
    double waiting = 0;
    double allowance = RUN_TO_RUN;
    for (size_t i = 0; i < trials.count; i++) {
        const double step = log(hb_record_metric(trials.after[i], metric) /
                                hb_record_metric(trials.before[i], metric));
        if (!isfinite(step)) {
            continue;
        }
        const timing_quality before = quality_of(arena, trials.before[i], timing);
        const timing_quality after = quality_of(arena, trials.after[i], timing);
        HB_PUSH(arena, steps, count, slower ? step : -step);
        within += hb_estimate_variance(before.wall) + hb_estimate_variance(after.wall);
        degrees += fmax((double)before.wall.count, 1) + fmax((double)after.wall.count, 1) - 1;
        waiting += slower ? after.waiting : before.waiting;
        allowance = fmax(allowance, before.brief || after.brief ? BRIEF_TIMING
                                    : is_same_build(trials.before[i], trials.after[i]) ? SAME_BUILD
                                                                                       : 1);
    }
    if (count == 0 ||
        !(fmax(change.after / change.before, change.before / change.after) > 1 + threshold)) {
        return change;
    }
    const hb_estimate step = hb_estimate_mean(steps, count);
    const double error = sqrt(fmax(within / (double)(count * count), hb_estimate_variance(step)));
    const double measured = hb_student_quantile(1 - 0.05 / fmax((double)tests, 1), degrees) * error;
    const bool real = step.mean > hypot(measured, log(allowance)) + waiting / (double)count;
    change.movement = degrees < 1 ? HB_TIMED_ONCE : !real ? HB_NOISE : slower ? HB_ROSE : HB_FELL;
    return change;
}
