/* An entry of "plots" of the type "xy", as docs/charts.md describes it. */
#ifndef HB_PLOTS_CHARTS_PLOT_H
#define HB_PLOTS_CHARTS_PLOT_H

#include "plots/report/sections.h"

typedef struct {
    const hb_document *document;
    hb_arena *arena;
    const cJSON *json;
    const char *x;
    const char **y; /* like all lists here, it ends with NULL */
    const char **split, **series, **along;
    const char *theory;
    bool pareto;
    bool scatter; /* an algorithm's parameters are points of one series */
} hb_plot;

/* Whether the field has values that are no numbers, and so makes categories. */
bool hb_field_is_named(const hb_selection *part, const char *field);
/* Adds the series of these settings, and the axes' categories. */
void hb_plot_fill(const hb_plot *plan, hb_chart *chart, const hb_selection *part);

#endif
