#include "harness/tune/contest.h"

#include <math.h>

#include "algorithms/registry.h"
#include "harness/tune/conclusion.h"

/* Plain exact search: the first exact algorithm that the registry has for the space. */
static const hb_algorithm *baseline_for(hb_space space)
{
    const hb_algorithm *const *algorithm = hb_algorithms();
    while (*algorithm && !((*algorithm)->space == space && (*algorithm)->guarantees & HB_EXACT)) {
        algorithm++;
    }
    return *algorithm;
}

static bool add_result(cJSON *results, hb_scenario *scenario, const hb_entry *entry, bool is_listed,
                       hb_error *error)
{
    cJSON *result = hb_tune_algorithm(scenario, entry, error);
    cJSON_AddBoolToObject(result, "exact", entry->algorithm->guarantees & HB_EXACT ? true : false);
    cJSON_AddBoolToObject(result, "listed", is_listed);
    return cJSON_AddItemToArray(results, result);
}

/* The baseline goes first: its trial leaves the ground truth that the others' theory needs. */
static bool tune_all(cJSON *results, hb_scenario *scenario, hb_error *error)
{
    const hb_experiment_config *experiment = scenario->experiment;
    const hb_algorithm *baseline = baseline_for(scenario->question.space);
    const hb_entry unlisted = {.algorithm = baseline, .label = baseline->name};
    const hb_entry *first = &unlisted;
    for (size_t i = experiment->entry_count; i-- > 0;) {
        first = experiment->entries[i].algorithm == baseline ? &experiment->entries[i] : first;
    }
    bool done = add_result(results, scenario, first, first != &unlisted, error);
    for (size_t i = 0; done && i < experiment->entry_count; i++) {
        const hb_entry *entry = &experiment->entries[i];
        done = entry == first || add_result(results, scenario, entry, true, error);
    }
    return done;
}

static double difference(const cJSON *result, const cJSON *other, const char *key)
{
    return hb_json_number(result, key, NAN) - hb_json_number(other, key, NAN);
}

/* The queries from which build and queries together take no longer than the baseline's. */
static void add_break_even(cJSON *result, const cJSON *baseline)
{
    const double saved = difference(baseline, result, "query_seconds");
    if (hb_result_is_reached(result) && hb_result_is_reached(baseline) && saved > 0) {
        const double invested = difference(result, baseline, "build_seconds");
        cJSON_AddNumberToObject(result, "break_even_queries", fmax(ceil(invested / saved), 1));
    }
}

cJSON *hb_contest_hold(hb_scenario *scenario, hb_error *error)
{
    cJSON *contest = hb_scenario_describe(scenario, HB_HALF_BOTH);
    cJSON *results = cJSON_AddArrayToObject(contest, "algorithms");
    if (!(results || hb_fail_memory(error)) || !tune_all(results, scenario, error)) {
        cJSON_Delete(contest);
        return NULL;
    }
    for (cJSON *result = results->child; result; result = result->next) {
        add_break_even(result, results->child);
    }
    const char *winner = hb_json_text(hb_contest_fastest(contest, NULL), "label", NULL);
    hb_json_set(contest, "winner", winner ? cJSON_CreateString(winner) : cJSON_CreateNull());
    return contest;
}

cJSON *hb_contest_config(const cJSON *contest)
{
    const cJSON *winner = hb_contest_fastest(contest, NULL);
    cJSON *config = winner ? cJSON_Duplicate(contest, true) : NULL;
    if (config) {
        cJSON_DeleteItemFromObjectCaseSensitive(config, "winner");
        hb_config_set_algorithm(config, hb_json_text(winner, "algorithm", ""),
                                hb_json_get(winner, "params"));
    }
    return config;
}
