#include "harness/config/config.h"

#include "harness/config/lookup.h"
#include "harness/system/environment.h"

#define MAX_CONFIG_BYTES ((size_t)4 << 20)
#define INHERITED_KEYS                                                                             \
    "dataset", "task", "algorithms", "seeds", "threads", "timing", "limits", "plots", "claims"
#define TEXT_KEYS "name", "title", "description"

enum { MIN_SECONDS, REPETITIONS, BLOCKS, CONFIRMING_BLOCKS, ROUNDS, BUDGET_SECONDS };
enum { DEFAULT_BLOCKS = 6 };
static const hb_param timing_params[] = {
    [MIN_SECONDS] =
        {.name = "min_seconds",
         .type = HB_PARAM_REAL,
         .fallback = 0.1,
         .maximum = 3600,
         .help =
             "Each repetition runs the work again until it has taken this long. 0 runs it once."},
    [REPETITIONS] = {.name = "repetitions",
                     .type = HB_PARAM_INTEGER,
                     .fallback = 3,
                     .minimum = 1,
                     .maximum = HB_MAX_REPETITIONS,
                     .help =
                         "Repetitions of the timing that each trial gets alone, after a warm-up."},
    [BLOCKS] = {.name = "blocks",
                .type = HB_PARAM_INTEGER,
                .maximum = 1000,
                .when_unset = "6, or 0 if `min_seconds` is 0 and `repetitions` is 1",
                .help = "How often each setting is timed against the others, in fresh processes."},
    [CONFIRMING_BLOCKS] =
        {.name = "confirming_blocks",
         .type = HB_PARAM_INTEGER,
         .maximum = 2000,
         .when_unset = "twice `blocks`",
         .help = "How often two settings are timed again if a conclusion compares them."},
    [ROUNDS] = {.name = "rounds",
                .type = HB_PARAM_INTEGER,
                .minimum = 1,
                .maximum = 1000,
                .when_unset = "more for quick work and in small runs",
                .help = "The turns that each setting gets in a block."},
    [BUDGET_SECONDS] = {.name = "budget_seconds",
                        .type = HB_PARAM_REAL,
                        .fallback = 15,
                        .maximum = 1e8,
                        .help = "Slow work gets only as many blocks as fit in this time."},
};

enum { SECONDS, MEMORY_MB };
static const hb_param limit_params[] = {
    [SECONDS] = {.name = "seconds",
                 .type = HB_PARAM_REAL,
                 .fallback = 600,
                 .minimum = 0.001,
                 .maximum = 1e8,
                 .help = "Wall time for an index's builds, and again for each trial on it."},
    [MEMORY_MB] = {.name = "memory_mb",
                   .type = HB_PARAM_REAL,
                   .fallback = 4096,
                   .minimum = 0.001,
                   .maximum = 1e9,
                   .help = "What an algorithm may hold at once, in MiB."},
};

const hb_param_table hb_timing_table = {timing_params, HB_COUNT(timing_params), "key", "timing",
                                        NULL};
const hb_param_table hb_limits_table = {limit_params, HB_COUNT(limit_params), "key", "limits",
                                        NULL};
const hb_param hb_seed_param = {.name = "seed",
                                .type = HB_PARAM_INTEGER,
                                .fallback = 1,
                                .maximum = 0x1p53,
                                .help = "The source of all randomness."};
const hb_param hb_threads_param = {.name = "threads",
                                   .type = HB_PARAM_INTEGER,
                                   .fallback = 1,
                                   .minimum = 1,
                                   .maximum = 1024,
                                   .help = "Threads for builds and query batches."};

hb_config_place hb_experiment_place(const hb_experiment_config *experiment, const char *key)
{
    hb_config_place place;
    const bool is_inherited =
        hb_json_get(experiment->json, key) && !hb_json_get(experiment->own, key);
    if (experiment->index < 0 || is_inherited) {
        snprintf(place.text, sizeof place.text, "%s", key);
    } else {
        snprintf(place.text, sizeof place.text, "experiments[%d].%s", experiment->index, key);
    }
    return place;
}

static bool check_texts(const cJSON *object, const char *prefix, hb_error *error)
{
    static const char *const keys[] = {TEXT_KEYS, "label"};
    for (size_t i = 0; i < HB_COUNT(keys); i++) {
        if (hb_json_get(object, keys[i]) && !*hb_json_text(object, keys[i], "")) {
            return hb_fail_input(error, "%s%s%s: expected a string that is not empty", prefix,
                                 *prefix ? "." : "", keys[i]);
        }
    }
    return true;
}

