#include "harness/tune/tune.h"

#include <math.h>

#include "algorithms/registry.h"
#include "harness/tune/search.h"
#include "harness/tune/winner.h"

/* Plain exact search: the first exact algorithm that the registry has for the space. */
static const hb_algorithm *baseline_for(hb_space space)
{
    const hb_algorithm *const *algorithm = hb_algorithms();
    while (*algorithm && !((*algorithm)->space == space && (*algorithm)->guarantees & HB_EXACT)) {
        algorithm++;
    }
    return *algorithm;
}

static bool add_result(hb_tuned_scenario *tuned, hb_scenario *scenario, const hb_entry *entry,
                       bool is_listed, hb_error *error)
{
    hb_tuned *result = &tuned->results[tuned->count++];
    *result = (hb_tuned){.label = entry->label,
                         .algorithm = entry->algorithm,
                         .is_listed = is_listed,
                         .recall = NAN,
                         .seconds = hb_estimate_exact(NAN),
                         .build_seconds = NAN,
                         .index_bytes = NAN,
                         .break_even_queries = NAN};
    for (size_t i = 0; i < HB_MAX_TARGETS; i++) {
        result->targeted[i] = NAN;
    }
    return hb_tune_algorithm(scenario, entry, result, error);
}

/* The baseline goes first: its trial leaves the ground truth that the others' theory needs. */
static bool tune_all(hb_tuned_scenario *tuned, hb_scenario *scenario, hb_error *error)
{
    const hb_experiment_config *experiment = scenario->experiment;
    const hb_algorithm *baseline = baseline_for(scenario->question.space);
    const hb_entry unlisted = {.algorithm = baseline, .label = baseline->name};
    const hb_entry *first = &unlisted;
    for (size_t i = experiment->entry_count; i-- > 0;) {
        first = experiment->entries[i].algorithm == baseline ? &experiment->entries[i] : first;
    }
    bool done = add_result(tuned, scenario, first, first != &unlisted, error);
    for (size_t i = 0; done && i < experiment->entry_count; i++) {
        const hb_entry *entry = &experiment->entries[i];
        done = entry == first || add_result(tuned, scenario, entry, true, error);
    }
    return done;
}

/* The number of queries that repays the build, beside the baseline. */
static void set_break_even(hb_tuned *result, const hb_tuned *baseline)
{
    const double saved = baseline->seconds.mean - result->seconds.mean;
    if (result->outcome == HB_TUNED_REACHED && baseline->outcome == HB_TUNED_REACHED && saved > 0) {
        const double invested = result->build_seconds - baseline->build_seconds;
        result->break_even_queries = fmax(ceil(invested / saved), 1);
    }
}

bool hb_scenario_tune(hb_tuned_scenario *tuned, hb_scenario *scenario, hb_error *error)
{
    *tuned = (hb_tuned_scenario){
        .time = hb_scenario_time(scenario),
        .is_search = hb_scenario_is_search(scenario),
        .recall = scenario->tuning->recall,
        .targets = &scenario->tuning->targets,
        .over_runner_up = hb_estimate_exact(NAN),
        .over_baseline = hb_estimate_exact(NAN),
        .scenario = hb_scenario_describe(scenario, HB_HALF_BOTH),
        .results = calloc(scenario->experiment->entry_count + 1, sizeof *tuned->results)};
    if (!tuned->scenario || !tuned->results) {
        return hb_fail_memory(error);
    }
    if (!tune_all(tuned, scenario, error) || !hb_tune_name_winner(scenario, tuned, error)) {
        return false;
    }
    for (size_t i = 0; tuned->is_search && i < tuned->count; i++) {
        set_break_even(&tuned->results[i], &tuned->results[0]);
    }
    return true;
}
