#include "analysis/timing/timings.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/text.h"

/* Some causes, such as where the linker put a loop, favour one side in every block alike. No
 * spread shows them, so every ratio gets this standard error on top: about 1% either way. */
#define UNSEEN_ERROR 0.005

typedef struct {
    const hb_run_timing *timing;
    hb_drift drift;
} fitted_timing;

struct hb_timings {
    hb_arena *arena;
    hb_trials *settings;
    size_t setting_count;
    hb_keys names;
    fitted_timing *fitted; /* by name, each read when it is first needed */
};

hb_timings *hb_timings_create(hb_arena *arena)
{
    hb_timings *timings = hb_arena_array(arena, 1, sizeof *timings);
    timings->arena = arena;
    return timings;
}

void hb_timings_add(hb_timings *timings, hb_trials setting)
{
    HB_PUSH(timings->arena, timings->settings, timings->setting_count, setting);
}

static bool is_rate(const char *field)
{
    return strcmp(field, "qps") == 0;
}

const char *hb_timing_name(hb_arena *arena, const char *field)
{
    const size_t suffix = hb_ends_with(field, "_seconds") ? strlen("_seconds") : 0;
    return is_rate(field) ? "query"
                          : hb_arena_printf(arena, "%.*s", (int)(strlen(field) - suffix), field);
}

static fitted_timing timing_of(hb_timings *timings, const char *field)
{
    hb_arena *arena = timings->arena;
    const char *name = hb_timing_name(arena, field);
    size_t count = timings->names.count;
    const size_t at = hb_keys_add(arena, &timings->names, name);
    if (at == count) {
        const hb_run_timing *timing =
            hb_run_timing_fit(arena, timings->settings, timings->setting_count, name);
        HB_PUSH(arena, timings->fitted, count,
                (fitted_timing){timing, hb_run_timing_drift(arena, timing)});
    }
    return timings->fitted[at];
}

hb_drift hb_timings_drift(hb_timings *timings, const char *field)
{
    return timing_of(timings, field).drift;
}

double hb_timings_survey(hb_timings *timings, hb_trials trials, const char *field)
{
    const hb_run_timing *timing = timing_of(timings, field).timing;
    double *values = hb_arena_array(timings->arena, trials.count, sizeof *values);
    for (size_t i = 0; i < trials.count; i++) {
        const hb_fitted_trial *trial = hb_run_timing_find(timing, trials.records[i]);
        values[i] = hb_record_metric(trials.records[i], field);
        if (trial && !isnan(trial->survey_log_time + values[i])) {
            values[i] = exp(is_rate(field) ? -trial->survey_log_time : trial->survey_log_time);
        }
    }
    return hb_estimate_mean(values, trials.count).mean;
}

/* Of the logarithms of the metric: over seeds or, with one, over its repetitions. */
static hb_log_time own_spread(hb_arena *arena, hb_trials trials, const char *field)
{
    double *logs = NULL;
    size_t count = 0;
    const cJSON *last = NULL;
    for (size_t i = 0; i < trials.count; i++) {
        const double value = hb_record_metric(trials.records[i], field);
        if (value > 0) {
            HB_PUSH(arena, logs, count, log(value));
            last = trials.records[i];
        }
    }
    hb_estimate spread = hb_estimate_mean(logs, count);
    const double mean = spread.mean;
    const cJSON *repetitions = hb_array_at(
        last, hb_arena_printf(arena, "timings.%s.wall_seconds", hb_timing_name(arena, field)));
    if (count == 1 && cJSON_GetArraySize(repetitions) > 1) {
        double *repeated = NULL;
        size_t repeats = 0;
        const cJSON *item;
        cJSON_ArrayForEach (item, repetitions) {
            const double seconds = cJSON_GetNumberValue(item);
            HB_PUSH(arena, repeated, repeats, seconds > 0 ? log(seconds) : NAN);
        }
        spread = hb_estimate_mean(repeated, repeats);
    }
    return (hb_log_time){mean, hb_estimate_variance(spread), (double)spread.count - 1,
                         spread.count};
}

