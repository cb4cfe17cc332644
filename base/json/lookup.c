#include "base/json.h"

#include "base/names.h"

static cJSON *member(const cJSON *object, const char *key, size_t length)
{
    for (cJSON *child = cJSON_IsObject(object) ? object->child : NULL; child; child = child->next) {
        if (strncmp(child->string, key, length) == 0 && child->string[length] == '\0') {
            return child;
        }
    }
    return NULL;
}

cJSON *hb_json_get(const cJSON *json, const char *path)
{
    const size_t length = strcspn(path, ".");
    cJSON *child = member(json, path, length);
    return path[length] == '\0' ? child : hb_json_get(child, path + length + 1);
}

double hb_json_number(const cJSON *json, const char *path, double fallback)
{
    const cJSON *found = hb_json_get(json, path);
    return found && cJSON_IsNumber(found) ? found->valuedouble : fallback;
}

const char *hb_json_text(const cJSON *json, const char *path, const char *fallback)
{
    const cJSON *found = hb_json_get(json, path);
    return found && cJSON_IsString(found) ? found->valuestring : fallback;
}

void hb_json_set(cJSON *object, const char *key, cJSON *value)
{
    const bool is_added = member(object, key, strlen(key))
                              ? cJSON_ReplaceItemInObjectCaseSensitive(object, key, value)
                              : cJSON_AddItemToObject(object, key, value);
    if (!is_added) {
        cJSON_Delete(value);
    }
}

bool hb_json_check_keys(const cJSON *object, const char *const *keys, const char *place,
                        hb_error *error)
{
    if (!cJSON_IsObject(object)) {
        return hb_fail_input(error, "%s: expected an object in { }", place);
    }
    for (const cJSON *child = object->child; child; child = child->next) {
        if (!hb_is_listed(child->string, keys)) {
            hb_error_unknown(error, "key", child->string, keys);
            return hb_fail_at(error, "%s", place);
        }
    }
    return true;
}
