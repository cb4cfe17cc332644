/* Classification maps and confusion matrices, from the details of a setting's first trial. */
#include <math.h>

#include "analysis/records/fields.h"
#include "analysis/records/where.h"
#include "base/json.h"
#include "base/text.h"
#include "plots/report/contents.h"

enum { MAX_MAP_SIDE = 2048, MAX_CLASSES = 1000, WRONG = -1, NO_QUERY = -2 };

/* Leaves room for one more. */
static const char **read_labels(hb_arena *arena, const cJSON *detail, size_t *count)
{
    const cJSON *labels = hb_array_at(detail, "labels");
    const char **names =
        hb_arena_array(arena, (size_t)cJSON_GetArraySize(labels) + 1, sizeof *names);
    const cJSON *label;
    *count = 0;
    cJSON_ArrayForEach (label, labels) {
        const char *name = hb_value_to_text(arena, label);
        names[(*count)++] = name ? name : "";
    }
    return names;
}

static bool fill_map(hb_arena *arena, hb_chart *chart, const cJSON *map)
{
    hb_picture *picture = hb_arena_array(arena, 1, sizeof *picture);
    picture->classes = read_labels(arena, map, &picture->class_count);
    const double width = hb_json_number(map, "width", 0);
    const double height = hb_json_number(map, "height", 0);
    const cJSON *runs = hb_array_at(map, "runs");
    if (fmin(width, height) < 2 || fmax(width, height) > MAX_MAP_SIDE || !runs ||
        picture->class_count > MAX_CLASSES) {
        return false;
    }
    picture->width = (size_t)width;
    picture->height = (size_t)height;
    const size_t total = picture->width * picture->height;
    double *cells = hb_arena_array(arena, total, sizeof *cells);
    size_t filled = 0;
    for (const cJSON *code = runs->child; code && code->next; code = code->next->next) {
        const double value = cJSON_GetNumberValue(code);
        const bool known = value >= WRONG && value < (double)picture->class_count;
        for (size_t i = 0; (double)i < cJSON_GetNumberValue(code->next) && filled < total; i++) {
            cells[filled++] = known ? value : NO_QUERY;
        }
    }
    while (filled < total) {
        cells[filled++] = NO_QUERY;
    }
    picture->cells = cells;
    chart->picture = picture;
    chart->x =
        (hb_axis){.label = "First coordinate", .from = -0.5, .to = (double)picture->width - 0.5};
    chart->y =
        (hb_axis){.label = "Second coordinate", .from = -0.5, .to = (double)picture->height - 0.5};
    return true;
}

/* Returns their sum. */
static double read_counts(const cJSON *list, double *cells, size_t count, size_t stride)
{
    double sum = 0;
    const cJSON *item = list && cJSON_IsArray(list) ? list->child : NULL;
    for (size_t i = 0; item && i < count; i++, item = item->next) {
        cells[i * stride] = fmin(fmax(cJSON_GetNumberValue(item), 0), 1e15);
        sum += cells[i * stride];
    }
    return sum;
}

static bool fill_confusion(hb_arena *arena, hb_chart *chart, const cJSON *confusion)
{
    size_t count = 0;
    const char **labels = read_labels(arena, confusion, &count);
    const cJSON *rows = hb_array_at(confusion, "counts");
    if (count == 0 || count > MAX_CLASSES || !rows) {
        return false;
    }
    const cJSON *unanswered = hb_array_at(confusion, "unanswered");
    double *cells = hb_arena_array(arena, count * (count + 1), sizeof *cells);
    double sum = read_counts(unanswered, hb_arena_array(arena, count, sizeof *cells), count, 1);
    const size_t width = count + (sum > 0);
    if (sum > 0) {
        labels[count] = "none";
        read_counts(unanswered, cells + count, count, width);
    }
    const cJSON *row = rows->child;
    for (size_t y = 0; row && y < count; y++, row = row->next) {
        sum += read_counts(row, cells + y * width, count, 1);
    }
    hb_picture *picture = hb_arena_array(arena, 1, sizeof *picture);
    *picture = (hb_picture){.width = width, .height = count, .cells = cells};
    chart->picture = picture;
    chart->x = (hb_axis){.label = "Answer", .categories = labels, .category_count = width};
    chart->y = (hb_axis){.label = "True label", .categories = labels, .category_count = count};
    return sum > 0;
}

bool hb_pictures_add(const hb_document *document, hb_section *section, const cJSON *plot)
{
    hb_arena *arena = document->arena;
    const bool is_map = strcmp(hb_json_text(plot, "type", ""), "map") == 0;
    const char *path = is_map ? "details.map" : "details.confusion";
    const hb_selection all =
        hb_where_select(document->evidence, section->experiment, hb_json_get(plot, "where"));
    hb_selection drawable = {0};
    for (size_t i = 0; i < all.count; i++) {
        if (all.settings[i]->trial_count > 0 && hb_object_at(all.settings[i]->record, path)) {
            HB_PUSH(arena, drawable.settings, drawable.count, all.settings[i]);
        }
    }
    /* Answers do not depend on the thread count. */
    hb_parts parts = hb_selection_split(arena, drawable, HB_LIST(""), HB_LIST("threads"));
    parts.count = hb_plot_limit_charts(section, parts.count);
    for (hb_selection *part = parts.of; part < parts.of + parts.count; part++) {
        const hb_setting *setting = part->settings[0];
        part->name = strstr(part->name, setting->label)
                         ? part->name
                         : hb_join(arena, setting->label, ", ", part->name);
        hb_chart *chart = hb_plot_start_chart(document, section, plot,
                                              is_map ? "Classification, with the errors in black"
                                                     : "Confusion matrix",
                                              hb_field_name(path), part);
        chart->square = true;
        chart->subtitle = hb_arena_printf(arena, "%s, seed %.0f", chart->subtitle,
                                          hb_json_number(setting->record, "seed", 0));
        const double errors = hb_record_metric(setting->record, "error_rate");
        if (!isnan(errors)) {
            chart->subtitle =
                hb_arena_printf(arena, "%s: %.2f%% wrong", chart->subtitle, 100 * errors);
        }
        if (!(is_map ? fill_map : fill_confusion)(arena, chart,
                                                  hb_json_get(setting->record, path))) {
            section->chart_count--;
        }
    }
    return parts.count > 0;
}
