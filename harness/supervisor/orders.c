#include "harness/supervisor/orders.h"

#include <sys/stat.h>

#include "harness/plugin.h"
#include "harness/store/store.h"

/* The bytes' layout is the task's own affair, so the build is part of the key. */
hb_digest hb_sweep_truth_key(const hb_sweep *sweep, const hb_planned_question *question)
{
    cJSON *key = cJSON_Duplicate(question->fields, true);
    for (size_t i = 0; i < question->task->field_count; i++) {
        if (question->task->truth_ignores >> i & 1) {
            cJSON_DeleteItemFromObjectCaseSensitive(key, question->task->fields[i].name);
        }
    }
    cJSON_AddStringToObject(key, "dataset.hash", question->source->content.text);
    cJSON_AddStringToObject(key, "environment.build_id",
                            hb_json_text(sweep->environment, "build_id", ""));
    const hb_digest digest = hb_digest_json(key);
    cJSON_Delete(key);
    return digest;
}

static hb_path truth_path(const char *folder, const hb_sweep *sweep,
                          const hb_planned_question *question)
{
    return hb_path_format("%s/cache/%s.truth", folder, hb_sweep_truth_key(sweep, question).text);
}

hb_path hb_sweep_truth_path(const hb_sweep *sweep, const hb_planned_question *question)
{
    return truth_path(sweep->folder, sweep, question);
}

cJSON *hb_order_truth(const hb_sweep *sweep, const hb_planned_question *question)
{
    cJSON *order = cJSON_CreateObject();
    cJSON *dataset = cJSON_AddObjectToObject(order, "dataset");
    cJSON_AddNumberToObject(dataset, "descriptor", question->source->slot.descriptor);
    cJSON_AddNumberToObject(dataset, "offset", (double)question->source->slot.offset);
    cJSON_AddNumberToObject(dataset, "size", (double)question->source->slot.size);
    cJSON_AddBoolToObject(dataset, "is_drawn",
                          hb_json_get(question->source->record, "seed") &&
                              !question->source->is_illustration);
    hb_json_set(order, "task", cJSON_Duplicate(question->fields, true));
    cJSON_AddStringToObject(order, "truth", truth_path(".", sweep, question).text);
    return order;
}

cJSON *hb_order_trials(const hb_sweep *sweep, const hb_planned_trial *const *trials, size_t count)
{
    const hb_planned_index *index = trials[0]->index;
    cJSON *order = hb_order_truth(sweep, index->question);
    cJSON_AddStringToObject(order, "algorithm", index->algorithm->name);
    const hb_plugin *plugin = hb_plugin_of(index->algorithm);
    if (plugin) {
        cJSON *file = cJSON_AddObjectToObject(order, "plugin");
        cJSON_AddStringToObject(file, "path", plugin->path);
        cJSON_AddStringToObject(file, "digest", plugin->digest.text);
    }
    cJSON_AddNumberToObject(order, "seed", (double)index->seed);
    cJSON_AddNumberToObject(order, "threads", index->threads);
    cJSON_AddNumberToObject(order, "memory_mb", index->limits.memory_mb);
    cJSON *timing = cJSON_AddObjectToObject(order, "timing");
    cJSON_AddNumberToObject(timing, "min_seconds", index->timing.min_seconds);
    cJSON_AddNumberToObject(timing, "repetitions", index->timing.repetitions);
    cJSON *list = cJSON_AddArrayToObject(order, "trials");
    for (size_t i = 0; i < count; i++) {
        cJSON *trial = cJSON_CreateObject();
        hb_json_set(trial, "params", cJSON_Duplicate(trials[i]->params, true));
        if (sweep->wants_answers) {
            cJSON_AddStringToObject(trial, "answers",
                                    hb_store_answers_path(".", trials[i]->id.text).text);
        }
        cJSON_AddItemToArray(list, trial);
    }
    return order;
}

/* These trials are under way at once, and each has kept to the limit alone. */
cJSON *hb_order_slices(const hb_sweep *sweep, const hb_planned_trial *const *trials, size_t count)
{
    cJSON *order = hb_order_trials(sweep, trials, count);
    cJSON_AddTrueToObject(order, "serves_slices");
    hb_json_set(order, "memory_mb",
                cJSON_CreateNumber(trials[0]->index->limits.memory_mb * (double)count));
    return order;
}

/* Generous, since it is only a backstop: the task's own records grow with the data and the truth.
 */
double hb_resident_limit(const hb_sweep *sweep, const hb_planned_index *index, size_t trials)
{
    struct stat truth = {0};
    stat(hb_sweep_truth_path(sweep, index->question).text, &truth);
    const double inputs = (double)index->question->source->slot.size + (double)truth.st_size;
    return (1.25 * index->limits.memory_mb * (double)trials + 512) * HB_MEBIBYTE + 8 * inputs;
}
