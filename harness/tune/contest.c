#include "harness/tune/contest.h"

#include <math.h>

#include "algorithms/registry.h"
#include "harness/tune/search.h"

/* Plain exact search: the first exact algorithm that the registry has for the space. */
static const hb_algorithm *baseline_for(hb_space space)
{
    const hb_algorithm *const *algorithm = hb_algorithms();
    while (*algorithm && !((*algorithm)->space == space && (*algorithm)->guarantees & HB_EXACT)) {
        algorithm++;
    }
    return *algorithm;
}

static bool add_result(hb_contest *contest, hb_scenario *scenario, const hb_entry *entry,
                       bool is_listed, hb_error *error)
{
    hb_tuned *result = &contest->results[contest->count++];
    *result = hb_tuned_start(entry->label, entry->algorithm);
    result->is_listed = is_listed;
    return hb_tune_algorithm(scenario, entry, result, error);
}

/* The baseline goes first: its trial leaves the ground truth that the others' theory needs. */
static bool tune_all(hb_contest *contest, hb_scenario *scenario, hb_error *error)
{
    const hb_experiment_config *experiment = scenario->experiment;
    const hb_algorithm *baseline = baseline_for(scenario->question.space);
    const hb_entry unlisted = {.algorithm = baseline, .label = baseline->name};
    const hb_entry *first = &unlisted;
    for (size_t i = experiment->entry_count; i-- > 0;) {
        first = experiment->entries[i].algorithm == baseline ? &experiment->entries[i] : first;
    }
    bool done = add_result(contest, scenario, first, first != &unlisted, error);
    for (size_t i = 0; done && i < experiment->entry_count; i++) {
        const hb_entry *entry = &experiment->entries[i];
        done = entry == first || add_result(contest, scenario, entry, true, error);
    }
    return done;
}

/* The queries from which build and queries together take no longer than the baseline's. */
static void set_break_even(hb_tuned *result, const hb_tuned *baseline)
{
    const double saved = baseline->query_seconds - result->query_seconds;
    if (result->outcome == HB_TUNED_REACHED && baseline->outcome == HB_TUNED_REACHED && saved > 0) {
        const double invested = result->build_seconds - baseline->build_seconds;
        result->break_even_queries = fmax(ceil(invested / saved), 1);
    }
}

/* Of the algorithms that reached the target; NULL if there is none but `except`. */
static const hb_tuned *fastest_of(const hb_contest *contest, const hb_tuned *except)
{
    const hb_tuned *fastest = NULL;
    for (const hb_tuned *at = contest->results; at < contest->results + contest->count; at++) {
        if (at != except && at->outcome == HB_TUNED_REACHED &&
            (!fastest || at->query_seconds < fastest->query_seconds)) {
            fastest = at;
        }
    }
    return fastest;
}

bool hb_contest_hold(hb_contest *contest, hb_scenario *scenario, hb_error *error)
{
    *contest = (hb_contest){
        .scenario = hb_scenario_describe(scenario, HB_HALF_BOTH),
        .results = calloc(scenario->experiment->entry_count + 1, sizeof *contest->results)};
    if (!contest->scenario || !contest->results) {
        return hb_fail_memory(error);
    }
    if (!tune_all(contest, scenario, error)) {
        return false;
    }
    for (size_t i = 0; i < contest->count; i++) {
        set_break_even(&contest->results[i], &contest->results[0]);
    }
    contest->winner = fastest_of(contest, NULL);
    contest->runner_up = fastest_of(contest, contest->winner);
    contest->is_lead_clear = !contest->runner_up || contest->runner_up->query_seconds_range[0] >
                                                        contest->winner->query_seconds_range[1];
    return true;
}