static bool read_task(hb_experiment_config *experiment, hb_error *error)
{
    static const char *const others[] = {"type", NULL};
    const hb_config_place place = hb_experiment_place(experiment, "task");
    const cJSON *json = hb_json_get(experiment->json, "task");
    const char *type = hb_json_text(json, "type", NULL);
    if (!type) {
        return hb_fail_input(error,
                             "%s: expected an object with a \"type\", such as {\"type\": \"knn\"}",
                             place.text);
    }
    experiment->task = hb_lookup_task(type, error);
    if (!experiment->task) {
        return hb_fail_at(error, "%s.type", place.text);
    }
    const hb_param_table table = hb_task_table(experiment->task);
    return hb_grid_read(&experiment->fields, &table, json, others, place.text, error);
}

static bool read_entry(hb_entry *entry, const cJSON *json, hb_error *error)
{
    static const char *const keys[] = {"name", "params", "label", NULL};
    if (!hb_json_check_keys(json, keys, entry->place.text, error) ||
        !check_texts(json, entry->place.text, error)) {
        return false;
    }
    const char *name = hb_json_text(json, "name", NULL);
    if (!name) {
        return hb_fail_input(error,
                             "%s: \"name\" is missing; `hashbench list` shows the algorithms",
                             entry->place.text);
    }
    entry->algorithm = hb_lookup_algorithm(name, error);
    if (!entry->algorithm) {
        const hb_error cause = *error;
        return hb_fail_input(error, "%s.name: %.800s (a plug-in's algorithms need --plugin)",
                             entry->place.text, cause.message);
    }
    entry->label = hb_json_text(json, "label", name);
    const hb_param_table table = hb_algorithm_table(entry->algorithm);
    return hb_grid_read(&entry->params, &table, hb_json_get(json, "params"), NULL,
                        hb_path_format("%s.params", entry->place.text).text, error);
}

/* The count is checked entry by entry, so that a huge sweep is refused in little memory. */
static bool read_entries(hb_experiment_config *experiment, double room, hb_error *error)
{
    const hb_config_place place = hb_experiment_place(experiment, "algorithms");
    const cJSON *list = hb_json_get(experiment->json, "algorithms");
    if (!cJSON_IsArray(list) || !list->child) {
        return hb_fail_input(error, "%s: expected a list such as [{\"name\": \"jaccard-exact\"}]",
                             place.text);
    }
    experiment->entries = calloc((size_t)cJSON_GetArraySize(list), sizeof *experiment->entries);
    if (!experiment->entries) {
        return hb_fail_memory(error);
    }
    for (const cJSON *json = list->child; json; json = json->next) {
        hb_entry *entry = &experiment->entries[experiment->entry_count];
        snprintf(entry->place.text, sizeof entry->place.text, "%.60s[%zu]", place.text,
                 experiment->entry_count++);
        if (!read_entry(entry, json, error)) {
            return false;
        }
        experiment->trials_per_dataset +=
            (double)entry->params.size * (double)experiment->fields.size *
            (double)experiment->seeds.count * (double)experiment->threads.count;
        if (experiment->trials_per_dataset > room) {
            return hb_fail_too_many_trials(entry->place.text, error);
        }
    }
    return true;
}

/* 1, 2, 4 ... and the number of cores itself. */
static cJSON *threads_up_to_cores(void)
{
    cJSON *list = cJSON_CreateArray();
    const int cores = hb_core_count();
    for (int threads = 1; threads < cores; threads *= 2) {
        cJSON_AddItemToArray(list, cJSON_CreateNumber(threads));
    }
    cJSON_AddItemToArray(list, cJSON_CreateNumber(cores));
    return list;
}

static bool read_axis(hb_experiment_config *experiment, const char *key, const hb_param *param,
                      hb_grid_axis *axis, hb_error *error)
{
    const cJSON *given = hb_json_get(experiment->json, key);
    cJSON *made = given ? NULL : cJSON_CreateNumber(param->fallback);
    if (param == &hb_threads_param &&
        strcmp(hb_json_text(experiment->json, key, ""), "cores") == 0) {
        made = threads_up_to_cores();
    }
    const bool done = hb_grid_axis_read(axis, param, made ? made : given,
                                        hb_experiment_place(experiment, key).text, error);
    cJSON_Delete(made);
    return done;
}