/* Over the blocks in which others show how slow the machine was. */
static hb_log_time time_among_others(hb_arena *arena, const hb_run_timing *timing, hb_trials trials)
{
    hb_block_reading *readings = NULL;
    size_t count = 0;
    for (size_t i = 0; i < trials.count; i++) {
        const hb_fitted_trial *trial = hb_run_timing_find(timing, trials.records[i]);
        for (size_t at = 0; trial && at < trial->part_count; at++) {
            const hb_trial_part *part = trial->parts[at];
            const double members = (double)part->block->part_count;
            if (members > 1) {
                /* The block's slowness has absorbed a part of this part's own noise. */
                const double residual = (part->log_time - part->block->slowness - trial->log_time) *
                                        sqrt(members / (members - 1));
                HB_PUSH(arena, readings, count,
                        (hb_block_reading){trial->seed, part->block, trial->log_time + residual, 0,
                                           part->is_same_process});
            }
        }
    }
    return hb_readings_summarise(arena, readings, count);
}

hb_estimate hb_timings_estimate(hb_timings *timings, hb_trials trials, const char *field)
{
    hb_arena *arena = timings->arena;
    double *values = hb_arena_array(arena, trials.count, sizeof *values);
    for (size_t i = 0; i < trials.count; i++) {
        values[i] = hb_record_metric(trials.records[i], field);
    }
    const hb_estimate plain = hb_estimate_mean(values, trials.count);
    if (!(plain.mean > 0)) {
        return plain;
    }
    hb_log_time time = time_among_others(arena, timing_of(timings, field).timing, trials);
    if (time.blocks < 2) {
        time =
            hb_log_time_add(own_spread(arena, trials, field),
                            hb_log_time_known(hb_drift_variance(hb_timings_drift(timings, field))));
    }
    time.mean = 0;
    return time.blocks < 2 ? hb_estimate_exact(plain.mean)
                           : hb_estimate_scale(hb_log_time_estimate(time, 1), plain.mean);
}

/* Over seeds, if both sides have the same ones; otherwise with no blocks. */
static hb_log_time ratio_by_seed(hb_arena *arena, hb_trials a, const char *field_a, hb_trials b,
                                 const char *field_b)
{
    double *logs = hb_arena_array(arena, a.count, sizeof *logs);
    for (size_t i = 0; i < a.count; i++) {
        if (a.count != b.count ||
            hb_json_number(a.records[i], "seed", 0) != hb_json_number(b.records[i], "seed", 0)) {
            return (hb_log_time){0};
        }
        logs[i] =
            log(hb_record_metric(a.records[i], field_a) / hb_record_metric(b.records[i], field_b));
        logs[i] = isfinite(logs[i]) ? logs[i] : NAN;
    }
    const hb_estimate mean = hb_estimate_mean(logs, a.count);
    return (hb_log_time){mean.mean, hb_estimate_variance(mean), (double)mean.count - 1, mean.count};
}

hb_log_time hb_times_apart(hb_arena *arena, const hb_time_question *question, hb_drift drift)
{
    const double share = 1 / (double)question->count;
    hb_log_time sum = {.blocks = SIZE_MAX};
    for (size_t i = 0; i < question->count; i++) {
        hb_log_time pair = ratio_by_seed(arena, question->a[i], question->field_a, question->b[i],
                                         question->field_b);
        if (pair.blocks < 2) {
            pair = hb_log_time_subtract(own_spread(arena, question->a[i], question->field_a),
                                        own_spread(arena, question->b[i], question->field_b));
        }
        pair.mean *= share;
        pair.variance *= share * share;
        sum = hb_log_time_add(sum, pair);
    }
    /* Seeds and settings run back to back, so more of them do not average the drift out. */
    return hb_log_time_add(sum, hb_log_time_known(2 * hb_drift_variance(drift)));
}

static bool are_same_trials(hb_trials a, hb_trials b)
{
    return a.count == b.count &&
           (a.count == 0 || memcmp(a.records, b.records, a.count * sizeof *a.records) == 0);
}

static hb_paired_ratio paired_ratio(hb_timings *timings, const hb_time_question *question)
{
    if (strcmp(question->field_a, question->field_b) == 0) {
        hb_paired_ratio paired =
            hb_run_timing_ratio(timings->arena, timing_of(timings, question->field_a).timing,
                                question->a, question->b, question->count);
        paired.time.mean *= is_rate(question->field_a) ? -1 : 1;
        if (paired.basis != HB_TIMED_APART) {
            return paired;
        }
    }
    /* Two times of one trial, such as a phase and the whole, come from one process. */
    if (question->count == 1 && are_same_trials(*question->a, *question->b)) {
        const hb_log_time time = ratio_by_seed(timings->arena, *question->a, question->field_a,
                                               *question->b, question->field_b);
        return (hb_paired_ratio){time, time.blocks < 2 ? HB_TIMED_APART : HB_TIMED_TOGETHER, 1};
    }
    return (hb_paired_ratio){.basis = HB_TIMED_APART};
}

