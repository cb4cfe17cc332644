#include "plots/charts/gnuplot/script.h"

#include <math.h>

#include "base/embed.h"
#include "base/text.h"

HB_EMBED(hb_style_script, "plots/charts/gnuplot/style.gp");
HB_EMBED(hb_other_formats_script, "plots/charts/gnuplot/other-formats.gp");

enum { MAX_COUNTED_SIDE = 30, CROSS = 2 };
#define FAINT 0xA0000000U /* gnuplot's top byte is transparency */

static double screen_y(const hb_chart_layout *layout, double y)
{
    return 1 - y / layout->height;
}

static void put_place(hb_buffer *out, const hb_chart_layout *layout, double x, double y)
{
    hb_buffer_printf(out, "screen %.4f, %.4f", x / HB_CHART_WIDTH, screen_y(layout, y));
}

static void put_label(hb_buffer *out, const hb_chart_layout *layout, const char *text, double x,
                      double y, const char *options)
{
    hb_buffer_puts(out, "set label ");
    hb_put_gnuplot(out, text);
    hb_buffer_puts(out, " at ");
    put_place(out, layout, x, y);
    hb_buffer_printf(out, " %s\n", options);
}

/* A tic's text is a format, in which a percent sign is doubled. */
static void put_tic_text(hb_buffer *out, const char *text)
{
    hb_buffer doubled = {0};
    for (; *text; text++) {
        hb_buffer_append(&doubled, *text == '%' ? "%%" : text, *text == '%' ? 2 : 1);
    }
    hb_put_gnuplot(out, hb_buffer_text(&doubled));
    out->failed |= doubled.failed;
    hb_buffer_free(&doubled);
}

/* Also defines X(v) or Y(v), which keeps a value within the axis. */
static void put_ruler(hb_buffer *out, char axis, const hb_ruler *ruler, const char *tic_options)
{
    const double low = fmin(ruler->from, ruler->to);
    const double high = fmax(ruler->from, ruler->to);
    hb_buffer_printf(out, "set %crange [%.12g:%.12g]\n", axis, ruler->from, ruler->to);
    if (ruler->log) {
        hb_buffer_printf(out, "set logscale %c\n", axis);
    }
    hb_buffer_printf(out, "set %ctics %s(", axis, tic_options);
    for (size_t i = 0; i < ruler->tic_count; i++) {
        hb_buffer_puts(out, i ? ", " : "");
        put_tic_text(out, ruler->tics[i].text);
        hb_buffer_printf(out, " %.12g", ruler->tics[i].value);
    }
    hb_buffer_printf(out, ")\n%c(v) = ", axis == 'x' ? 'X' : 'Y');
    if (!isnan(ruler->zero)) {
        hb_buffer_printf(out, "v <= 0 ? %.12g : ", ruler->zero);
    }
    hb_buffer_printf(out, "v < %.12g ? %.12g : v > %.12g ? %.12g : v\n", low, low, high, high);
}

static void put_frame(hb_buffer *out, const hb_chart_layout *layout)
{
    const hb_ruler *x = &layout->x;
    const hb_ruler *y = &layout->y;
    hb_buffer_printf(out,
                     "set lmargin at screen %.5f\nset rmargin at screen %.5f\n"
                     "set bmargin at screen %.5f\nset tmargin at screen %.5f\n",
                     x->start / HB_CHART_WIDTH, x->end / HB_CHART_WIDTH, screen_y(layout, y->start),
                     screen_y(layout, y->end));
    put_ruler(out, 'x', x,
              layout->slanted_tics ? "rotate by 35 right offset 0.5, 0.1 " : "offset 0, 0.2 ");
    put_ruler(out, 'y', y, "offset 0.4, 0 ");
    for (size_t i = 0; i < layout->heading_count; i++) {
        const hb_heading *heading = &layout->headings[i];
        put_label(out, layout, heading->text, heading->x, heading->y,
                  heading->is_title ? "font \"Arial Bold,15\"" : "textcolor rgb \"#555555\"");
    }
    put_label(out, layout, x->label, (x->start + x->end) / 2, layout->x_label_y, "center");
    put_label(out, layout, y->label, layout->y_label_x, (y->start + y->end) / 2,
              "center rotate by 90");
}

