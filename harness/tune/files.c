#include "harness/tune/files.h"

#include <unistd.h>

#include "harness/config/lookup.h"

#define RESULTS_FILE "tuning.json"
#define CONFIG_FILE "tuned.json"
#define MAX_FILE_BYTES ((size_t)64 << 20)

static cJSON *read_json(const char *folder, const char *name)
{
    hb_buffer text = {0};
    hb_error ignored;
    cJSON *json =
        hb_file_read(hb_path_format("%s/%s", folder, name).text, MAX_FILE_BYTES, &text, &ignored)
            ? hb_json_parse(hb_buffer_text(&text), text.size, &ignored)
            : NULL;
    hb_buffer_free(&text);
    return json;
}

/* The results hold the hash of the config as it was written, so an edited one is the user's. */
bool hb_tuning_check_folder(const char *folder, hb_error *error)
{
    cJSON *results = read_json(folder, RESULTS_FILE);
    cJSON *config = read_json(folder, CONFIG_FILE);
    const char *hash = hb_json_text(results, "config_hash", NULL);
    const bool is_config_ours = hash && config && strcmp(hash, hb_digest_json(config).text) == 0;
    const hb_path results_path = hb_path_format("%s/" RESULTS_FILE, folder);
    const hb_path config_path = hb_path_format("%s/" CONFIG_FILE, folder);
    const char *foreign = !hash && hb_file_exists(results_path.text)            ? results_path.text
                          : !is_config_ours && hb_file_exists(config_path.text) ? config_path.text
                                                                                : NULL;
    cJSON_Delete(results);
    cJSON_Delete(config);
    return !foreign || hb_fail_input(error,
                                     "%s: this file is not as hashbench wrote it, and would be "
                                     "overwritten; move it, or choose another folder with --out",
                                     foreign);
}

static void make_absolute(const hb_config *config, cJSON *path)
{
    const char *given = cJSON_GetStringValue(path);
    hb_path found;
    hb_path absolute;
    hb_error ignored;
    if (given && hb_data_path_find(config, given, &found, &ignored) &&
        realpath(found.text, absolute.text)) {
        cJSON_SetValuestring(path, absolute.text);
    }
    for (cJSON *shard = path ? path->child : NULL; shard; shard = shard->next) {
        make_absolute(config, shard);
    }
}

/* The new config does not lie beside the old one, where its data may be. */
static void anchor_paths(const hb_config *config, cJSON *dataset)
{
    hb_error ignored;
    const hb_format *format = hb_lookup_format(hb_json_text(dataset, "format", ""), &ignored);
    if (!format) {
        return;
    }
    make_absolute(config, hb_json_get(dataset, "path"));
    make_absolute(config, hb_json_get(dataset, "queries"));
    for (size_t i = 0; i < format->option_count; i++) {
        if (format->options[i].type == HB_PARAM_PATH) {
            make_absolute(config, hb_json_get(dataset, format->options[i].name));
        }
    }
}

/* One experiment for each winner; NULL if there is none. */
static cJSON *winners_config(const hb_tuning *tuning, const hb_tuned_scenario *tuned,
                             size_t tuned_count)
{
    cJSON *experiments = cJSON_CreateArray();
    int count = 0;
    for (const hb_tuned_scenario *each = tuned; each < tuned + tuned_count; each++) {
        cJSON *experiment = each->winner ? cJSON_Duplicate(each->scenario, true) : NULL;
        if (experiment) {
            hb_config_add_algorithm(experiment, each->winner->algorithm->name,
                                    each->winner->params);
            anchor_paths(tuning->config, hb_json_get(experiment, "dataset"));
            const hb_path name =
                hb_path_format("%.200s-%d", hb_json_text(experiment, "name", ""), ++count);
            hb_json_set(experiment, "name", cJSON_CreateString(name.text));
            cJSON_AddItemToArray(experiments, experiment);
        }
    }
    cJSON *config = count > 1 ? cJSON_CreateObject() : cJSON_DetachItemFromArray(experiments, 0);
    if (config) {
        hb_json_set(config, "name",
                    cJSON_CreateString(hb_path_format("%.200s-tuned", tuning->config->name).text));
    }
    if (count > 1) {
        hb_json_set(config, "experiments", experiments);
    } else {
        cJSON_Delete(experiments);
    }
    return config;
}

bool hb_tuning_write(const hb_tuning *tuning, const hb_tuned_scenario *tuned, size_t tuned_count,
                     hb_error *error)
{
    const hb_path config_path = hb_path_format("%s/" CONFIG_FILE, tuning->sweep.folder);
    const hb_path results_path = hb_path_format("%s/" RESULTS_FILE, tuning->sweep.folder);
    cJSON *config = winners_config(tuning, tuned, tuned_count);
    cJSON *results = cJSON_CreateObject();
    cJSON_AddNumberToObject(results, "recall", tuning->recall);
    cJSON_AddNumberToObject(results, "memory_mb", tuning->memory_bytes / HB_MEBIBYTE);
    cJSON_AddStringToObject(results, "config_hash", config ? hb_digest_json(config).text : "");
    cJSON *scenarios = cJSON_AddArrayToObject(results, "scenarios");
    for (size_t i = 0; scenarios && i < tuned_count; i++) {
        cJSON_AddItemToArray(scenarios, hb_tuned_scenario_to_json(&tuned[i]));
    }
    /* The old config goes first, so that it never stands beside results that disown it. */
    unlink(config_path.text);
    const bool done = hb_json_write_file(results_path.text, results, error) &&
                      (!config || hb_json_write_file(config_path.text, config, error));
    if (done && config) {
        printf("The winning setting, as a config: %s\n", config_path.text);
    }
    cJSON_Delete(results);
    cJSON_Delete(config);
    return done;
}
