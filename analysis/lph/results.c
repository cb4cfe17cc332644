/* What it means for a store to get a workload right. */
#include <float.h>
#include <math.h>

#include "analysis/lph/stages.h"
#include "analysis/records/fields.h"
#include "base/json.h"

/* A result is accurate if it is off by no more than this many roundings a gate. */
#define ROUNDINGS_PER_GATE 16

typedef struct {
    const cJSON *record;
    size_t at; /* its tolerance */
} placed_trial;

/* The finished trials of all stores, by ascending tolerance. */
typedef struct {
    placed_trial *trials;
    size_t count;
    size_t seeds;   /* the most that any setting has */
    double plateau; /* for a file of scalars; NaN if there is none */
} finished_trials;

typedef hb_result (*standard)(const finished_trials *all, const cJSON *trial);

static hb_result result_of(double wrongs)
{
    return isnan(wrongs) ? HB_RESULT_UNKNOWN : wrongs == 0 ? HB_RESULT_RIGHT : HB_RESULT_WRONG;
}

static hb_result keeps_identities(const finished_trials *all, const cJSON *trial)
{
    (void)all;
    return result_of(hb_record_metric(trial, "failures") + hb_record_metric(trial, "merged_roots"));
}

static hb_result keeps_classes(const finished_trials *all, const cJSON *trial)
{
    (void)all;
    return result_of(hb_record_metric(trial, "failures"));
}

/* The metrics by which a circuit's result is accurate and compact. */
typedef struct {
    const char *error, *size;
    double share_of_gates; /* that lead up to it */
    /* A file gives its angles only to a double's precision, so no more is asked. */
    bool rounds_as_doubles;
} yardstick;

static hb_result accuracy_of(const cJSON *trial, const yardstick *by)
{
    const bool is_double =
        by->rounds_as_doubles || strcmp(hb_json_text(trial, "task.precision", ""), "double") == 0;
    const double rounding = ldexp(1, is_double ? -DBL_MANT_DIG : -LDBL_MANT_DIG);
    const double gates = by->share_of_gates * hb_record_metric(trial, "gates");
    const double error = hb_record_metric(trial, by->error);
    return result_of(
        isnan(error) ? NAN : (double)(error > ROUNDINGS_PER_GATE * rounding * fmax(gates, 1)));
}

/* An accurate result that is larger than another holds some number twice. */
static hb_result is_accurate_and_compact(const finished_trials *all, const cJSON *trial,
                                         const yardstick *by)
{
    const hb_result accuracy = accuracy_of(trial, by);
    const double size = hb_record_metric(trial, by->size);
    const char *circuit = hb_json_text(trial, "dataset.hash", "");
    for (size_t i = 0; accuracy == HB_RESULT_RIGHT && i < all->count; i++) {
        const cJSON *other = all->trials[i].record;
        if (hb_record_metric(other, by->size) < size &&
            strcmp(hb_json_text(other, "dataset.hash", ""), circuit) == 0 &&
            accuracy_of(other, by) == HB_RESULT_RIGHT) {
            return HB_RESULT_WRONG;
        }
    }
    return accuracy;
}

static hb_result is_right_matrix(const finished_trials *all, const cJSON *trial)
{
    return is_accurate_and_compact(all, trial, &(yardstick){"error", "result_records", 1, false});
}

/* A round trip alone can show that a setting is wrong, but not that it is right. */
static hb_result is_right_both_ways(const finished_trials *all, const cJSON *trial)
{
    static const yardstick forward = {"forward_error", "forward_records", 0.5, false};
    return hb_record_metric(trial, "identity") == 0 ? HB_RESULT_WRONG
                                                    : is_accurate_and_compact(all, trial, &forward);
}

/* Even with no reference, a state whose length is not 1 is as far from the true one. */
static hb_result is_right_state(const finished_trials *all, const cJSON *trial)
{
    static const yardstick state = {"state_distance", "result_nodes", 1, true};
    const double allowed =
        ROUNDINGS_PER_GATE * DBL_EPSILON / 2 * fmax(hb_record_metric(trial, "gates"), 1);
    if (hb_record_metric(trial, "abandoned") > 0 ||
        fabs(hb_record_metric(trial, "norm") - 1) > allowed) {
        return HB_RESULT_WRONG;
    }
    return is_accurate_and_compact(all, trial, &state);
}

static double numbers_found(const cJSON *trial)
{
    return hb_record_metric(trial, "stored") + hb_record_metric(trial, "removed");
}

static bool merged_all_it_should(const cJSON *trial)
{
    return hb_record_metric(trial, "max_error") > 0 && hb_record_metric(trial, "missed") == 0;
}

static size_t tolerances_that_find(const finished_trials *all, double numbers)
{
    size_t count = 0;
    size_t last = SIZE_MAX;
    for (const placed_trial *trial = all->trials; trial < all->trials + all->count; trial++) {
        if (trial->at != last && numbers_found(trial->record) == numbers &&
            merged_all_it_should(trial->record)) {
            last = trial->at;
            count++;
        }
    }
    return count;
}

