#include "analysis/records/where.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/text.h"

hb_bounds hb_bounds_read(const cJSON *object)
{
    const double at_least = hb_json_number(object, "at_least", -INFINITY);
    const double at_most = hb_json_number(object, "at_most", INFINITY);
    const double above = hb_json_number(object, "above", NAN);
    const double below = hb_json_number(object, "below", NAN);
    return (hb_bounds){fmax(at_least, above), fmin(at_most, below), above >= at_least,
                       below <= at_most};
}

bool hb_bounds_hold(hb_bounds bounds, double value)
{
    return (bounds.low_open ? value > bounds.low : value >= bounds.low) &&
           (bounds.high_open ? value < bounds.high : value <= bounds.high);
}

bool hb_bounds_exist(hb_bounds bounds)
{
    return isfinite(bounds.low) || isfinite(bounds.high);
}

static bool equals(const hb_setting *setting, const char *field, const cJSON *wanted)
{
    if (!hb_field_is_configured(field)) {
        return cJSON_IsNumber(wanted) && hb_setting_mean(setting, field) == wanted->valuedouble;
    }
    if (cJSON_IsString(wanted)) {
        const char *text = hb_setting_text(setting, field);
        return text && strcmp(text, wanted->valuestring) == 0;
    }
    return cJSON_Compare(hb_json_get(setting->record, field), wanted, true);
}

static bool meets(const hb_setting *setting, const cJSON *condition)
{
    const char *field = condition->string;
    if (hb_starts_with(field, "params.") && !hb_setting_has(setting, field)) {
        return true;
    }
    if (hb_bounds_exist(hb_bounds_read(condition))) {
        return hb_bounds_hold(hb_bounds_read(condition), hb_setting_mean(setting, field));
    }
    const cJSON *options = cJSON_IsArray(condition) ? condition : NULL;
    const cJSON *option;
    cJSON_ArrayForEach (option, options) {
        if (equals(setting, field, option)) {
            return true;
        }
    }
    return equals(setting, field, condition);
}

static bool is_replaced(const char *field, const cJSON *changes)
{
    static const char *const series[] = {"algorithm", "label", NULL};
    return cJSON_GetObjectItemCaseSensitive(changes, field) ||
           (hb_is_listed(field, series) &&
            (hb_json_get(changes, "algorithm") || hb_json_get(changes, "label")));
}

static bool matches_unless_replaced(const hb_setting *setting, const cJSON *where,
                                    const cJSON *changes, bool configured_only)
{
    const cJSON *conditions = cJSON_IsObject(where) ? where : NULL;
    const cJSON *condition;
    cJSON_ArrayForEach (condition, conditions) {
        const bool applies = !configured_only || hb_field_is_configured(condition->string);
        if (applies && !is_replaced(condition->string, changes) && !meets(setting, condition)) {
            return false;
        }
    }
    return true;
}

bool hb_where_matches(const hb_setting *setting, const cJSON *where)
{
    return matches_unless_replaced(setting, where, NULL, false);
}

static hb_selection select_from(const hb_evidence *evidence, const hb_experiment *home,
                                const cJSON *where, const cJSON *changes, bool possible)
{
    const bool roams = hb_json_get(where, "experiment") || hb_json_get(changes, "experiment");
    const char *config = hb_json_text(home->json, "group", "");
    hb_selection selection = {.name = ""};
    for (size_t i = 0; i < evidence->all.count; i++) {
        const hb_setting *setting = evidence->all.settings[i];
        const hb_experiment *experiment = setting->experiment;
        const bool in_reach = roams
                                  ? strcmp(hb_json_text(experiment->json, "group", ""), config) == 0
                                  : experiment == home;
        const bool configured_only = possible && setting->unfinished > 0;
        if (in_reach && matches_unless_replaced(setting, where, changes, configured_only) &&
            matches_unless_replaced(setting, changes, NULL, configured_only)) {
            HB_PUSH(evidence->arena, selection.settings, selection.count, setting);
        }
    }
    return selection;
}

hb_selection hb_where_select(const hb_evidence *evidence, const hb_experiment *home,
                             const cJSON *where)
{
    return select_from(evidence, home, where, NULL, false);
}

hb_selection hb_where_select_possible(const hb_evidence *evidence, const hb_experiment *home,
                                      const cJSON *where, const cJSON *changes)
{
    return select_from(evidence, home, where, changes, true);
}