/* The ratio of unlike contenders moves with the machine's state, and a few seconds of blocks may
 * all have seen the same state. Records do not say how unlike two are, but times that lie a factor
 * of two apart surely come from different work. Nearer ones get a part of the allowance, in
 * proportion. */
static double unseen_states(hb_paired_ratio paired, hb_drift drift)
{
    const double unlikeness = fmin(fabs(paired.time.mean) / M_LN2, 1);
    return unlikeness * unlikeness * hb_drift_variance_in_pairs(drift) / fmax(paired.stretches, 1);
}

hb_time_ratio hb_timings_ratio(hb_timings *timings, const hb_time_question *question)
{
    const hb_paired_ratio paired = paired_ratio(timings, question);
    const hb_drift drift = hb_timings_drift(timings, question->field_a);
    const hb_log_time time =
        paired.basis == HB_TIMED_APART
            ? hb_times_apart(timings->arena, question, drift)
            : hb_log_time_add(paired.time, hb_log_time_known(UNSEEN_ERROR * UNSEEN_ERROR +
                                                             unseen_states(paired, drift)));
    /* On the timings that picked it, the interval must hold for all the choices at once. */
    const size_t tests = paired.basis == HB_TIMED_AGAIN ? 1 : question->choices;
    return (hb_time_ratio){time.blocks < 2 ? hb_estimate_exact(exp(time.mean))
                                           : hb_log_time_estimate(time, tests),
                           time, paired.basis};
}

hb_time_ratio hb_timings_divide(hb_timings *timings, hb_trials a, hb_trials b, const char *field,
                                size_t choices)
{
    return hb_timings_ratio(timings, &(hb_time_question){&a, &b, 1, field, field, choices});
}

static double sum_of(const cJSON *list)
{
    double sum = 0;
    const cJSON *item;
    cJSON_ArrayForEach (item, list) {
        sum += cJSON_GetNumberValue(item);
    }
    return sum;
}

/* Over its blocks, or else over the repetitions that it had alone. */
static double cpu_share_of(hb_arena *arena, const cJSON *recorded, double threads)
{
    double *shares = NULL;
    size_t count = 0;
    const cJSON *block;
    cJSON_ArrayForEach (block, hb_array_at(recorded, "blocks")) {
        HB_PUSH(arena, shares, count, hb_json_number(block, "cpu_share", NAN));
    }
    const double in_blocks = hb_median(shares, count);
    return isnan(in_blocks) ? sum_of(hb_array_at(recorded, "cpu_seconds")) /
                                  (sum_of(hb_array_at(recorded, "wall_seconds")) * threads)
                            : in_blocks;
}

double hb_trials_cpu_share(hb_arena *arena, hb_trials trials, const char *field)
{
    const char *name = hb_timing_name(arena, field);
    double *shares = hb_arena_array(arena, trials.count, sizeof *shares);
    for (size_t i = 0; i < trials.count; i++) {
        const cJSON *recorded = hb_json_get(hb_json_get(trials.records[i], "timings"), name);
        const double threads =
            hb_json_number(recorded, "threads", hb_json_number(trials.records[i], "threads", 1));
        /* A build may be serial by nature, so one CPU is all that it is owed. */
        const double share =
            cpu_share_of(arena, recorded, threads) * (strcmp(name, "build") == 0 ? threads : 1);
        shares[i] = share > 0 ? fmin(share, 1) : NAN;
    }
    return hb_estimate_mean(shares, trials.count).mean;
}

void hb_timing_figures(hb_arena *arena, const cJSON *const *records, size_t count, const char *name,
                       double *seconds)
{
    const hb_trials all = {records, count};
    const hb_run_timing *timing = hb_run_timing_fit(arena, &all, 1, name);
    for (size_t i = 0; i < count; i++) {
        const hb_fitted_trial *trial = hb_run_timing_find(timing, records[i]);
        seconds[i] = trial ? exp(trial->log_time) : NAN;
    }
}
