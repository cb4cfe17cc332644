/* Where everything on a chart goes, in pixels from its top left. Fixing this before gnuplot runs
 * keeps the legend off the data, makes all formats alike, and tells the page where the points are.
 */
#ifndef HB_PLOTS_CHARTS_GNUPLOT_LAYOUT_H
#define HB_PLOTS_CHARTS_GNUPLOT_LAYOUT_H

#include "plots/charts/ruler.h"
#include "plots/charts/style.h"

enum { HB_CHART_WIDTH = 640, HB_FONT_SIZE = 14, HB_LEGEND_SAMPLE = 28 };

typedef struct {
    const char *text;
    double x, y; /* its left edge and its middle */
    bool is_title;
} hb_heading;

typedef struct {
    const char *text;
    double x, y;
    hb_look look;
    hb_drawing drawing;
    bool unjoined, unfilled;
} hb_legend_entry;

typedef struct {
    double height;
    hb_ruler x, y;
    bool slanted_tics;
    double x_label_y, y_label_x;
    hb_heading *headings;
    size_t heading_count;
    hb_legend_entry *legend;
    size_t legend_count;
    hb_look *looks; /* for each series */
    /* For each series: how far it moves along the categories, to stand beside the others. */
    double *x_shifts, *y_shifts;
} hb_chart_layout;

hb_chart_layout hb_layout_chart(hb_arena *arena, const hb_styles *styles, const hb_chart *chart);

#endif
