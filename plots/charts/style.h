/* One colour and marker for each algorithm, throughout a report. */
#ifndef HB_PLOTS_CHARTS_STYLE_H
#define HB_PLOTS_CHARTS_STYLE_H

#include "base/keys.h"
#include "plots/report/sections.h"

typedef struct {
    uint32_t colour; /* 0xRRGGBB */
    int marker;      /* a filled gnuplot point type; one less is its hollow form */
    int dash;        /* 0 for a solid line */
    int covered;     /* by how many later series, behind which it must still show */
} hb_look;

typedef struct {
    hb_keys names;        /* algorithms and labels */
    size_t *algorithm_of; /* for each name, an index into `looks` */
    hb_look *looks;
    size_t look_count;
} hb_styles;

hb_styles hb_styles_assign(const hb_evidence *evidence);
/* One for each series. Several series of one algorithm differ in shade, dash and marker. */
hb_look *hb_styles_for_chart(hb_arena *arena, const hb_styles *styles, const hb_chart *chart);
hb_look hb_look_neutral(void);
/* For filling a box. */
uint32_t hb_look_tint(hb_look look);
/* Light enough for black to stand out against it. */
uint32_t hb_class_colour(size_t index);

#endif
