#include "harness/tune/model/theory.h"

#include <math.h>

#include "harness/tasks/dedup/truth.h"
#include "hashbench/random.h"

enum { PAIRS = 20000 };

/* A table takes a few bytes an item, and a look into it costs as much as a few candidates. */
#define WORK_PER_BYTE_AND_ITEM 0.5

/* Near pairs are rare and make most of the candidates, so the groups start small. */
static void group_pairs(hb_theory *theory, const hb_neighbour *sorted)
{
    for (size_t start = 0, end = 1; start < PAIRS; start = end, end += end / 2 + 1) {
        end = end < PAIRS ? end : PAIRS;
        theory->background[theory->level_count++] =
            (hb_truth_level){sorted[(start + end) / 2].distance,
                             (double)(end - start) / PAIRS * theory->problem->items.count};
    }
}

bool hb_theory_prepare(hb_theory *theory, const hb_scenario *scenario,
                       const hb_algorithm *algorithm, hb_error *error)
{
    *theory = (hb_theory){algorithm, scenario, .problem = &scenario->question.problem};
    if (!hb_scenario_is_search(scenario)) {
        return true;
    }
    const hb_items *items = &theory->problem->items;
    const hb_truth_header *header = (const hb_truth_header *)scenario->truth.data;
    if (!header || !algorithm->predict_recall || items->count < 2) {
        return true;
    }
    hb_neighbour *pairs = calloc(PAIRS, sizeof *pairs);
    hb_gauge gauge;
    if (!pairs || !hb_gauge_open(&gauge, items, items)) {
        free(pairs);
        return hb_fail_memory(error);
    }
    hb_random random = hb_random_stream(0, 0);
    for (size_t i = 0; i < PAIRS; i++) {
        const uint32_t one = (uint32_t)hb_random_below(&random, items->count);
        const uint32_t other = (uint32_t)hb_random_below(&random, items->count - 1);
        pairs[i] = scenario->question.measure->distance(&gauge, one, other + (other >= one));
    }
    hb_neighbours_sort(pairs, PAIRS);
    group_pairs(theory, pairs);
    hb_gauge_close(&gauge);
    free(pairs);
    return hb_truth_view(&scenario->truth, (uint32_t)header->query_count, &theory->truth, error);
}

/* Theory often covers only the plain form of an algorithm, which its defaults give. */
static void make_plain(const hb_algorithm *algorithm, hb_value *values)
{
    hb_value defaults[HB_MAX_PARAMS];
    hb_values_default(algorithm->params, algorithm->param_count, defaults);
    for (size_t i = 0; i < algorithm->param_count; i++) {
        const hb_param *param = &algorithm->params[i];
        if (defaults[i].is_set && (param->query_time || param->type >= HB_PARAM_BOOLEAN)) {
            values[i] = defaults[i];
        }
    }
}

/* Unless pairs are checked, nearly every far one that is found removes an item wrongly. */
static double slack_of_join(const hb_theory *theory, hb_join_forecast forecast)
{
    const hb_targets *targets = &theory->scenario->tuning->targets;
    double values[HB_MAX_TARGETS];
    for (size_t i = 0; i < targets->count; i++) {
        const char *metric = targets->of[i].metric;
        values[i] = strcmp(metric, "wrongly_removed") == 0 ? forecast.far_pairs
                    : strcmp(metric, "wrongly_removed_share") == 0
                        ? forecast.far_pairs / theory->problem->items.count
                        : NAN;
    }
    return hb_targets_slack(targets, values);
}

/* The recall, or NaN if theory has nothing to say. Otherwise it adds the expected candidates to the
 * setting's work. */
static double predict(const hb_theory *theory, const hb_value *values, hb_grid_setting *setting)
{
    const hb_algorithm *algorithm = theory->algorithm;
    if (!hb_scenario_is_search(theory->scenario)) {
        const hb_join_forecast forecast = hb_join_predict(algorithm, &theory->scenario->question,
                                                          values, &theory->scenario->truth);
        setting->expected_work += isnan(forecast.recall) ? 0 : fmax(forecast.candidates, 0);
        setting->expected_slack = slack_of_join(theory, forecast);
        return forecast.recall;
    }
    const double recall = hb_predict(algorithm, theory->problem, values, &theory->truth).recall;
    for (size_t i = 0; i < theory->level_count && !isnan(recall); i++) {
        const hb_truth_level *level = &theory->background[i];
        setting->expected_work +=
            level->weight *
            fmax(algorithm->predict_recall(theory->problem, values, level->distance), 0);
    }
    return recall;
}

void hb_theory_apply(const hb_theory *theory, const hb_value *values, hb_grid_setting *setting)
{
    const hb_algorithm *algorithm = theory->algorithm;
    const hb_problem *problem = theory->problem;
    setting->estimated_bytes =
        algorithm->estimate_bytes ? algorithm->estimate_bytes(problem, values) : NAN;
    setting->expected_work =
        1 + WORK_PER_BYTE_AND_ITEM * fmax(setting->estimated_bytes, 0) / problem->items.count;
    setting->expected_slack = NAN;
    setting->theory_is_exact = algorithm->guarantees & HB_EXACT;
    setting->expected_recall = setting->theory_is_exact ? 1 : NAN;
    if (setting->theory_is_exact ||
        (hb_scenario_is_search(theory->scenario) && !theory->truth.header)) {
        return;
    }
    hb_value plain[HB_MAX_PARAMS];
    memcpy(plain, values, algorithm->param_count * sizeof *plain);
    setting->expected_recall = predict(theory, plain, setting);
    setting->theory_is_exact = !isnan(setting->expected_recall);
    if (!setting->theory_is_exact) {
        make_plain(algorithm, plain);
        setting->expected_recall = predict(theory, plain, setting);
    }
}
