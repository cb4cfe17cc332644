#include "plots/charts/gnuplot/layout.h"

#include <ctype.h>
#include <math.h>

#include "base/text.h"

enum {
    MARGIN = 14,
    LINE = 20,
    PLOT_HEIGHT = 290,
    SQUARE_SIDE = 440,
    MAX_HEADING = 200,
    MAX_LEGEND_TEXT = 72,
    MAX_LEGEND_ENTRIES = 48,
    MAX_COVERED = 3,
    MAX_NESTED_POINTS = 64,
};

/* A little generous for Arial and its stand-ins. */
static double width_of(const char *text, size_t size)
{
    double ems = 0;
    for (const char *at = text; at < text + size && *at; at++) {
        const unsigned char byte = (unsigned char)*at;
        ems += byte >= 0xE3                    ? 1
               : (byte & 0xC0) == 0x80         ? 0
               : strchr("mwMW%@", byte)        ? 0.9
               : strchr(" .,:()-fijlrt", byte) ? 0.32
               : isupper(byte)                 ? 0.72
                                               : 0.58;
    }
    return ems * HB_FONT_SIZE;
}

static double text_width(const char *text)
{
    return width_of(text, strlen(text));
}

/* The bytes that fit on one line: up to a space where there is one, and whole characters. */
static size_t fitting_part(const char *text, double room)
{
    size_t fits = 0;
    size_t word_end = 0;
    for (double used = 0; text[fits] && (used < room || (text[fits] & 0xC0) == 0x80); fits++) {
        used += width_of(text + fits, 1);
        word_end = text[fits] == ' ' ? fits + 1 : word_end;
    }
    return text[fits] && word_end ? word_end : fits;
}

static double add_heading(hb_arena *arena, hb_chart_layout *layout, const char *text, bool is_title,
                          double y)
{
    const double room = (HB_CHART_WIDTH - 3 * MARGIN) / (is_title ? 1.2 : 1);
    for (text = hb_text_shorten(arena, text ? text : "", MAX_HEADING); *text;) {
        const size_t size = fitting_part(text, room);
        const char *line = hb_arena_printf(arena, "%.*s", (int)size, text);
        HB_PUSH(arena, layout->headings, layout->heading_count,
                (hb_heading){line, MARGIN, y + LINE / 2.0, is_title});
        text += size;
        y += LINE;
    }
    return y;
}

static void add_entry(hb_arena *arena, hb_chart_layout *layout, const char *text, hb_look look,
                      hb_drawing drawing)
{
    if (layout->legend_count < MAX_LEGEND_ENTRIES) {
        HB_PUSH(arena, layout->legend, layout->legend_count,
                (hb_legend_entry){hb_text_shorten(arena, text, MAX_LEGEND_TEXT), 0, 0, look,
                                  drawing, false, false});
    } else {
        layout->legend[MAX_LEGEND_ENTRIES - 1].text = "and more: see the table";
    }
}

static void gather_legend(hb_arena *arena, hb_chart_layout *layout, const hb_chart *chart)
{
    hb_keys listed = {0};
    /* A series that is named on the axis needs no entry. */
    for (size_t i = 0; chart->x.categories && i < chart->x.category_count; i++) {
        hb_keys_add(arena, &listed, chart->x.categories[i]);
    }
    for (int shared = 0; shared < 2; shared++) {
        for (size_t i = 0; i < chart->series_count; i++) {
            const hb_series *series = chart->series[i];
            const char *text = shared ? series->legend : series->legend ? NULL : series->name;
            if (text && series->point_count > 0 && series->drawing != HB_DRAW_FAINT &&
                hb_keys_add_new(arena, &listed, text)) {
                add_entry(arena, layout, text, shared ? hb_look_neutral() : layout->looks[i],
                          series->drawing);
                layout->legend[layout->legend_count - 1].unfilled = series->unfilled;
                layout->legend[layout->legend_count - 1].unjoined =
                    series->unjoined ||
                    (series->point_count == 1 && series->drawing == HB_DRAW_THEORY);
            }
        }
    }
    const hb_picture *picture = chart->picture;
    if (picture && picture->classes) {
        add_entry(arena, layout, "wrong", (hb_look){0}, HB_DRAW_BOXES);
        for (size_t i = 0; i < picture->class_count; i++) {
            add_entry(arena, layout, picture->classes[i], (hb_look){.colour = hb_class_colour(i)},
                      HB_DRAW_BOXES);
        }
    }
}

