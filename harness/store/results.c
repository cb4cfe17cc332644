#include "harness/store/results.h"

#include "algorithms/registry.h"
#include "base/keys.h"
#include "datasets/source.h"
#include "harness/store/experiments.h"
#include "harness/store/store.h"
#include "harness/tasks/task.h"

static void define_metric(cJSON *metrics, const hb_metric *metric)
{
    if (cJSON_GetObjectItemCaseSensitive(metrics, metric->name)) {
        return;
    }
    cJSON *entry = cJSON_AddObjectToObject(metrics, metric->name);
    cJSON_AddStringToObject(entry, "label", metric->label);
    cJSON_AddStringToObject(entry, "unit", metric->unit);
    cJSON_AddStringToObject(entry, "help", metric->help);
    if (metric->better != HB_BETTER_NEITHER) {
        cJSON_AddStringToObject(entry, "better",
                                metric->better == HB_BETTER_HIGHER ? "higher" : "lower");
    }
}

static void define_metrics(cJSON *metrics, const hb_metric *table)
{
    for (; table->name; table++) {
        define_metric(metrics, table);
    }
}

static cJSON *make_glossary(void)
{
    cJSON *glossary = cJSON_CreateObject();
    cJSON *metrics = cJSON_AddObjectToObject(glossary, "metrics");
    define_metrics(metrics, hb_common_metrics);
    for (const hb_task *const *task = hb_tasks(); *task; task++) {
        for (const hb_metric *const *table = (*task)->metrics; table && *table; table++) {
            define_metrics(metrics, *table);
        }
    }
    cJSON *algorithms = cJSON_AddObjectToObject(glossary, "algorithms");
    for (const hb_algorithm *const *algorithm = hb_algorithms(); *algorithm; algorithm++) {
        cJSON *entry = cJSON_AddObjectToObject(algorithms, (*algorithm)->name);
        cJSON_AddStringToObject(entry, "space", hb_space_name((*algorithm)->space));
        cJSON_AddBoolToObject(entry, "exact", ((*algorithm)->guarantees & HB_EXACT) != 0);
        cJSON_AddBoolToObject(entry, "no_false_negatives",
                              ((*algorithm)->guarantees & HB_NO_FALSE_NEGATIVES) != 0);
        for (const hb_counter *counter = (*algorithm)->counters; counter && counter->name;
             counter++) {
            define_metric(
                metrics,
                &(hb_metric){.name = counter->name, .label = counter->name, .help = counter->help});
        }
    }
    cJSON *generators = cJSON_AddObjectToObject(glossary, "generators");
    for (const hb_generator *const *generator = hb_generators(); *generator; generator++) {
        cJSON_AddBoolToObject(cJSON_AddObjectToObject(generators, (*generator)->name), "seeded",
                              (*generator)->is_seeded);
    }
    return glossary;
}

typedef struct {
    hb_digest key;
    cJSON *record;
} keyed_record;

static hb_digest key_of(const char *first, const char *second)
{
    const hb_path key = hb_path_format("%.2000s\n%.2000s", first, second);
    return hb_digest_bytes(key.text, strlen(key.text));
}

/* The record kept under the key, which is `record` itself if it is the first. */
static cJSON *first_under(hb_keyed *set, hb_digest key, cJSON *record)
{
    hb_error ignored;
    keyed_record *found = hb_keyed_find(set, &key);
    if (!found && record && (found = hb_keyed_add(set, &key, sizeof *found, &ignored)) != NULL) {
        found->record = record;
    }
    return found ? found->record : record;
}

