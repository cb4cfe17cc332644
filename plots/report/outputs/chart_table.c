/* The table behind a chart. */
#include <math.h>

#include "base/text.h"
#include "plots/report/outputs/outputs.h"

enum { MAX_MATRIX_SIDE = 40 };

static void add_coordinate(hb_arena *arena, hb_table *table, const hb_axis *axis, hb_estimate value,
                           bool is_extent)
{
    if (axis->categories) {
        const double index = round(value.mean);
        const bool known = index >= 0 && index < (double)axis->category_count;
        hb_table_add_text(table, known ? axis->categories[(size_t)index] : "");
    } else if (is_extent) {
        const char *text = hb_join(arena, hb_format_number(arena, value.low, axis->unit), " to ",
                                   hb_format_number(arena, value.high, axis->unit));
        hb_table_add(table, (hb_cell){text, .numeric = true, .value = value.low});
    } else {
        hb_table_add_estimate(table, value, axis->unit);
    }
}

static hb_table *map_table(hb_arena *arena, const hb_chart *chart)
{
    const hb_picture *map = chart->picture;
    hb_table *table = hb_table_create(arena, chart->title, HB_LIST("Answer", "Queries"));
    double *counts = hb_arena_array(arena, map->class_count + 2, sizeof *counts);
    for (size_t i = 0; i < map->width * map->height; i++) {
        counts[(size_t)(map->cells[i] + 2)]++;
    }
    for (size_t i = 0; i <= map->class_count; i++) {
        hb_table_add_text(table,
                          i ? hb_arena_printf(arena, "rightly %s", map->classes[i - 1]) : "wrong");
        hb_table_add_number(table, counts[i + 1], NULL);
    }
    return table;
}

/* A large matrix is listed by its filled cells. */
static hb_table *matrix_table(hb_arena *arena, const hb_chart *chart)
{
    const hb_picture *matrix = chart->picture;
    const bool listed = matrix->width > MAX_MATRIX_SIDE;
    hb_table *table = hb_table_create(
        arena, chart->title, HB_LIST(chart->y.label, listed ? chart->x.label : NULL, "Queries"));
    for (size_t x = 0; !listed && x < matrix->width; x++) {
        HB_PUSH(arena, table->columns, table->column_count, chart->x.categories[x]);
    }
    for (size_t i = 0; i < matrix->width * matrix->height; i++) {
        if (listed && matrix->cells[i] == 0) {
            continue;
        }
        if (listed || i % matrix->width == 0) {
            hb_table_add_text(table, chart->y.categories[i / matrix->width]);
        }
        if (listed) {
            hb_table_add_text(table, chart->x.categories[i % matrix->width]);
        }
        hb_table_add_number(table, matrix->cells[i], NULL);
    }
    return table;
}

hb_table *hb_chart_table(hb_arena *arena, const hb_chart *chart)
{
    if (chart->picture) {
        return (chart->picture->classes ? map_table : matrix_table)(arena, chart);
    }
    const char *x = chart->x.label && *chart->x.label ? chart->x.label : "x";
    const char *y = chart->y.label && *chart->y.label ? chart->y.label : "Case";
    hb_table *table = hb_table_create(arena, hb_join(arena, chart->title, ": ", chart->subtitle),
                                      HB_LIST("Series", x, y));
    for (size_t s = 0; s < chart->series_count; s++) {
        const hb_series *series = chart->series[s];
        const bool box = series->drawing == HB_DRAW_BOXES;
        for (const hb_point *point = series->points; point < series->points + series->point_count;
             point++) {
            const char *setting =
                hb_join(arena, point->setting, "; ",
                        series->drawing == HB_DRAW_FAINT ? "off the front" : NULL);
            hb_table_add(table,
                         (hb_cell){series->name ? series->name : series->style, .aside = setting});
            add_coordinate(arena, table, &chart->x,
                           series->drawing == HB_DRAW_LEVEL ? hb_estimate_exact(NAN) : point->x,
                           box || series->drawing == HB_DRAW_RANGES);
            add_coordinate(arena, table, &chart->y, point->y, box);
        }
    }
    return table;
}