static bool has_line(hb_drawing drawing)
{
    return drawing != HB_DRAW_POINTS && drawing != HB_DRAW_FAINT && drawing != HB_DRAW_BOXES;
}

static bool has_marker(hb_drawing drawing)
{
    return drawing != HB_DRAW_THEORY && drawing != HB_DRAW_LEVEL && drawing != HB_DRAW_BOXES;
}

static void put_line(hb_buffer *out, hb_look look, hb_drawing drawing)
{
    static const char *const dashes[] = {"solid", "(14, 4)", "(12, 4, 3, 4)",
                                         "(20, 4, 3, 4, 3, 4)"};
    const char *dash = drawing == HB_DRAW_THEORY      ? "(6, 7)"
                       : drawing == HB_DRAW_PUBLISHED ? "(2, 5)"
                       : drawing == HB_DRAW_RANGES    ? "solid"
                                                      : dashes[look.dash];
    const double width = drawing == HB_DRAW_RANGES ? 6 : drawing == HB_DRAW_LINES ? 1.8 : 1.5;
    hb_buffer_printf(out, " linecolor rgb \"#%06X\" linewidth %g dashtype %s", look.colour,
                     width + 1.1 * look.covered, dash);
}

static void put_marker(hb_buffer *out, hb_look look, hb_drawing drawing)
{
    /* Of equal nominal size, a square looks larger than the rest and a triangle smaller. */
    const double size = (look.marker == 5   ? 0.7
                         : look.marker == 7 ? 0.78
                                            : 0.9) *
                        (drawing == HB_DRAW_FAINT ? 0.75 : 1 + 0.3 * look.covered);
    const int type =
        drawing == HB_DRAW_THEORY ? CROSS : look.marker - (drawing == HB_DRAW_PUBLISHED);
    hb_buffer_printf(out, " pointtype %d pointsize %.2f", type,
                     drawing == HB_DRAW_THEORY ? 1.3 : size);
}

static void put_box_style(hb_buffer *out, hb_look look, unsigned fill, bool unfilled)
{
    hb_buffer_printf(out, " fillcolor rgb \"#%06X\" fillstyle %s border rgb \"#%06X\"%s", fill,
                     unfilled ? "empty" : "solid", look.colour,
                     unfilled ? " linewidth 3 dashtype (12, 12)" : "");
}

static void put_legend_entry(hb_buffer *out, const hb_chart_layout *layout,
                             const hb_legend_entry *entry, bool solid)
{
    const double middle = entry->x + HB_LEGEND_SAMPLE / 2.0;
    put_label(out, layout, entry->text, entry->x + HB_LEGEND_SAMPLE + 6, entry->y, "left");
    if (has_line(entry->drawing) && !entry->unjoined) {
        hb_buffer_puts(out, "set arrow from ");
        put_place(out, layout, entry->x, entry->y);
        hb_buffer_puts(out, " to ");
        put_place(out, layout, entry->x + HB_LEGEND_SAMPLE, entry->y);
        hb_buffer_puts(out, " nohead");
        put_line(out, entry->look, entry->drawing);
        hb_buffer_puts(out, "\n");
    }
    if (has_marker(entry->drawing) || entry->unjoined) {
        hb_buffer_puts(out, "set label \"\" at ");
        put_place(out, layout, middle, entry->y);
        hb_buffer_printf(out, " front point linecolor rgb \"#%06X\"", entry->look.colour);
        put_marker(out, entry->look, entry->drawing);
        hb_buffer_puts(out, "\n");
    }
    if (entry->drawing == HB_DRAW_BOXES) {
        hb_buffer_puts(out, "set object rectangle from ");
        put_place(out, layout, middle - 4, entry->y + 6);
        hb_buffer_puts(out, " to ");
        put_place(out, layout, middle + 14, entry->y - 6);
        hb_buffer_puts(out, " noclip");
        put_box_style(out, entry->look, solid ? entry->look.colour : hb_look_tint(entry->look),
                      entry->unfilled);
        hb_buffer_puts(out, "\n");
    }
}

static void put_point_texts(hb_buffer *out, const hb_chart *chart, const hb_chart_layout *layout)
{
    for (size_t s = 0; s < chart->series_count; s++) {
        const hb_series *series = chart->series[s];
        for (const hb_point *point = series->points; point < series->points + series->point_count;
             point++) {
            const double lift = series->drawing == HB_DRAW_BOXES ? 0 : 12;
            if (point->text) {
                put_label(out, layout, point->text,
                          hb_ruler_place(&layout->x, point->x.mean + layout->x_shifts[s]),
                          hb_ruler_place(&layout->y, point->y.mean + layout->y_shifts[s]) - lift,
                          "center front font \"Arial,11\"");
            }
        }
    }
}

