/* What all types of plot share: names, titles, and a limit on their number. */
#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/keys.h"
#include "base/text.h"
#include "plots/report/contents.h"

/* The dataset, and the fields that the plot's conditions hold fixed. */
static const char *describe_part(hb_arena *arena, const cJSON *plot, const hb_selection *part)
{
    hb_keys fields = {0};
    hb_keys_add(arena, &fields, "dataset.name");
    for (const char **field = hb_member_names(arena, "", hb_json_get(plot, "where")); *field;
         field++) {
        if (strchr(*field, '.') || strcmp(*field, "threads") == 0) {
            hb_keys_add(arena, &fields, *field);
        }
    }
    const char *description = "";
    for (size_t i = 0; i < fields.count; i++) {
        const char *text = hb_setting_describe(part->settings[0], HB_LIST(fields.texts[i]));
        if (hb_selection_values(arena, *part, fields.texts[i]) == 1 && !strstr(part->name, text)) {
            description = hb_join(arena, description, ", ", text);
        }
    }
    return hb_join(arena, description, ", ", part->name);
}

hb_chart *hb_plot_start_chart(const hb_document *document, hb_section *section, const cJSON *plot,
                              const char *subject, const char *stem, const hb_selection *part)
{
    hb_arena *arena = document->arena;
    const char *name =
        hb_json_text(plot, "name", hb_join(arena, section->experiment->name, " ", stem));
    hb_chart *chart = hb_section_add_chart(section, hb_join(arena, name, " ", part->name),
                                           hb_json_text(plot, "title", subject));
    chart->subtitle = describe_part(arena, plot, part);
    chart->caption = hb_json_text(plot, "caption", NULL);
    return chart;
}

size_t hb_plot_limit_charts(hb_section *section, size_t count)
{
    if (count <= HB_MAX_CHARTS_PER_PLOT) {
        return count;
    }
    hb_section_say(
        section,
        "One plot would take %zu charts, and only the first %d are drawn. Narrow it with "
        "\"where\", or move a swept field into \"series\".",
        count, HB_MAX_CHARTS_PER_PLOT);
    return HB_MAX_CHARTS_PER_PLOT;
}