/* In one row if that fits, and otherwise in columns. Returns the legend's lower edge. */
static double place_legend(hb_chart_layout *layout, double top)
{
    const double room = HB_CHART_WIDTH - 2 * MARGIN;
    const double around = HB_LEGEND_SAMPLE + 20;
    double widest = 1;
    double total = 0;
    for (size_t i = 0; i < layout->legend_count; i++) {
        widest = fmax(widest, text_width(layout->legend[i].text) + around);
        total += text_width(layout->legend[i].text) + around;
    }
    const size_t columns = (size_t)fmax(room / widest, 1);
    const size_t rows = total <= room ? 1 : (layout->legend_count + columns - 1) / columns;
    double x = fmax((HB_CHART_WIDTH - total) / 2, MARGIN);
    for (size_t i = 0; i < layout->legend_count; i++) {
        hb_legend_entry *entry = &layout->legend[i];
        const size_t column = i / rows;
        entry->x = rows == 1 ? x : MARGIN + (double)column * room / (double)columns;
        entry->y = top + ((double)(i % rows) + 0.5) * LINE;
        x += text_width(entry->text) + around;
    }
    return top + (layout->legend_count ? (double)rows * LINE : 0);
}

static double widest_tic(const hb_ruler *ruler)
{
    double widest = 0;
    for (size_t i = 0; i < ruler->tic_count; i++) {
        widest = fmax(widest, text_width(ruler->tics[i].text));
    }
    return widest;
}

static bool stands_apart(const hb_series *series)
{
    return series->drawing != HB_DRAW_LEVEL && series->drawing != HB_DRAW_THEORY &&
           series->point_count > 0;
}

/* Series that meet in some category get lanes of their own within all. */
static double *shifts_along(hb_arena *arena, const hb_chart *chart, bool vertical,
                            size_t *lane_count)
{
    double *shifts = hb_arena_array(arena, chart->series_count, sizeof *shifts);
    const hb_axis *axis = vertical ? &chart->y : &chart->x;
    size_t *taken = hb_arena_array(arena, axis->category_count + 1, sizeof *taken);
    *lane_count = 1;
    for (size_t s = 0; axis->categories && s < chart->series_count; s++) {
        const hb_series *series = chart->series[s];
        size_t lane = 0;
        for (int marking = 0; marking < 2 && stands_apart(series); marking++) {
            for (size_t i = 0; i < series->point_count; i++) {
                const double at = vertical ? series->points[i].y.mean : series->points[i].x.mean;
                size_t *next =
                    &taken[(size_t)fmin(fmax(round(at), 0), (double)axis->category_count)];
                *next = marking ? lane + 1 : *next;
                lane = !marking && *next > lane ? *next : lane;
            }
        }
        const bool follows = s > 0 && series->drawing == HB_DRAW_THEORY;
        shifts[s] = follows ? shifts[s - 1] : (double)lane;
        *lane_count = lane >= *lane_count ? lane + 1 : *lane_count;
    }
    const double lanes = (double)*lane_count;
    for (size_t s = 0; s < chart->series_count; s++) {
        shifts[s] = (shifts[s] - (lanes - 1) / 2) * fmin(0.75 / lanes, 0.2);
    }
    return shifts;
}