static bool has_intervals(const hb_series *series)
{
    bool found = false;
    for (const hb_point *point = series->points; point < series->points + series->point_count;
         point++) {
        found |= point->x.low < point->x.high || point->y.low < point->y.high;
    }
    return found;
}

/* Starts one element of the plot command. `columns` has a letter for each: x, a and b for the
 * mean, low and high of x, and y, c and d for those of y. */
static void put_element(hb_buffer *out, const hb_chart_layout *layout, size_t series, size_t block,
                        const char *columns, const char *style)
{
    static const char order[] = "xyabcd";
    hb_buffer_printf(out, ", \\\n    data index %zu using ", block);
    for (const char *column = columns; *column; column++) {
        const bool vertical = strchr("ycd", *column) != NULL;
        const double shift = (vertical ? layout->y_shifts : layout->x_shifts)[series];
        hb_buffer_printf(out, "%s(%c($%d", column > columns ? ":" : "", vertical ? 'Y' : 'X',
                         (int)(strchr(order, *column) - order) + 1);
        if (shift != 0) {
            hb_buffer_printf(out, " %+.3f", shift);
        }
        hb_buffer_puts(out, "))");
    }
    hb_buffer_printf(out, "%s", style);
}

static void put_series(hb_buffer *out, const hb_chart *chart, const hb_chart_layout *layout,
                       size_t at, size_t block)
{
    const hb_series *series = chart->series[at];
    const hb_look look = layout->looks[at];
    const hb_drawing drawing = series->drawing;
    if (drawing == HB_DRAW_BOXES) {
        put_element(out, layout, at, block, "xyabcd", " with boxxyerror");
        put_box_style(out, look, hb_look_tint(look), series->unfilled);
        return;
    }
    if (drawing == HB_DRAW_LEVEL) {
        for (size_t i = 0; i < series->point_count; i++) {
            hb_buffer_printf(out, ", \\\n    Y(%.12g) with lines", series->points[i].y.mean);
            put_line(out, look, drawing);
        }
        return;
    }
    if (drawing == HB_DRAW_RANGES) {
        put_element(out, layout, at, block, "ay", ":(X($4) - X($3)):(0) with vectors nohead");
        put_line(out, look, drawing);
    } else if (has_line(drawing) && !series->unjoined) {
        put_element(out, layout, at, block, "xy", " with lines");
        put_line(out, look, drawing);
    }
    if ((drawing == HB_DRAW_LINES || drawing == HB_DRAW_POINTS) && has_intervals(series)) {
        put_element(out, layout, at, block, "xyabcd", " with xyerrorbars pointtype -1");
        hb_buffer_printf(out, " linecolor rgb \"#%08X\"", look.colour | 0x50000000U);
    }
    const bool marked = has_marker(drawing) || series->unjoined || series->point_count == 1;
    for (int end = 0; marked && end <= (drawing == HB_DRAW_RANGES); end++) {
        put_element(out, layout, at, block,
                    drawing != HB_DRAW_RANGES ? "xy"
                    : end                     ? "by"
                                              : "ay",
                    " with points");
        hb_buffer_printf(out, " linecolor rgb \"#%06X\"",
                         look.colour | (drawing == HB_DRAW_FAINT ? FAINT : 0));
        put_marker(out, look, drawing);
    }
}

static void put_plot(hb_buffer *out, const hb_chart *chart, const hb_chart_layout *layout)
{
    if (chart->y.categories) {
        hb_buffer_printf(out,
                         "set grid noytics\nset for [row = 0:%zu:2] object rectangle from graph 0, "
                         "first row - 0.5 to graph 1, first row + 0.5 behind fillcolor rgb "
                         "\"#F3F4F6\" fillstyle solid noborder\n",
                         chart->y.category_count - (chart->y.category_count > 0));
    }
    hb_buffer_puts(out, "plot NaN");
    for (size_t at = 0, block = 0; at < chart->series_count; at++) {
        if (chart->series[at]->point_count > 0) {
            put_series(out, chart, layout, at, block++);
        }
    }
    hb_buffer_puts(out, "\n");
}

