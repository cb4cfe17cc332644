#include "analysis/records/fields.h"

#include <ctype.h>
#include <math.h>

#include "base/json.h"
#include "base/text.h"

bool hb_field_is_configured(const char *field)
{
    static const char *const plain[] = {"algorithm", "label", "experiment", "threads", NULL};
    return hb_is_listed(field, plain) || hb_starts_with(field, "params.") ||
           hb_starts_with(field, "task.") || hb_starts_with(field, "dataset.") ||
           hb_starts_with(field, "environment.");
}

bool hb_field_is_timing(const char *field)
{
    return !hb_field_is_configured(field) &&
           (hb_ends_with(field, "_seconds") || strcmp(field, "qps") == 0);
}

const char *hb_field_scaled_time(const char *field)
{
    const bool scaled = hb_starts_with(field, "speedup.") || hb_starts_with(field, "efficiency.");
    return scaled ? strchr(field, '.') + 1 : NULL;
}

const char *hb_field_name(const char *field)
{
    const char *dot = strrchr(field, '.');
    return dot ? dot + 1 : field;
}

const cJSON *hb_glossary_entry(const cJSON *glossary, const char *list, const char *name)
{
    return cJSON_GetObjectItemCaseSensitive(hb_object_at(glossary, list), name);
}

const char *hb_field_label(hb_arena *arena, const cJSON *glossary, const char *field)
{
    const char *time = hb_field_scaled_time(field);
    if (time) {
        const char *what = hb_starts_with(field, "speedup.") ? "Speed-up" : "Parallel efficiency";
        return hb_arena_printf(arena, "%s (%.*s)", what, (int)strcspn(time, "_"), time);
    }
    const char *name = strcmp(field, "dataset.name") == 0 ? "dataset"
                       : strcmp(field, "label") == 0      ? "algorithm"
                                                          : hb_field_name(field);
    const char *known = hb_json_text(hb_glossary_entry(glossary, "metrics", field), "label", NULL);
    char *label = (char *)hb_arena_printf(arena, "%s", known ? known : name);
    for (char *at = label; *at; at++) {
        *at = (char)(*at == '_' ? ' ' : *at);
    }
    if (label[0] && label[1]) {
        label[0] = (char)toupper((unsigned char)label[0]);
    }
    return label;
}

const char *hb_field_unit(const cJSON *glossary, const char *field)
{
    if (hb_field_scaled_time(field) || hb_field_is_configured(field)) {
        return hb_starts_with(field, "speedup.") ? "x" : NULL;
    }
    const char *by_name = hb_ends_with(field, "_seconds") ? "s"
                          : hb_ends_with(field, "_bytes") ? "bytes"
                                                          : NULL;
    return hb_json_text(hb_glossary_entry(glossary, "metrics", field), "unit", by_name);
}

int hb_field_direction(const cJSON *glossary, const char *field)
{
    const char *better = hb_json_text(hb_glossary_entry(glossary, "metrics", field), "better", "");
    if (hb_field_scaled_time(field) || strcmp(better, "higher") == 0) {
        return 1;
    }
    return strcmp(better, "lower") == 0 ? -1 : 0;
}

const char *hb_value_to_text(hb_arena *arena, const cJSON *value)
{
    if (!value || cJSON_IsNull(value) || cJSON_IsString(value)) {
        return cJSON_GetStringValue(value);
    }
    hb_buffer text = {0};
    hb_json_print(&text, value);
    return hb_arena_take(arena, &text);
}

double hb_record_metric(const cJSON *record, const char *metric)
{
    const cJSON *value = cJSON_GetObjectItemCaseSensitive(hb_object_at(record, "metrics"), metric);
    return cJSON_IsNumber(value) && isfinite(value->valuedouble) ? value->valuedouble : NAN;
}

bool hb_record_is_ok(const cJSON *record)
{
    return strcmp(hb_json_text(record, "status", ""), "ok") == 0;
}

const cJSON *hb_array_at(const cJSON *json, const char *path)
{
    const cJSON *found = hb_json_get(json, path);
    return cJSON_IsArray(found) ? found : NULL;
}

const cJSON *hb_object_at(const cJSON *json, const char *path)
{
    const cJSON *found = hb_json_get(json, path);
    return cJSON_IsObject(found) ? found : NULL;
}

const char **hb_member_names(hb_arena *arena, const char *prefix, const cJSON *object)
{
    const char **names =
        hb_arena_array(arena, (size_t)cJSON_GetArraySize(object) + 1, sizeof *names);
    size_t count = 0;
    for (const cJSON *at = cJSON_IsObject(object) ? object->child : NULL; at; at = at->next) {
        names[count++] = hb_arena_printf(arena, "%s%s", prefix, at->string);
    }
    return names;
}