static void place_plot(hb_chart_layout *layout, const hb_chart *chart, double top, size_t y_lanes)
{
    hb_ruler *x = &layout->x;
    x->start = fmax(widest_tic(&layout->y) + (*layout->y.label ? 46 : 26), 62);
    x->end = HB_CHART_WIDTH - 24;
    double height = PLOT_HEIGHT;
    if (chart->square) {
        const double shape =
            fmin(fmax(fabs((layout->y.to - layout->y.from) / (x->to - x->from)), 0.25), 4);
        const double width = fmin(x->end - x->start, SQUARE_SIDE / shape);
        x->start = fmax(x->start, (HB_CHART_WIDTH - width) / 2 + 12);
        x->end = fmin(x->end, x->start + width);
        height = (x->end - x->start) * shape;
    } else if (chart->y.categories) {
        height = fmax((double)layout->y.tic_count * fmin(12 + 14 * (double)y_lanes, 120), 110);
    }
    const double room = (x->end - x->start) / fmax((double)x->tic_count, 1);
    layout->slanted_tics = chart->x.categories && widest_tic(x) > room - 1;
    if (layout->slanted_tics && !chart->square) {
        x->start = fmax(x->start, 0.82 * text_width(x->tics[0].text) - room / 3);
    }
    layout->y_label_x = x->start - widest_tic(&layout->y) - 28;
    layout->y.end = top;
    layout->y.start = top + height;
    layout->x_label_y = layout->y.start + 40 + (layout->slanted_tics ? 0.57 * widest_tic(x) : 0);
}

/* Algorithms often give the very same result. Each is then drawn larger than those over it. */
static void find_covered(hb_arena *arena, hb_chart_layout *layout, const hb_chart *chart)
{
    hb_keys places = {0};
    int *depths = NULL;
    for (size_t s = chart->series_count; s-- > 0;) {
        const hb_series *series = chart->series[s];
        size_t hidden[MAX_COVERED + 1] = {0}; /* the points under at least so many others */
        for (size_t i = 0; i < series->point_count &&
                           (series->drawing == HB_DRAW_LINES || series->drawing == HB_DRAW_POINTS);
             i++) {
            const hb_point *point = &series->points[i];
            size_t known = places.count;
            const size_t at = hb_keys_add(
                arena, &places,
                hb_arena_printf(arena, "%.0f %.0f",
                                hb_ruler_place(&layout->x, point->x.mean + layout->x_shifts[s]) / 2,
                                hb_ruler_place(&layout->y, point->y.mean + layout->y_shifts[s]) /
                                    2));
            if (at >= known) {
                HB_PUSH(arena, depths, known, 0);
            }
            for (int depth = 1; depth <= depths[at] && depth <= MAX_COVERED; depth++) {
                hidden[depth]++;
            }
            depths[at]++;
        }
        for (int depth = 1; depth <= MAX_COVERED; depth++) {
            layout->looks[s].covered +=
                series->point_count <= MAX_NESTED_POINTS && 3 * hidden[depth] > series->point_count;
        }
    }
}

hb_chart_layout hb_layout_chart(hb_arena *arena, const hb_styles *styles, const hb_chart *chart)
{
    hb_chart_layout layout = {.x = hb_ruler_fit(arena, chart, false),
                              .y = hb_ruler_fit(arena, chart, true),
                              .looks = hb_styles_for_chart(arena, styles, chart)};
    size_t lanes = 0;
    layout.x_shifts = shifts_along(arena, chart, false, &lanes);
    layout.y_shifts = shifts_along(arena, chart, true, &lanes);
    double top = add_heading(arena, &layout, chart->title, true, MARGIN - 4);
    top = add_heading(arena, &layout, chart->subtitle, false, top);
    place_plot(&layout, chart, top + MARGIN, lanes);
    gather_legend(arena, &layout, chart);
    find_covered(arena, &layout, chart);
    layout.height = 2 * ceil((place_legend(&layout, layout.x_label_y + 16) + 8) / 2);
    return layout;
}