static bool read_settings(const hb_experiment_config *experiment, const hb_param_table *table,
                          hb_values *values, hb_error *error)
{
    const bool done =
        hb_values_read(values, table, hb_json_get(experiment->json, table->owner), NULL,
                       hb_experiment_place(experiment, table->owner).text, error);
    hb_values_free(values);
    return done;
}

static hb_timing_policy policy_of(const hb_value *given)
{
    const bool is_least = given[MIN_SECONDS].real == 0 && given[REPETITIONS].integer == 1;
    const int usual_blocks = is_least ? 0 : DEFAULT_BLOCKS;
    const int blocks = given[BLOCKS].is_set ? (int)given[BLOCKS].integer : usual_blocks;
    const hb_value *confirming = &given[CONFIRMING_BLOCKS];
    return (hb_timing_policy){
        .min_seconds = given[MIN_SECONDS].real,
        .repetitions = (int)given[REPETITIONS].integer,
        .blocks = blocks,
        .confirming_blocks = confirming->is_set ? (int)confirming->integer : 2 * blocks,
        .rounds = given[ROUNDS].is_set ? (int)given[ROUNDS].integer : 0,
        .budget_seconds = given[BUDGET_SECONDS].real,
    };
}

static bool read_experiment(hb_experiment_config *experiment, double room, hb_error *error)
{
    static const char *const required[] = {"dataset", "task", "algorithms"};
    for (size_t i = 0; i < HB_COUNT(required); i++) {
        if (!hb_json_get(experiment->json, required[i])) {
            return hb_fail_input(
                error, "%s: missing; an experiment needs \"dataset\", \"task\" and \"algorithms\"",
                hb_experiment_place(experiment, required[i]).text);
        }
    }
    hb_values timing;
    hb_values limits;
    if (!read_task(experiment, error) ||
        !read_axis(experiment, "seeds", &hb_seed_param, &experiment->seeds, error) ||
        !read_axis(experiment, "threads", &hb_threads_param, &experiment->threads, error) ||
        !read_settings(experiment, &hb_timing_table, &timing, error) ||
        !read_settings(experiment, &hb_limits_table, &limits, error)) {
        return false;
    }
    experiment->timing = policy_of(timing.of);
    experiment->limits = (hb_limits){limits.of[SECONDS].real, limits.of[MEMORY_MB].real};
    return read_entries(experiment, room, error);
}

/* Gives a member of "experiments" its name, and the top level's keys that it lacks. */
static bool inherit(const hb_config *config, hb_experiment_config *experiment, hb_error *error)
{
    static const char *const keys[] = {TEXT_KEYS, INHERITED_KEYS, NULL};
    static const char *const inherited[] = {INHERITED_KEYS};
    const hb_path place = hb_path_format("experiments[%d]", experiment->index);
    if (!hb_json_check_keys(experiment->own, keys, place.text, error) ||
        !check_texts(experiment->own, place.text, error)) {
        return false;
    }
    for (size_t i = 0; i < HB_COUNT(inherited); i++) {
        const cJSON *value = hb_json_get(config->json, inherited[i]);
        if (value && !hb_json_get(experiment->json, inherited[i])) {
            /* A reference, so that many experiments do not multiply a large value. */
            cJSON_AddItemReferenceToObject(experiment->json, inherited[i], (cJSON *)value);
        }
    }
    if (!hb_json_get(experiment->json, "name")) {
        cJSON_AddStringToObject(
            experiment->json, "name",
            hb_path_format("%.200s-%d", config->name, experiment->index + 1).text);
    }
    const char *name = hb_json_text(experiment->json, "name", "");
    for (int earlier = 0; earlier < experiment->index; earlier++) {
        if (strcmp(config->experiments[earlier].name, name) == 0) {
            return hb_fail_input(error, "%s.name: \"%s\" is also the name of experiments[%d]",
                                 place.text, name, earlier);
        }
    }
    return true;
}