/* A file does not say which of its values are one number. But between the width of its noise and
 * the gaps between its numbers, the count of stored values stays the same. */
static double find_plateau(const finished_trials *all)
{
    double plateau = NAN;
    size_t widest = 2;
    for (size_t i = 0; i < all->count; i++) {
        const double numbers = numbers_found(all->trials[i].record);
        const size_t width =
            numbers > 1 && numbers != plateau ? tolerances_that_find(all, numbers) : 0;
        if (width > widest || (width == widest && !(numbers < plateau))) {
            widest = width;
            plateau = numbers;
        }
    }
    return plateau;
}

static hb_result finds_the_plateau(const finished_trials *all, const cJSON *trial)
{
    const double deviation = isnan(all->plateau) ? hb_record_metric(trial, "max_error")
                                                 : fabs(numbers_found(trial) - all->plateau);
    return result_of(deviation + hb_record_metric(trial, "missed"));
}

static finished_trials collect(hb_arena *arena, const hb_workload_verdict *workload)
{
    finished_trials all = {.plateau = NAN};
    for (size_t at = 0; at < workload->bit_count; at++) {
        for (size_t store = 0; store < workload->store_count; store++) {
            const hb_setting *setting = workload->stores[store].settings[at];
            if (setting && setting->trial_count + setting->unfinished > all.seeds) {
                all.seeds = setting->trial_count + setting->unfinished;
            }
            for (size_t i = 0; setting && i < setting->trial_count; i++) {
                HB_PUSH(arena, all.trials, all.count, (placed_trial){setting->trials[i], at});
            }
        }
    }
    return all;
}

static hb_standard choose_standard(hb_task_kind kind, finished_trials *all)
{
    const cJSON *sample = all->count ? all->trials[0].record : NULL;
    if (kind == HB_TASK_IDENTITIES) {
        return HB_STANDARD_IDENTITIES;
    }
    if (hb_json_get(sample, "metrics.peak_nodes")) {
        return HB_STANDARD_STATE;
    }
    if (kind == HB_TASK_CIRCUIT) {
        return cJSON_IsTrue(hb_json_get(sample, "task.round_trip")) ? HB_STANDARD_ROUND_TRIP
                                                                    : HB_STANDARD_MATRIX;
    }
    if (hb_json_get(sample, "metrics.failures")) {
        return HB_STANDARD_CLASSES;
    }
    all->plateau = find_plateau(all);
    return isnan(all->plateau) ? HB_STANDARD_NO_MERGES : HB_STANDARD_PLATEAU;
}

static const standard standards[] = {
    [HB_STANDARD_IDENTITIES] = keeps_identities,   [HB_STANDARD_CLASSES] = keeps_classes,
    [HB_STANDARD_PLATEAU] = finds_the_plateau,     [HB_STANDARD_NO_MERGES] = finds_the_plateau,
    [HB_STANDARD_ROUND_TRIP] = is_right_both_ways, [HB_STANDARD_MATRIX] = is_right_matrix,
    [HB_STANDARD_STATE] = is_right_state,
};

/* Running out of time or memory is a wrong result; a seed that never ran leaves it open. */
static hb_result judge_setting(const hb_setting *setting, standard meets,
                               const finished_trials *all)
{
    bool is_known = setting->trial_count == all->seeds;
    for (size_t i = 0; i < setting->unfinished; i++) {
        if (strcmp(hb_json_text(setting->unfinished_trials[i], "status", ""), "skipped") != 0) {
            return HB_RESULT_WRONG;
        }
    }
    for (size_t i = 0; i < setting->trial_count; i++) {
        const hb_result result = meets(all, setting->trials[i]);
        if (result == HB_RESULT_WRONG) {
            return result;
        }
        is_known &= result == HB_RESULT_RIGHT;
    }
    return is_known ? HB_RESULT_RIGHT : HB_RESULT_UNKNOWN;
}

void hb_workload_judge(hb_arena *arena, hb_workload_verdict *workload)
{
    finished_trials all = collect(arena, workload);
    const hb_task_kind kind = workload->experiment->kind;
    workload->standard = choose_standard(kind, &all);
    workload->plateau = all.plateau;
    workload->time_metric = kind == HB_TASK_IDENTITIES ? "query_seconds" : "build_seconds";
    const standard meets = standards[workload->standard];
    for (size_t i = 0; kind == HB_TASK_CIRCUIT && i < all.count; i++) {
        workload->lacks_reference |= meets(&all, all.trials[i].record) == HB_RESULT_UNKNOWN;
    }
    for (size_t i = 0; i < workload->store_count; i++) {
        const hb_store_verdict *store = &workload->stores[i];
        for (size_t at = 0; at < workload->bit_count; at++) {
            store->results[at] = store->settings[at]
                                     ? judge_setting(store->settings[at], meets, &all)
                                     : HB_RESULT_UNKNOWN;
        }
    }
}
