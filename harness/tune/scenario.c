#include "harness/tune/scenario.h"

#include "harness/store/store.h"
#include "harness/store/truth.h"

bool hb_scenario_open(hb_scenario *scenario, size_t point, hb_error *error)
{
    const hb_experiment_config *experiment = scenario->experiment;
    if (!hb_spool_map(&scenario->source->slot, &scenario->view, error) ||
        !hb_grid_values(&experiment->fields, point, &scenario->fields, error)) {
        return false;
    }
    scenario->question = (hb_question){.dataset = &scenario->view.dataset};
    memcpy(scenario->question.fields, scenario->fields.of, sizeof scenario->fields.of);
    return experiment->task->pose(&scenario->question, error);
}

void hb_scenario_close(hb_scenario *scenario)
{
    hb_buffer_free(&scenario->truth);
    hb_values_free(&scenario->fields);
    hb_spooled_release(&scenario->view);
}

static cJSON *task_on(const hb_scenario *scenario, hb_half half)
{
    cJSON *task = cJSON_CreateObject();
    cJSON_AddStringToObject(task, "type", scenario->experiment->task->name);
    hb_values_write(scenario->question.fields, &scenario->experiment->fields.table, task);
    if (half != HB_HALF_BOTH) {
        cJSON *given = hb_json_get(task, "queries");
        cJSON *queries = given ? given : cJSON_AddObjectToObject(task, "queries");
        cJSON_AddNumberToObject(queries, "half", half);
    }
    return task;
}

cJSON *hb_scenario_describe(const hb_scenario *scenario, hb_half half)
{
    static const char *const kept[] = {"timing", "limits"};
    cJSON *config = cJSON_CreateObject();
    cJSON_AddStringToObject(config, "name", scenario->experiment->name);
    cJSON *dataset = cJSON_Duplicate(scenario->source->record, true);
    cJSON_DeleteItemFromObjectCaseSensitive(dataset, "hash");
    cJSON_DeleteItemFromObjectCaseSensitive(dataset, "shape");
    hb_json_set(config, "dataset", dataset);
    hb_json_set(config, "task", task_on(scenario, half));
    cJSON_AddNumberToObject(config, "threads", scenario->threads);
    for (size_t i = 0; i < HB_COUNT(kept); i++) {
        const cJSON *value = hb_json_get(scenario->experiment->json, kept[i]);
        if (value) {
            hb_json_set(config, kept[i], cJSON_Duplicate(value, true));
        }
    }
    return config;
}

void hb_config_set_algorithm(cJSON *config, const char *name, const cJSON *params)
{
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "name", name);
    hb_json_set(entry, "params", cJSON_Duplicate(params, true));
    cJSON *list = cJSON_CreateArray();
    cJSON_AddItemToArray(list, entry);
    hb_json_set(config, "algorithms", list);
}

/* Theory only narrows the search, so it can do without a cache that someone has deleted. */
static void load_truth(hb_scenario *scenario, const hb_planned_question *question)
{
    hb_error ignored;
    const hb_path path = hb_sweep_truth_path(&scenario->tuning->sweep, question);
    if (!hb_truth_read(path.text, &scenario->truth, &ignored)) {
        hb_buffer_free(&scenario->truth);
    }
}

static cJSON *run_plan(hb_scenario *scenario, const hb_plan *plan, hb_half half, hb_error *error)
{
    hb_tuning *tuning = scenario->tuning;
    hb_sweep_tally tally;
    if (!hb_sweep_run(&tuning->sweep, plan, &tally, error)) {
        return NULL;
    }
    const hb_planned_trial *trial = hb_keyed_at(&plan->trials, 0);
    if (half == HB_HALF_SEARCHED && scenario->truth.size == 0) {
        load_truth(scenario, trial->index->question);
    }
    bool is_damaged = false;
    cJSON *record = hb_store_read(tuning->sweep.folder, trial->id.text, &is_damaged);
    if (!record) {
        hb_error_set(error, HB_ERROR_SYSTEM, "%s: the trial %s was stored, but cannot be read back",
                     tuning->sweep.folder, trial->id.text);
    }
    tuning->failures += strcmp(hb_json_text(record, "status", ""), "failed") == 0;
    return record;
}

cJSON *hb_scenario_try(hb_scenario *scenario, const hb_algorithm *algorithm, const cJSON *params,
                       hb_half half, double seed, hb_error *error)
{
    cJSON *json = hb_scenario_describe(scenario, half);
    hb_config_set_algorithm(json, algorithm->name, params);
    cJSON_AddNumberToObject(json, "seeds", seed);
    hb_config config;
    hb_plan plan = {.sources = scenario->tuning->sources};
    const bool is_planned =
        hb_config_read(&config, json, scenario->tuning->config->path.text, error) &&
        hb_plan_add(&plan, &config, error);
    cJSON *record = is_planned ? run_plan(scenario, &plan, half, error) : NULL;
    hb_plan_free(&plan);
    hb_config_free(&config);
    return record;
}
