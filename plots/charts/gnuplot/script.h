/* A chart as a gnuplot script and its data. */
#ifndef HB_PLOTS_CHARTS_GNUPLOT_SCRIPT_H
#define HB_PLOTS_CHARTS_GNUPLOT_SCRIPT_H

#include "plots/charts/gnuplot/layout.h"

/* The script reads <stem>.dat, and writes <stem>.svg, .png and .pdf. */
void hb_script_write(hb_buffer *out, const hb_chart *chart, const hb_chart_layout *layout,
                     const char *stem);
void hb_script_write_data(hb_buffer *out, const hb_chart *chart);

#endif
