/* What a chart shows, apart from how it is drawn. All text is plain, and is escaped on output. All
 * that a chart points to must live as long as the arena. */
#ifndef HB_PLOTS_CHARTS_CHART_H
#define HB_PLOTS_CHARTS_CHART_H

#include "analysis/stats.h"
#include "base/arena.h"

typedef enum { HB_SCALE_AUTO, HB_SCALE_LINEAR, HB_SCALE_LOG } hb_scale;

typedef struct {
    const char *label;
    const char *unit; /* "s" and "bytes" get tics such as "10 ms" and "4 MB"; may be NULL */
    hb_scale scale;   /* a log axis with zeros gets a place for them below its least value */
    double from, to;  /* if they differ, the range; otherwise it follows from the data */
    const char *const *categories; /* if set, the names of the values 0, 1, ... */
    size_t category_count;
} hb_axis;

typedef enum {
    HB_DRAW_LINES,     /* markers with intervals, joined in their order */
    HB_DRAW_POINTS,    /* markers with intervals */
    HB_DRAW_FAINT,     /* small markers with no entry in the legend */
    HB_DRAW_THEORY,    /* a dashed line */
    HB_DRAW_PUBLISHED, /* hollow markers on a dotted line */
    HB_DRAW_LEVEL,     /* a line across the chart at each point's y */
    HB_DRAW_RANGES,    /* a thick bar from x.low to x.high at y.mean */
    HB_DRAW_BOXES,     /* a tinted rectangle: x.low to x.high by y.low to y.high */
} hb_drawing;

typedef struct {
    hb_estimate x, y;
    const char *setting; /* for the table and the pointer, such as "hashes 64"; may be NULL */
    const char *text;    /* written on the chart at the point; may be NULL */
} hb_point;

typedef struct {
    hb_arena *arena;
    const char *name;   /* for the legend; NULL for no entry */
    const char *legend; /* if set, a grey entry that it shares with others, in place of its own */
    /* An algorithm or label, for its colour and marker throughout the report; NULL for grey. */
    const char *style;
    unsigned variant; /* tells series of one style apart, by shade, dash and marker */
    hb_drawing drawing;
    bool unjoined; /* theory or published values as markers alone */
    bool unfilled; /* boxes as dashed outlines, which hide nothing */
    hb_point *points;
    size_t point_count;
} hb_series;

/* Cells row by row, centred on whole x and y. */
typedef struct {
    size_t width, height;
    const double *cells;
    /* If set, a cell is an index into these, -1 for an error or -2 for nothing. Otherwise it is a
     * count, shaded by its share of the row. */
    const char *const *classes;
    size_t class_count;
} hb_picture;

typedef struct {
    hb_arena *arena;
    const char *name;                       /* the stem of its files; made safe and unique later */
    const char *title, *subtitle, *caption; /* the last two may be NULL */
    hb_axis x, y;
    bool square;           /* one unit is as long on both axes */
    bool colours_variants; /* its series are all of one algorithm, so each gets a colour */
    hb_series **series;
    size_t series_count;
    const hb_picture *picture; /* a grid of cells in place of series, or NULL */
} hb_chart;

hb_series *hb_chart_add_series(hb_chart *chart, const char *name, const char *style,
                               hb_drawing drawing);
/* A point whose x or y is not finite is left out. */
void hb_series_add(hb_series *series, hb_point point);
/* The same, for one with no intervals and no text. */
void hb_series_add_at(hb_series *series, double x, double y);

#endif
