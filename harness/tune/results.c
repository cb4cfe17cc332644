#include "harness/tune/results.h"

#include <math.h>

bool hb_tuned_is_exact(const hb_tuned *result)
{
    return result->algorithm->guarantees & HB_EXACT;
}

const char *hb_tuned_outcome_name(hb_tuned_outcome outcome)
{
    static const char *const names[] = {[HB_TUNED_FAILED] = "failed",
                                        [HB_TUNED_TOO_LARGE] = "too_large",
                                        [HB_TUNED_SHORT] = "short",
                                        [HB_TUNED_OFF_TARGET] = "off_target",
                                        [HB_TUNED_UNCONFIRMED] = "unconfirmed",
                                        [HB_TUNED_REACHED] = "reached"};
    return names[outcome];
}

static void add_figure(cJSON *json, const char *key, double value)
{
    if (!isnan(value)) {
        cJSON_AddNumberToObject(json, key, value);
    }
}

static cJSON *result_to_json(const hb_tuned *result, const hb_tuned_scenario *tuned)
{
    const hb_targets *targets = tuned->targets;
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "label", result->label);
    cJSON_AddStringToObject(json, "algorithm", result->algorithm->name);
    cJSON_AddStringToObject(json, "message", result->message); /* nothing, if it is NULL */
    if (result->params) {
        hb_json_set(json, "params", cJSON_Duplicate(result->params, true));
    }
    add_figure(json, "recall", result->recall);
    add_figure(json, tuned->time, result->seconds.mean);
    add_figure(json, "build_seconds", result->build_seconds);
    add_figure(json, "index_bytes", result->index_bytes);
    if (result->outcome >= HB_TUNED_UNCONFIRMED) {
        const double range[] = {result->seconds.low, result->seconds.high};
        char key[64];
        snprintf(key, sizeof key, "%s_range", tuned->time);
        hb_json_set(json, key, cJSON_CreateDoubleArray(range, HB_COUNT(range)));
    }
    for (size_t i = 0; i < targets->count; i++) {
        if (!hb_json_get(json, targets->of[i].metric)) {
            add_figure(json, targets->of[i].metric, result->targeted[i]);
        }
    }
    cJSON_AddStringToObject(json, "outcome", hb_tuned_outcome_name(result->outcome));
    add_figure(json, "settings", (double)result->settings);
    add_figure(json, "trials", (double)result->trials);
    cJSON_AddBoolToObject(json, "exact", hb_tuned_is_exact(result));
    cJSON_AddBoolToObject(json, "listed", result->is_listed);
    add_figure(json, "break_even_queries", result->break_even_queries);
    return json;
}

cJSON *hb_tuned_scenario_to_json(const hb_tuned_scenario *tuned)
{
    cJSON *json = cJSON_Duplicate(tuned->scenario, true);
    cJSON *results = cJSON_AddArrayToObject(json, "algorithms");
    for (size_t i = 0; results && i < tuned->count; i++) {
        cJSON_AddItemToArray(results, result_to_json(&tuned->results[i], tuned));
    }
    hb_json_set(json, "winner",
                tuned->winner ? cJSON_CreateString(tuned->winner->label) : cJSON_CreateNull());
    if (tuned->runner_up) {
        cJSON *lead = cJSON_AddObjectToObject(json, "lead");
        cJSON_AddStringToObject(lead, "over", tuned->runner_up->label);
        add_figure(lead, "value", tuned->over_runner_up.mean);
        if (tuned->over_runner_up.count > 1) {
            add_figure(lead, "low", tuned->over_runner_up.low);
            add_figure(lead, "high", tuned->over_runner_up.high);
        }
    }
    return json;
}

void hb_tuned_scenario_free(hb_tuned_scenario *tuned)
{
    for (size_t i = 0; i < tuned->count; i++) {
        cJSON_Delete(tuned->results[i].params);
        free(tuned->results[i].message);
    }
    free(tuned->results);
    cJSON_Delete(tuned->scenario);
}
