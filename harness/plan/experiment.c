#include "harness/plan/experiment.h"

#include "harness/plan/report_keys.h"
#include "harness/store/experiments.h"

bool hb_experiment_check(const hb_config *config, const hb_experiment_config *experiment,
                         hb_dataset_entries *datasets, double *trial_count, hb_error *error)
{
    const hb_config_place whole = hb_experiment_place(experiment, "dataset");
    const cJSON *json = hb_json_get(experiment->json, "dataset");
    const bool is_list = cJSON_IsArray(json);
    const size_t count = is_list ? (size_t)cJSON_GetArraySize(json) : 1;
    *datasets = (hb_dataset_entries){calloc(count + 1, sizeof *datasets->entries), 0};
    if (!datasets->entries) {
        return hb_fail_memory(error);
    }
    if (count == 0) {
        return hb_fail_input(error, "%s: the list is empty; give at least one dataset", whole.text);
    }
    for (json = is_list ? json->child : json; datasets->count < count; json = json->next) {
        hb_config_place place = whole;
        if (is_list) {
            snprintf(place.text, sizeof place.text, "%.60s[%zu]", whole.text, datasets->count);
        }
        hb_dataset_entry *entry = &datasets->entries[datasets->count++];
        if (!hb_dataset_entry_read(entry, config, json, place, error)) {
            return false;
        }
        *trial_count += (double)hb_dataset_entry_size(entry) * experiment->trials_per_dataset;
        if (*trial_count > HB_MAX_TRIALS) {
            return hb_fail_too_many_trials(place.text, error);
        }
    }
    return hb_report_keys_check(config, experiment, datasets, error);
}

void hb_dataset_entries_free(hb_dataset_entries *datasets)
{
    for (size_t i = 0; i < datasets->count; i++) {
        hb_dataset_entry_free(&datasets->entries[i]);
    }
    free(datasets->entries);
    *datasets = (hb_dataset_entries){0};
}

static void mark_grid(cJSON *record, const char *prefix, const hb_grid *grid)
{
    for (size_t i = 0; i < grid->table.count; i++) {
        if (grid->axes[i].count > 1) {
            hb_experiment_mark_swept(record, prefix, grid->table.params[i].name);
        }
    }
}

static void mark_sweeps(cJSON *record, const hb_experiment_config *experiment,
                        const hb_dataset_entries *datasets)
{
    for (size_t i = 0; i < experiment->entry_count; i++) {
        mark_grid(record, "params.", &experiment->entries[i].params);
    }
    mark_grid(record, "task.", &experiment->fields);
    for (size_t i = 0; i < datasets->count; i++) {
        mark_grid(record, "dataset.", &datasets->entries[i].options);
        if (datasets->entries[i].seeds.count > 1) {
            hb_experiment_mark_swept(record, "dataset.", "seed");
        }
    }
    if (experiment->threads.count > 1) {
        hb_experiment_mark_swept(record, "", "threads");
    }
}

static bool is_taken(const cJSON *earlier, const char *name)
{
    const cJSON *record = earlier ? earlier->child : NULL;
    while (record && strcmp(hb_json_text(record, "name", ""), name) != 0) {
        record = record->next;
    }
    return record != NULL;
}

cJSON *hb_experiment_describe(const hb_config *config, const hb_experiment_config *experiment,
                              const hb_dataset_entries *datasets, const cJSON *earlier)
{
    static const char *const copied[] = {"title", "description", "plots", "claims"};
    hb_path name = hb_path_format("%.2000s", experiment->name);
    for (int repeat = 2; is_taken(earlier, name.text); repeat++) {
        name = hb_path_format("%.2000s (%d)", experiment->name, repeat);
    }
    cJSON *record = hb_experiment_create(config->name, name.text, experiment->task->name);
    for (size_t i = 0; i < HB_COUNT(copied); i++) {
        const cJSON *value = hb_json_get(experiment->json, copied[i]);
        if (value) {
            hb_json_set(record, copied[i], cJSON_Duplicate(value, true));
        }
    }
    if (experiment->index >= 0) {
        cJSON_AddStringToObject(record, "group_title",
                                hb_json_text(config->json, "title", config->name));
        cJSON_AddStringToObject(record, "group_description",
                                hb_json_text(config->json, "description", ""));
    }
    hb_json_set(record, "config", cJSON_Duplicate(experiment->json, true));
    mark_sweeps(record, experiment, datasets);
    return record;
}
