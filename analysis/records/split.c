/* The fields of settings: as text, as keys, and as the parts into which they split a selection. */
#include "analysis/records/fields.h"
#include "analysis/records/settings.h"
#include "base/json.h"
#include "base/keys.h"
#include "base/text.h"

const char *hb_setting_text(const hb_setting *setting, const char *field)
{
    if (strcmp(field, "label") == 0) {
        return setting->label;
    }
    if (strcmp(field, "experiment") == 0) {
        return setting->experiment->name;
    }
    if (strcmp(field, "dataset.hash") == 0 && !hb_is_listed(field, setting->identity)) {
        return NULL;
    }
    return hb_value_to_text(setting->experiment->arena, hb_json_get(setting->record, field));
}

const char *hb_setting_key(const hb_setting *setting, const char *const *fields)
{
    hb_buffer key = {0};
    for (; *fields; fields++) {
        const char *text = hb_setting_text(setting, *fields);
        if (text) {
            hb_buffer_printf(&key, "%s=%zu:%s", *fields, strlen(text), text);
        }
    }
    return hb_arena_take(setting->experiment->arena, &key);
}

static const char *describe_value(hb_arena *arena, const char *field, const char *text)
{
    static const char *const bare[] = {"label",        "algorithm", "experiment", "dataset.name",
                                       "dataset.path", "task.type", NULL};
    if (!text || hb_is_listed(field, bare)) {
        return text;
    }
    if (strcmp(field, "threads") == 0) {
        return hb_arena_printf(arena, "%s thread%s", text, strcmp(text, "1") == 0 ? "" : "s");
    }
    if (strcmp(field, "dataset.hash") == 0) {
        return hb_arena_printf(arena, "content %.8s", text);
    }
    if (hb_starts_with(field, "environment.")) {
        return hb_arena_printf(arena, "build %.8s", text);
    }
    return hb_arena_printf(arena, "%s %s", hb_field_name(field), text);
}

const char *hb_setting_describe(const hb_setting *setting, const char *const *fields)
{
    hb_arena *arena = setting->experiment->arena;
    const char *description = "";
    for (; *fields; fields++) {
        const char *text = describe_value(arena, *fields, hb_setting_text(setting, *fields));
        description = hb_join(arena, description, ", ", text);
    }
    return description;
}

const char *hb_record_describe_params(hb_arena *arena, const cJSON *record)
{
    const char *description = "";
    const cJSON *params = hb_object_at(record, "params");
    const cJSON *param;
    cJSON_ArrayForEach (param, params) {
        description = hb_join(arena, description, ", ",
                              hb_join(arena, param->string, " ", hb_value_to_text(arena, param)));
    }
    return description;
}

const char *hb_setting_name(const hb_setting *setting)
{
    return *setting->variation ? hb_arena_printf(setting->experiment->arena, "%s (%s)",
                                                 setting->label, setting->variation)
                               : setting->label;
}

static bool starts_with_any(const char *field, const char *const *prefixes)
{
    while (*prefixes && !hb_starts_with(field, *prefixes)) {
        prefixes++;
    }
    return *prefixes != NULL;
}

/* Whether leaving out `left_out` leaves out `field` too. */
static bool covers(const char *left_out, const char *field)
{
    static const char *const series[] = {"algorithm", "label", NULL};
    static const char *const whole_dataset[] = {"dataset.name", "dataset.path", "dataset.generator",
                                                "dataset.shape.", NULL};
    if (hb_ends_with(left_out, ".") ? hb_starts_with(field, left_out)
                                    : strcmp(field, left_out) == 0) {
        return true;
    }
    if (hb_starts_with(left_out, "dataset.") && hb_starts_with(field, "dataset.")) {
        return starts_with_any(left_out, whole_dataset) || strcmp(field, "dataset.hash") == 0;
    }
    return hb_is_listed(left_out, series) &&
           (hb_is_listed(field, series) || strcmp(field, "environment.plugin") == 0);
}

static bool is_left_out(const char *field, const char *const *except)
{
    while (except && *except && !covers(*except, field)) {
        except++;
    }
    return except && *except;
}

/* Hashes come last, so that they name a part only if nothing else can. */
static bool is_hash(const char *field)
{
    return starts_with_any(field, HB_LIST("dataset.hash", "environment."));
}

