#include "harness/tune/results.h"

#include <math.h>

hb_tuned hb_tuned_start(const char *label, const hb_algorithm *algorithm)
{
    return (hb_tuned){.label = label,
                      .algorithm = algorithm,
                      .recall = NAN,
                      .query_seconds = NAN,
                      .build_seconds = NAN,
                      .index_bytes = NAN,
                      .query_seconds_range = {NAN, NAN},
                      .break_even_queries = NAN};
}

bool hb_tuned_is_exact(const hb_tuned *result)
{
    return result->algorithm->guarantees & HB_EXACT;
}

const char *hb_tuned_outcome_name(hb_tuned_outcome outcome)
{
    static const char *const names[] = {[HB_TUNED_FAILED] = "failed",
                                        [HB_TUNED_TOO_LARGE] = "too_large",
                                        [HB_TUNED_SHORT] = "short",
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

static void add_text(cJSON *json, const char *key, const char *text)
{
    if (text) {
        cJSON_AddStringToObject(json, key, text);
    }
}

static cJSON *result_to_json(const hb_tuned *result)
{
    cJSON *json = cJSON_CreateObject();
    add_text(json, "label", result->label);
    add_text(json, "algorithm", result->algorithm->name);
    add_text(json, "message", result->message);
    if (result->params) {
        hb_json_set(json, "params", cJSON_Duplicate(result->params, true));
    }
    add_figure(json, "recall", result->recall);
    add_figure(json, "query_seconds", result->query_seconds);
    add_figure(json, "build_seconds", result->build_seconds);
    add_figure(json, "index_bytes", result->index_bytes);
    add_text(json, "warning", result->warning);
    if (result->outcome >= HB_TUNED_UNCONFIRMED) {
        hb_json_set(json, "query_seconds_range",
                    cJSON_CreateDoubleArray(result->query_seconds_range, 2));
    }
    add_text(json, "outcome", hb_tuned_outcome_name(result->outcome));
    add_figure(json, "settings", (double)result->settings);
    add_figure(json, "trials", (double)result->trials);
    cJSON_AddBoolToObject(json, "exact", hb_tuned_is_exact(result));
    cJSON_AddBoolToObject(json, "listed", result->is_listed);
    add_figure(json, "break_even_queries", result->break_even_queries);
    return json;
}

cJSON *hb_contest_to_json(const hb_contest *contest)
{
    cJSON *json = cJSON_Duplicate(contest->scenario, true);
    cJSON *results = cJSON_AddArrayToObject(json, "algorithms");
    for (size_t i = 0; results && i < contest->count; i++) {
        cJSON_AddItemToArray(results, result_to_json(&contest->results[i]));
    }
    hb_json_set(json, "winner",
                contest->winner ? cJSON_CreateString(contest->winner->label) : cJSON_CreateNull());
    return json;
}

void hb_contest_free(hb_contest *contest)
{
    for (size_t i = 0; i < contest->count; i++) {
        cJSON_Delete(contest->results[i].params);
        free(contest->results[i].message);
        free(contest->results[i].warning);
    }
    free(contest->results);
    cJSON_Delete(contest->scenario);
}
