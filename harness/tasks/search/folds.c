#include "harness/tasks/search/folds.h"

#include "base/json.h"

void hb_folds_add(hb_folds *folds, uint32_t query, double score)
{
    folds->sums[query % HB_FOLDS] += score;
    folds->counts[query % HB_FOLDS]++;
}

void hb_folds_record(const hb_folds *folds, const hb_queries *queries, const char *metric,
                     hb_outcome *outcome)
{
    if (!queries->is_sample) {
        return;
    }
    cJSON *all = hb_json_get(outcome->record, "query_folds");
    cJSON *means = cJSON_AddArrayToObject(
        all ? all : cJSON_AddObjectToObject(outcome->record, "query_folds"), metric);
    for (uint32_t fold = 0; means && fold < HB_FOLDS && fold < queries->items.count; fold++) {
        const uint32_t count = folds->counts[fold];
        cJSON_AddItemToArray(means, count > 0 ? cJSON_CreateNumber(folds->sums[fold] / count)
                                              : cJSON_CreateNull());
    }
}
