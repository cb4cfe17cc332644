#include "harness/store/experiments.h"

#include "harness/store/store.h"
#include "harness/tasks/task.h"

cJSON *hb_experiment_create(const char *group, const char *name, const char *task)
{
    const hb_task *known = hb_task_find(task);
    cJSON *record = cJSON_CreateObject();
    cJSON_AddNumberToObject(record, "format", HB_RECORD_FORMAT);
    cJSON_AddStringToObject(record, "name", name);
    cJSON_AddStringToObject(record, "group", group);
    cJSON_AddStringToObject(record, "task", task);
    cJSON_AddStringToObject(record, "kind",
                            hb_task_kind_name(known ? known->kind : HB_TASK_UNKNOWN));
    hb_json_set(record, "headline", cJSON_Parse(known && known->headline ? known->headline : "[]"));
    hb_json_set(record, "standard_plots",
                cJSON_Parse(known && known->standard_plots ? known->standard_plots : "[]"));
    cJSON_AddArrayToObject(record, "swept");
    cJSON_AddArrayToObject(record, "trials");
    return record;
}

void hb_experiment_mark_swept(cJSON *record, const char *prefix, const char *field)
{
    cJSON *names = hb_json_get(record, "swept");
    const hb_path name = hb_path_format("%s%s", prefix, field);
    for (const cJSON *known = names ? names->child : NULL; known; known = known->next) {
        if (strcmp(known->valuestring, name.text) == 0) {
            return;
        }
    }
    cJSON_AddItemToArray(names, cJSON_CreateString(name.text));
}