static void put_map(hb_buffer *out, const hb_picture *picture)
{
    hb_buffer_puts(out, "unset grid\nset palette defined (-2 \"white\", -1 \"black\"");
    for (size_t i = 0; i < picture->class_count; i++) {
        hb_buffer_printf(out, ", %zu \"#%06X\"", i, hb_class_colour(i));
    }
    hb_buffer_printf(out, ")\nset cbrange [-2:%d]\nplot data matrix with image\n",
                     (int)picture->class_count - 1);
}

static void put_counts(hb_buffer *out, const hb_picture *picture)
{
    hb_buffer_puts(out, "unset grid\nset palette defined (0 \"white\", 1 \"#56A0D3\")\n"
                        "set cbrange [0:1]\n"
                        "plot data using 1:2:(0.5):(0.5):(sqrt($4)) with boxxyerror "
                        "fillstyle solid noborder linecolor palette");
    if (picture->width <= MAX_COUNTED_SIDE) {
        hb_buffer_printf(
            out, ", \\\n    data using 1:2:(sprintf(\"%%.0f\", $3)) with labels font \"Arial,%d\"",
            picture->width <= 6    ? 16
            : picture->width <= 12 ? 12
                                   : 8);
    }
    hb_buffer_puts(out, "\n");
}

void hb_script_write(hb_buffer *out, const hb_chart *chart, const hb_chart_layout *layout,
                     const char *stem)
{
    hb_buffer_printf(
        out, "reset\nname = \"%s\"\ndata = name.\".dat\"\nwidth = %d\nheight = %.0f\n\n%s\n", stem,
        HB_CHART_WIDTH, layout->height, hb_style_script);
    put_frame(out, layout);
    for (size_t i = 0; i < layout->legend_count; i++) {
        put_legend_entry(out, layout, &layout->legend[i], chart->picture != NULL);
    }
    put_point_texts(out, chart, layout);
    if (!chart->picture) {
        put_plot(out, chart, layout);
    } else if (chart->picture->classes) {
        put_map(out, chart->picture);
    } else {
        put_counts(out, chart->picture);
    }
    hb_buffer_puts(out, hb_other_formats_script);
}

static void put_row(hb_buffer *out, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        hb_buffer_printf(out, "%.10g%c", values[i], i + 1 < count ? '\t' : '\n');
    }
}

static void put_picture_data(hb_buffer *out, const hb_picture *picture)
{
    hb_buffer_puts(out, picture->classes
                            ? "# One row for each y: a class, -1 for an error, -2 for no query\n"
                            : "# answer, true label, count, share of the label\n");
    for (size_t y = 0; y < picture->height; y++) {
        const double *row = picture->cells + y * picture->width;
        if (picture->classes) {
            put_row(out, row, picture->width);
            continue;
        }
        double total = 0;
        for (size_t x = 0; x < picture->width; x++) {
            total += row[x];
        }
        for (size_t x = 0; x < picture->width; x++) {
            if (row[x] > 0) {
                put_row(out, (double[]){(double)x, (double)y, row[x], row[x] / total}, 4);
            }
        }
    }
}

static double finite_or(double value, double fallback)
{
    return isfinite(value) ? value : fallback;
}

void hb_script_write_data(hb_buffer *out, const hb_chart *chart)
{
    if (chart->picture) {
        put_picture_data(out, chart->picture);
        return;
    }
    hb_buffer_puts(out, "# x, y, and the 95% intervals: x low, x high, y low, y high\n");
    for (size_t s = 0; s < chart->series_count; s++) {
        const hb_series *series = chart->series[s];
        if (series->point_count == 0) {
            continue;
        }
        hb_buffer_puts(out, "# ");
        hb_put_plain(out, series->name ? series->name : "");
        hb_buffer_puts(out, "\n");
        for (const hb_point *point = series->points; point < series->points + series->point_count;
             point++) {
            const hb_estimate x = point->x;
            const hb_estimate y = point->y;
            put_row(out,
                    (double[]){x.mean, y.mean, finite_or(x.low, x.mean), finite_or(x.high, x.mean),
                               finite_or(y.low, y.mean), finite_or(y.high, y.mean)},
                    6);
        }
        hb_buffer_puts(out, "\n\n");
    }
}