/* Moves the trials that the experiments list from `stored` to `ordered`, in their planned order. */
static void take_listed(cJSON *stored, const cJSON *experiments, cJSON *ordered)
{
    hb_keyed by_id = {0};
    for (cJSON *record = stored->child, *next = NULL; record; record = next) {
        next = record->next;
        /* A copy of a trial's file must not count as another seed. */
        if (first_under(&by_id, key_of(hb_json_text(record, "id", ""), ""), record) != record) {
            cJSON_Delete(cJSON_DetachItemViaPointer(stored, record));
        }
    }
    for (const cJSON *experiment = experiments->child; experiment; experiment = experiment->next) {
        for (const cJSON *member = hb_json_get(experiment, "trials")->child; member;
             member = member->next) {
            const hb_digest key = key_of(hb_json_text(member, "id", ""), "");
            keyed_record *found = hb_keyed_find(&by_id, &key);
            if (found && found->record) {
                cJSON_AddItemToArray(ordered, cJSON_DetachItemViaPointer(stored, found->record));
                found->record = NULL;
            }
        }
    }
    hb_keyed_free(&by_id);
}

static void mark_differences(cJSON *experiment, const cJSON *first, const cJSON *record)
{
    static const char *const parts[] = {"params", "task"};
    for (size_t i = 0; i < HB_COUNT(parts); i++) {
        const cJSON *ours = hb_json_get(record, parts[i]);
        for (const cJSON *field = cJSON_IsObject(ours) ? ours->child : NULL; field;
             field = field->next) {
            if (!cJSON_Compare(field, hb_json_get(hb_json_get(first, parts[i]), field->string),
                               true)) {
                hb_experiment_mark_swept(experiment, hb_path_format("%s.", parts[i]).text,
                                         field->string);
            }
        }
    }
    if (hb_json_number(first, "threads", 1) != hb_json_number(record, "threads", 1)) {
        hb_experiment_mark_swept(experiment, "", "threads");
    }
}

/* Trials that no experiment lists, since their config or data has changed or its record is gone,
 * make up experiments of their own. */
static void adopt_unlisted(cJSON *stored, cJSON *experiments, cJSON *ordered)
{
    const char *suffix = experiments->child ? " (other stored trials)" : "";
    hb_keyed adopters = {0};
    hb_keyed firsts = {0};
    while (stored->child) {
        cJSON *record = cJSON_DetachItemViaPointer(stored, stored->child);
        const char *name = hb_json_text(record, "experiment", "trials");
        const char *task = hb_json_text(record, "task.type", "");
        const char *algorithm = hb_json_text(record, "algorithm", "");
        const hb_digest key = key_of(name, task);
        cJSON *experiment = first_under(&adopters, key, NULL);
        if (!experiment) {
            experiment =
                hb_experiment_create(name, hb_path_format("%.2000s%s", name, suffix).text, task);
            cJSON_AddItemToArray(experiments, first_under(&adopters, key, experiment));
        }
        cJSON *member = cJSON_CreateObject();
        cJSON_AddStringToObject(member, "id", hb_json_text(record, "id", ""));
        cJSON_AddStringToObject(member, "label", algorithm);
        cJSON_AddItemToArray(hb_json_get(experiment, "trials"), member);
        mark_differences(experiment, first_under(&firsts, key_of(key.text, algorithm), record),
                         record);
        cJSON_AddItemToArray(ordered, record);
    }
    hb_keyed_free(&adopters);
    hb_keyed_free(&firsts);
}

bool hb_results_open(hb_results *results, const char *folder, hb_error *error)
{
    /* Loading under the lock makes the last of several shards write the complete report. */
    results->lock = hb_store_lock(folder);
    cJSON *stored = hb_store_load(folder, error);
    results->experiments = hb_store_load_experiments(folder);
    results->records = cJSON_CreateArray();
    results->glossary = make_glossary();
    const bool done = stored && ((results->experiments && results->records && results->glossary) ||
                                 hb_fail_memory(error));
    if (done) {
        take_listed(stored, results->experiments, results->records);
        adopt_unlisted(stored, results->experiments, results->records);
    }
    cJSON_Delete(stored);
    return done;
}

void hb_results_close(hb_results *results)
{
    cJSON_Delete(results->glossary);
    cJSON_Delete(results->records);
    cJSON_Delete(results->experiments);
    hb_store_unlock(results->lock);
}
