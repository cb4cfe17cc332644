#include "harness/tune/contest.h"

#include <math.h>

#include "algorithms/registry.h"
#include "harness/tune/playoff.h"
#include "harness/tune/search.h"

#define NO_LANE SIZE_MAX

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
    const double saved = baseline->seconds.mean - result->seconds.mean;
    if (result->outcome == HB_TUNED_REACHED && baseline->outcome == HB_TUNED_REACHED && saved > 0) {
        const double invested = result->build_seconds - baseline->build_seconds;
        result->break_even_queries = fmax(ceil(invested / saved), 1);
    }
}

/* The lanes of those that reached the target, and the result behind each. */
typedef struct {
    hb_playoff playoff;
    hb_tuned **results;
} final_playoff;

/* NO_LANE if there is none but `except`. */
static size_t fastest_lane(const hb_playoff *playoff, size_t except)
{
    size_t fastest = NO_LANE;
    for (size_t i = 0; i < playoff->count; i++) {
        if (i != except && (fastest == NO_LANE || playoff->lanes[i].survey_seconds <
                                                      playoff->lanes[fastest].survey_seconds)) {
            fastest = i;
        }
    }
    return fastest;
}

/* The survey names the best two, and the fresh rounds decide between them. */
static void name_winner(hb_contest *contest, const final_playoff *final)
{
    const hb_playoff *playoff = &final->playoff;
    size_t first = fastest_lane(playoff, NO_LANE);
    size_t second = fastest_lane(playoff, first);
    if (second != NO_LANE) {
        if (playoff->ratios[second * playoff->count + first].mean < 1) {
            const size_t overtaken = first;
            first = second;
            second = overtaken;
        }
        contest->runner_up = final->results[second];
        contest->over_runner_up = playoff->ratios[second * playoff->count + first];
        contest->is_lead_clear =
            contest->over_runner_up.count > 1 && contest->over_runner_up.low > 1;
    }
    contest->winner = final->results[first];
    if (final->results[0] == contest->results && first != 0) {
        contest->over_baseline = playoff->ratios[first];
    }
}

static bool run_final(hb_contest *contest, hb_scenario *scenario, final_playoff *final,
                      hb_error *error)
{
    hb_playoff *playoff = &final->playoff;
    for (hb_tuned *at = contest->results; at < contest->results + contest->count; at++) {
        if (at->outcome == HB_TUNED_REACHED) {
            final->results[playoff->count] = at;
            playoff->lanes[playoff->count++].choice = (hb_tuned_choice){at->algorithm, at->params};
        }
    }
    if (playoff->count == 0) {
        return true;
    }
    if (!hb_playoff_run(scenario, playoff, error)) {
        return false;
    }
    for (size_t i = 0; i < playoff->count; i++) {
        final->results[i]->seconds = playoff->lanes[i].seconds;
        final->results[i]->build_seconds = playoff->lanes[i].build_seconds;
        final->results[i]->is_disturbed = playoff->lanes[i].is_disturbed;
    }
    name_winner(contest, final);
    return true;
}

static bool hold_final(hb_contest *contest, hb_scenario *scenario, hb_error *error)
{
    const size_t most = contest->count;
    final_playoff final = {{.lanes = calloc(most, sizeof(hb_playoff_lane)),
                            .half = HB_HALF_UNSEEN,
                            .ratios = calloc(most * most, sizeof(hb_estimate))},
                           calloc(most, sizeof(hb_tuned *))};
    const bool done =
        ((final.playoff.lanes && final.playoff.ratios && final.results) || hb_fail_memory(error)) &&
        run_final(contest, scenario, &final, error);
    free(final.playoff.lanes);
    free(final.playoff.ratios);
    free(final.results);
    return done;
}

bool hb_contest_hold(hb_contest *contest, hb_scenario *scenario, hb_error *error)
{
    *contest = (hb_contest){
        .time = hb_scenario_time(scenario),
        .is_search = hb_scenario_is_search(scenario),
        .targets = &scenario->tuning->targets,
        .over_runner_up = hb_estimate_exact(NAN),
        .over_baseline = hb_estimate_exact(NAN),
        .scenario = hb_scenario_describe(scenario, HB_HALF_BOTH),
        .results = calloc(scenario->experiment->entry_count + 1, sizeof *contest->results)};
    if (!contest->scenario || !contest->results) {
        return hb_fail_memory(error);
    }
    if (!tune_all(contest, scenario, error) || !hold_final(contest, scenario, error)) {
        return false;
    }
    for (size_t i = 0; contest->is_search && i < contest->count; i++) {
        set_break_even(&contest->results[i], &contest->results[0]);
    }
    return true;
}
