/* The forms that a report takes. */
#ifndef HB_PLOTS_REPORT_OUTPUTS_OUTPUTS_H
#define HB_PLOTS_REPORT_OUTPUTS_OUTPUTS_H

#include "plots/charts/gnuplot/gallery.h"

void hb_write_jsonl(hb_buffer *out, const hb_document *document);
void hb_write_csv(hb_buffer *out, const hb_document *document);
void hb_write_benchmarks(hb_buffer *out, const hb_document *document);

void hb_write_html(hb_buffer *out, const hb_document *document);
void hb_write_markdown(hb_buffer *out, const hb_document *document);
void hb_write_latex(hb_buffer *out, const hb_document *document);
void hb_write_findings(hb_buffer *out, const hb_document *document);
/* Sentences are wrapped between words, unless `columns` is 0. */
void hb_write_summary(hb_buffer *out, const hb_document *document, size_t columns);

void hb_write_terminal_table(hb_buffer *out, hb_arena *arena, const hb_table *table);
/* The figures behind a chart. Apart from a picture's, it has one row for each point, in order. */
hb_table *hb_chart_table(hb_arena *arena, const hb_chart *chart);

#endif
