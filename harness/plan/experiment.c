#include "harness/plan/experiment.h"

#include "algorithms/registry.h"
#include "harness/config/report_keys.h"
#include "harness/store/experiments.h"

static void add_table(cJSON *names, const char *prefix, const hb_param_table *table)
{
    for (size_t i = 0; i < table->count; i++) {
        hb_names_add_once(names, prefix, table->params[i].name);
    }
}

static void add_metrics(cJSON *names, const hb_metric *metric)
{
    for (; metric->name; metric++) {
        hb_names_add_once(names, "", metric->name);
    }
}

static void add_choice(cJSON *names, const char *field, const char *value)
{
    cJSON_AddItemToArray(names, cJSON_CreateString(hb_path_format("%s=%s", field, value).text));
}

/* A mistyped name in a condition would otherwise select nothing, and show only after the sweep. */
static void add_selectable(cJSON *names, const hb_config *config)
{
    for (const hb_algorithm *const *algorithm = hb_algorithms(); *algorithm; algorithm++) {
        add_choice(names, "algorithm", (*algorithm)->name);
        add_choice(names, "label", (*algorithm)->name);
    }
    for (size_t i = 0; i < config->experiment_count; i++) {
        const hb_experiment_config *experiment = &config->experiments[i];
        add_choice(names, "experiment", experiment->name);
        for (size_t at = 0; at < experiment->entry_count; at++) {
            const hb_entry *entry = &experiment->entries[at];
            if (strcmp(entry->label, entry->algorithm->name) != 0) {
                add_choice(names, "label", entry->label);
            }
        }
    }
}

/* Every path that the experiment's records can have. */
static cJSON *known_fields(const hb_experiment_config *experiment,
                           const hb_dataset_entries *datasets)
{
    static const char *const fixed[] = {
        "threads",           "seed",         "dataset.name",   "dataset.seed",
        "dataset.generator", "dataset.path", "dataset.format", "task.type"};
    cJSON *names = cJSON_CreateStringArray(fixed, HB_COUNT(fixed));
    add_metrics(names, hb_common_metrics);
    for (const hb_metric *const *table = experiment->task->metrics; table && *table; table++) {
        add_metrics(names, *table);
    }
    add_table(names, "task.", &experiment->fields.table);
    for (size_t i = 0; i < datasets->count; i++) {
        add_table(names, "dataset.", &datasets->entries[i].options.table);
    }
    for (size_t i = 0; i < experiment->entry_count; i++) {
        const hb_entry *entry = &experiment->entries[i];
        add_table(names, "params.", &entry->params.table);
        for (const hb_counter *counter = entry->algorithm->counters; counter && counter->name;
             counter++) {
            hb_names_add_once(names, "", counter->name);
        }
    }
    return names;
}

static bool check_charts(const hb_config *config, const hb_experiment_config *experiment,
                         const hb_dataset_entries *datasets, hb_error *error)
{
    const cJSON *plots = hb_json_get(experiment->json, "plots");
    const cJSON *claims = hb_json_get(experiment->json, "claims");
    if (!plots && !claims) {
        return true;
    }
    cJSON *known = known_fields(experiment, datasets);
    add_selectable(known, config);
    const char **fields =
        known ? calloc((size_t)cJSON_GetArraySize(known) + 1, sizeof *fields) : NULL;
    size_t count = 0;
    for (const cJSON *name = fields ? known->child : NULL; name; name = name->next) {
        fields[count++] = name->valuestring;
    }
    const bool done =
        (fields || hb_fail_memory(error)) &&
        (!plots || hb_config_check_plots(plots, fields,
                                         hb_experiment_place(experiment, "plots").text, error)) &&
        (!claims || hb_config_check_claims(claims, fields,
                                           hb_experiment_place(experiment, "claims").text, error));
    free(fields);
    cJSON_Delete(known);
    return done;
}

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
    return check_charts(config, experiment, datasets, error);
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
