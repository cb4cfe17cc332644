/* An axis made to fit its data: scale, range, tics and label. */
#ifndef HB_PLOTS_CHARTS_RULER_H
#define HB_PLOTS_CHARTS_RULER_H

#include "plots/charts/chart.h"

typedef struct {
    double value;
    const char *text;
} hb_tic;

typedef struct {
    const char *label; /* with the unit */
    bool log;
    double from, to;
    double zero; /* where a log axis shows 0; NaN if it has no such place */
    hb_tic *tics;
    size_t tic_count;
    double start, end; /* the pixels of `from` and `to`; set by the layout */
} hb_ruler;

hb_ruler hb_ruler_fit(hb_arena *arena, const hb_chart *chart, bool vertical);
/* The pixel of a value, kept within the axis. */
double hb_ruler_place(const hb_ruler *ruler, double value);

#endif