static bool read_experiments(hb_config *config, hb_error *error)
{
    const cJSON *list = hb_json_get(config->json, "experiments");
    const int count = list ? cJSON_GetArraySize(list) : 1;
    if (list && (!cJSON_IsArray(list) || count == 0 || count > HB_MAX_EXPERIMENTS)) {
        return hb_fail_input(error, "experiments: expected a list of 1 to %d experiments",
                             HB_MAX_EXPERIMENTS);
    }
    config->experiments = calloc((size_t)count, sizeof *config->experiments);
    if (!config->experiments) {
        return hb_fail_memory(error);
    }
    double room = HB_MAX_TRIALS;
    const cJSON *own = list ? list->child : config->json;
    for (int i = 0; i < count; i++, own = own->next) {
        hb_experiment_config *experiment = &config->experiments[config->experiment_count++];
        *experiment = (hb_experiment_config){
            .json = cJSON_Duplicate(own, true), .own = own, .index = list ? i : -1};
        if ((list && !inherit(config, experiment, error)) ||
            !read_experiment(experiment, room, error)) {
            return false;
        }
        experiment->name = hb_json_text(experiment->json, "name", config->name);
        room -= experiment->trials_per_dataset;
    }
    return true;
}

static void name_after_file(hb_config *config)
{
    const char *file = hb_path_name(config->path.text);
    const char *dot = strchr(file + (*file != '\0'), '.');
    const hb_path stem = hb_path_format("%.*s", dot ? (int)(dot - file) : INT_MAX, file);
    cJSON_AddStringToObject(config->json, "name", stem.text);
}

bool hb_config_read(hb_config *config, cJSON *json, const char *path, hb_error *error)
{
    static const char *const keys[] = {TEXT_KEYS, INHERITED_KEYS, "experiments", "$schema", NULL};
    *config = (hb_config){.json = json, .path = hb_path_format("%s", path)};
    if (!hb_json_check_keys(json, keys, "top level", error) || !check_texts(json, "", error)) {
        return hb_fail_at(error, "%s", path);
    }
    if (!hb_json_get(json, "name")) {
        name_after_file(config);
    }
    config->name = hb_json_text(json, "name", "config");
    return read_experiments(config, error) || hb_fail_at(error, "%s", path);
}

hb_path hb_ready_config_folder(void)
{
    hb_path folder = hb_program_path();
    for (int up = 0; up < 3; up++) {
        folder = hb_path_folder(folder.text);
        const hb_path installed = hb_path_format("%s/share/hashbench/configs", folder.text);
        if (hb_file_exists(installed.text)) {
            return installed;
        }
        if (hb_file_exists(hb_path_format("%s/configs/quickstart.json", folder.text).text)) {
            break;
        }
    }
    return hb_path_format("%s/configs", folder.text);
}

/* A folder of that name, such as an earlier run's results, does not hide a ready config. */
static hb_path find_config(const char *path)
{
    if (!strchr(path, '/') &&
        (!hb_file_exists(path) || hb_file_exists(hb_path_format("%s/.", path).text))) {
        const char *extension = strchr(path, '.') ? "" : ".json";
        const hb_path ready =
            hb_path_format("%s/%s%s", hb_ready_config_folder().text, path, extension);
        if (hb_file_exists(ready.text)) {
            return ready;
        }
    }
    return hb_path_format("%s", path);
}

bool hb_config_load(hb_config *config, const char *path, hb_error *error)
{
    *config = (hb_config){0};
    const hb_path found = find_config(path);
    if (!hb_file_exists(found.text)) {
        return hb_fail_input(
            error,
            "%s: no such file, and no ready config of that name; `hashbench list` shows those",
            path);
    }
    hb_buffer text = {0};
    const bool is_loaded = hb_text_load(found.text, MAX_CONFIG_BYTES, &text, error);
    cJSON *json = is_loaded ? hb_json_parse(hb_buffer_text(&text), text.size, error) : NULL;
    hb_buffer_free(&text);
    if (!json) {
        return is_loaded && hb_fail_at(error, "%s", found.text);
    }
    return hb_config_read(config, json, found.text, error);
}

void hb_config_free(hb_config *config)
{
    for (size_t i = 0; i < config->experiment_count; i++) {
        hb_experiment_config *experiment = &config->experiments[i];
        for (size_t entry = 0; entry < experiment->entry_count; entry++) {
            hb_grid_free(&experiment->entries[entry].params);
        }
        free(experiment->entries);
        hb_grid_free(&experiment->fields);
        hb_grid_axis_free(&experiment->seeds);
        hb_grid_axis_free(&experiment->threads);
        cJSON_Delete(experiment->json);
    }
    free(config->experiments);
    cJSON_Delete(config->json);
    *config = (hb_config){0};
}
