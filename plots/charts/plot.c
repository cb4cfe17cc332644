/* From an entry of "plots" to charts: which settings go on which chart, and its axes. */
#include "plots/charts/plot.h"

#include "analysis/records/fields.h"
#include "analysis/records/where.h"
#include "base/json.h"
#include "base/keys.h"
#include "base/text.h"
#include "plots/report/contents.h"

static const char **list_of(hb_arena *arena, const cJSON *value)
{
    hb_keys texts = {0};
    const cJSON *item = cJSON_IsArray(value) ? value->child : value;
    for (; item; item = item == value ? NULL : item->next) {
        if (cJSON_IsString(item)) {
            hb_keys_add(arena, &texts, item->valuestring);
        }
    }
    return hb_keys_list(arena, &texts);
}

static hb_plot read_plan(const hb_document *document, const cJSON *json)
{
    hb_arena *arena = document->arena;
    hb_plot plan = {.document = document,
                    .arena = arena,
                    .json = json,
                    .x = hb_json_text(json, "x", ""),
                    .y = list_of(arena, hb_json_get(json, "y")),
                    .split = list_of(arena, hb_json_get(json, "split")),
                    .series = list_of(arena, hb_json_get(json, "series")),
                    .along = list_of(arena, hb_json_get(json, "along")),
                    .pareto = cJSON_IsTrue(hb_json_get(json, "pareto"))};
    plan.scatter =
        !hb_field_is_configured(plan.x) || hb_is_listed(plan.x, HB_LIST("algorithm", "label"));
    const cJSON *theory = hb_json_get(json, "theory");
    const bool usual = hb_is_listed("recall", plan.y) && !plan.y[1] && !plan.pareto;
    plan.theory = cJSON_IsString(theory)                    ? theory->valuestring
                  : (theory ? cJSON_IsTrue(theory) : usual) ? "predicted_recall"
                                                            : NULL;
    return plan;
}

static hb_axis axis_of(const hb_plot *plan, const char *field, const char *label_key,
                       const char *log_key)
{
    const cJSON *glossary = plan->document->evidence->glossary;
    const cJSON *log = hb_json_get(plan->json, log_key);
    const bool is_share = strstr(field, "recall") || strstr(field, "efficiency.");
    return (hb_axis){
        .label = hb_json_text(plan->json, label_key, hb_field_label(plan->arena, glossary, field)),
        .unit = hb_field_unit(glossary, field),
        .scale = cJSON_IsTrue(log)                ? HB_SCALE_LOG
                 : cJSON_IsFalse(log) || is_share ? HB_SCALE_LINEAR
                                                  : HB_SCALE_AUTO};
}

static void add_chart(const hb_plot *plan, hb_section *section, const hb_selection *part)
{
    hb_arena *arena = plan->arena;
    const hb_axis x = axis_of(plan, plan->x, "x_label", "log_x");
    hb_axis y = axis_of(plan, plan->y[0], "y_label", "log_y");
    if (plan->y[1]) {
        const char *kind = !y.unit                        ? "Value"
                           : strcmp(y.unit, "s") == 0     ? "Time"
                           : strcmp(y.unit, "bytes") == 0 ? "Size"
                                                          : "Value";
        y.label = hb_json_text(plan->json, "y_label", kind);
    }
    const char *subject = hb_arena_printf(arena, "%s %s %s", y.label,
                                          hb_field_is_named(part, plan->x) ? "by" : "against",
                                          hb_text_lower_first(arena, x.label));
    const char *stem = hb_arena_printf(arena, "%s %s", plan->y[0], hb_field_name(plan->x));
    hb_chart *chart = hb_plot_start_chart(plan->document, section, plan->json, subject, stem, part);
    chart->x = x;
    chart->y = y;
    hb_plot_fill(plan, chart, part);
}

/* The selected settings that have something to draw; none, unless one of them has an x. */
static hb_selection select_drawable(const hb_plot *plan, const hb_experiment *experiment)
{
    const hb_selection all =
        hb_where_select(plan->document->evidence, experiment, hb_json_get(plan->json, "where"));
    hb_selection drawable = {.name = ""};
    bool any_x = false;
    for (size_t i = 0; i < all.count; i++) {
        const hb_setting *setting = all.settings[i];
        bool has_y = false;
        for (const char **y = plan->y; *y && setting->trial_count > 0; y++) {
            has_y |= hb_setting_has(setting, *y);
        }
        const bool has_x = has_y && hb_setting_has(setting, plan->x);
        if (has_x || (has_y && hb_starts_with(plan->x, "params."))) {
            HB_PUSH(plan->arena, drawable.settings, drawable.count, setting);
        }
        any_x |= has_x;
    }
    drawable.count = any_x ? drawable.count : 0;
    return drawable;
}

bool hb_plot_add(const hb_document *document, hb_section *section, const cJSON *plot)
{
    if (strcmp(hb_json_text(plot, "type", "xy"), "xy") != 0) {
        return hb_pictures_add(document, section, plot);
    }
    const hb_plot plan = read_plan(document, plot);
    hb_arena *arena = plan.arena;
    const hb_selection all = select_drawable(&plan, section->experiment);
    const char **within =
        hb_concatenate(arena, hb_concatenate(arena, plan.series, plan.along), HB_LIST(plan.x));
    hb_parts parts = hb_selection_split(
        arena, all, hb_concatenate(arena, plan.split, HB_LIST("dataset.", "task.")), within);
    parts.count = hb_plot_limit_charts(section, parts.count);
    for (size_t i = 0; i < parts.count; i++) {
        add_chart(&plan, section, &parts.of[i]);
    }
    return parts.count > 0;
}