const char **hb_selection_fields(hb_arena *arena, hb_selection of, const char *const *by,
                                 const char *const *except)
{
    hb_keys all = {0};
    for (size_t i = 0; i < of.count; i++) {
        for (const char *const *field = of.settings[i]->identity; *field; field++) {
            hb_keys_add(arena, &all, *field);
        }
    }
    /* A field that `by` names in full counts even if it is derived, and so in no identity. */
    for (const char *const *field = by; *field; field++) {
        if (**field && !hb_ends_with(*field, ".")) {
            hb_keys_add(arena, &all, *field);
        }
    }
    hb_keys picked = {0};
    for (int hashes = 0; hashes < 2; hashes++) {
        for (size_t i = 0; i < all.count; i++) {
            const char *field = all.texts[i];
            if (is_hash(field) == hashes && starts_with_any(field, by) &&
                !is_left_out(field, except)) {
                hb_keys_add(arena, &picked, field);
            }
        }
    }
    return hb_keys_list(arena, &picked);
}

/* Splits the parts further by one field, and returns their new number. */
static size_t refine(hb_arena *arena, hb_selection all, const char *field, size_t *part_of)
{
    hb_keys parts = {0};
    for (size_t i = 0; i < all.count; i++) {
        const char *text = hb_setting_text(all.settings[i], field);
        const char *key =
            hb_arena_printf(arena, "%zu%s%s", part_of[i], text ? "=" : "", text ? text : "");
        part_of[i] = hb_keys_add(arena, &parts, key);
    }
    return parts.count;
}

hb_parts hb_selection_split(hb_arena *arena, hb_selection all, const char *const *by,
                            const char *const *except)
{
    size_t *part_of = hb_arena_array(arena, all.count, sizeof *part_of);
    hb_keys telling = {0};
    hb_parts parts = {.count = all.count > 0};
    for (const char **field = hb_selection_fields(arena, all, by, except);
         *field && parts.count < all.count; field++) {
        const size_t refined = refine(arena, all, *field, part_of);
        if (refined > parts.count) {
            hb_keys_add(arena, &telling, *field);
            parts.count = refined;
        }
    }
    const char **naming = hb_keys_list(arena, &telling);
    parts.of = hb_arena_array(arena, parts.count, sizeof *parts.of);
    for (size_t i = 0; i < all.count; i++) {
        hb_selection *part = &parts.of[part_of[i]];
        if (part->count == 0) {
            part->name = hb_setting_describe(all.settings[i], naming);
        }
        HB_PUSH(arena, part->settings, part->count, all.settings[i]);
    }
    return parts;
}

hb_parts hb_selection_cases(hb_arena *arena, hb_selection all, const char *const *by,
                            const char *const *except)
{
    const hb_parts cases = hb_selection_split(arena, all, by, except);
    for (hb_selection *part = cases.of; part < cases.of + cases.count; part++) {
        const char *dataset = hb_json_text(part->settings[0]->record, "dataset.name", "the data");
        part->name = hb_starts_with(part->name, dataset)
                         ? part->name
                         : hb_join(arena, dataset, ", ", part->name);
    }
    return cases;
}

hb_selection hb_selection_filter(hb_arena *arena, hb_selection all,
                                 bool (*passes)(const hb_setting *))
{
    hb_selection found = {.name = all.name};
    for (size_t i = 0; i < all.count; i++) {
        if (passes(all.settings[i])) {
            HB_PUSH(arena, found.settings, found.count, all.settings[i]);
        }
    }
    return found;
}

hb_selection hb_selection_without(hb_arena *arena, hb_selection all, const char *field,
                                  const hb_setting *like)
{
    const char *const fields[] = {field, NULL};
    const char *key = like ? hb_setting_key(like, fields) : NULL;
    hb_selection found = {.name = all.name};
    for (size_t i = 0; i < all.count; i++) {
        if (!key || strcmp(key, hb_setting_key(all.settings[i], fields)) != 0) {
            HB_PUSH(arena, found.settings, found.count, all.settings[i]);
        }
    }
    return found;
}

size_t hb_selection_values(hb_arena *arena, hb_selection part, const char *field)
{
    return hb_selection_split(arena, part, HB_LIST(field), NULL).count;
}
