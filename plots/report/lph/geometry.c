/* The two charts that explain the verdict: how often a border splits a pair, and where the borders
 * are. */
#include <math.h>

#include "base/json.h"
#include "base/order.h"
#include "base/text.h"
#include "plots/report/lph/parts.h"

/* A zero region of more than 2^3 - 1 regions would leave the others too small to see. */
enum { WIDEST_DRAWN = 3, OUTER_REGIONS = 2 };

static void add_rates(hb_series *series, const hb_selection *store, const char *metric)
{
    for (size_t i = 0; i < store->count; i++) {
        const hb_setting *setting = store->settings[i];
        const double widths = hb_json_number(setting->record, "dataset.noise", NAN) *
                              exp2(hb_json_number(setting->record, "task.region_bits", NAN));
        hb_series_add(series, (hb_point){hb_estimate_exact(widths),
                                         hb_setting_estimate(setting, metric), NULL, NULL});
    }
    if (series->point_count > 1) {
        /* By the mean of x, with which a point starts. */
        qsort(series->points, series->point_count, sizeof *series->points, hb_order_doubles);
    }
}

static void draw_split_rates(hb_arena *arena, hb_section *section, const hb_selection *pairs)
{
    hb_chart *chart = hb_section_add_chart(section, "split-rate",
                                           "How often two reals get different representatives");
    chart->subtitle = hb_join(arena, pairs->name, ": ", "markers are measured, dashes are theory");
    chart->x = (hb_axis){.label = "their distance (region widths)"};
    chart->y = (hb_axis){.label = "split rate", .scale = HB_SCALE_LINEAR};
    const hb_parts stores = hb_selection_split(arena, *pairs, HB_LIST("label", "params."), NULL);
    for (const hb_selection *store = stores.of; store < stores.of + stores.count; store++) {
        const char *name = hb_setting_name(store->settings[0]);
        const char *label = store->settings[0]->label;
        hb_series *theory = hb_chart_add_series(chart, hb_arena_printf(arena, "%s, theory", name),
                                                label, HB_DRAW_THEORY);
        theory->legend = "theory";
        add_rates(theory, store, "predicted_split_rate");
        add_rates(hb_chart_add_series(chart, name, label, HB_DRAW_POINTS), store, "split_rate");
    }
}

static void draw_pairs_of(hb_arena *arena, hb_section *section, const hb_experiment *experiment)
{
    hb_selection pairs = {0};
    for (size_t i = 0; i < experiment->setting_count; i++) {
        if (hb_setting_has(experiment->settings[i], "predicted_split_rate")) {
            HB_PUSH(arena, pairs.settings, pairs.count, experiment->settings[i]);
        }
    }
    const hb_parts parts = hb_selection_split(
        arena, pairs, HB_CASE_FIELDS,
        HB_LIST("dataset.noise", "dataset.name", "task.region_bits", "task.zero_region_bits"));
    for (size_t i = 0; i < parts.count; i++) {
        draw_split_rates(arena, section, &parts.of[i]);
    }
}

static hb_estimate span(double low, double high)
{
    return (hb_estimate){(low + high) / 2, low, high, 2};
}

/* In widths; `reach` is where the zero region ends. */
static hb_estimate region_span(int region, double reach)
{
    const double outer = reach + abs(region);
    return region == 0  ? span(-reach, reach)
           : region > 0 ? span(outer - 1, outer)
                        : span(-outer, 1 - outer);
}

static hb_series *add_box(hb_chart *chart, const char *name, const char *style, double reach)
{
    hb_series *box = hb_chart_add_series(chart, name, style, HB_DRAW_BOXES);
    hb_series_add(box, (hb_point){span(-reach, reach), span(-reach, reach), NULL, NULL});
    return box;
}

static double widening_of(const hb_setting *setting)
{
    return hb_json_number(setting->record, "task.region_bits", NAN) -
           hb_json_number(setting->record, "task.zero_region_bits", NAN);
}

static void draw_regions(hb_arena *arena, hb_section *section, const hb_setting *setting)
{
    const double widening = widening_of(setting);
    const double reach = exp2(fmin(fmax(widening, 1), WIDEST_DRAWN) - 1) - 0.5;
    const double epsilon = hb_json_number(setting->record, "task.epsilon", 0);
    hb_chart *chart = hb_section_add_chart(section, "regions", "The regions near zero");
    chart->subtitle = hb_arena_printf(
        arena, "region_bits - zero_region_bits = %.0f, epsilon %g%s", widening, epsilon,
        widening > WIDEST_DRAWN ? "; the zero region is not to scale" : "");
    chart->caption = "LSH looks into one region. LPH's record for a region also names the "
                     "representatives within e of it. MAR has no enlarged region: zero claims four "
                     "tiles of half the width.";
    chart->square = true;
    const double edge = reach + OUTER_REGIONS;
    chart->x = (hb_axis){
        .label = "real part (region widths)", .scale = HB_SCALE_LINEAR, .from = -edge, .to = edge};
    chart->y = chart->x;
    chart->y.label = "imaginary part (region widths)";
    hb_series *regions = hb_chart_add_series(chart, "regions", NULL, HB_DRAW_BOXES);
    for (int re = -OUTER_REGIONS; re <= OUTER_REGIONS; re++) {
        for (int im = -OUTER_REGIONS; im <= OUTER_REGIONS; im++) {
            hb_series_add(regions,
                          (hb_point){region_span(re, reach), region_span(im, reach), NULL, NULL});
        }
    }
    add_box(chart, "within e of it (LPH)", "scalar-lph", reach + epsilon);
    add_box(chart, "the zero region (LSH)", "scalar-lsh", reach);
    /* Unless the zero region is enlarged, the tiles cover it exactly. */
    add_box(chart, "zero's tiles (MAR)", "scalar-mar", 0.5)->unfilled = true;
}

/* A zero region that is enlarged, and can be drawn to scale, shows the most. */
static int interest_of(const hb_setting *setting)
{
    const double widening = widening_of(setting);
    return isnan(widening) ? 0 : widening < 2 ? 1 : widening > WIDEST_DRAWN ? 2 : 3;
}

void hb_verdict_draw_geometry(const hb_document *document, hb_section *section)
{
    const hb_setting *pictured = NULL;
    int most_interest = 0;
    for (size_t e = 0; e < document->evidence->experiment_count; e++) {
        const hb_experiment *experiment = document->evidence->experiments[e];
        if (!hb_experiment_wants_charts(experiment)) {
            continue;
        }
        draw_pairs_of(document->arena, section, experiment);
        for (size_t i = 0; i < experiment->setting_count; i++) {
            if (interest_of(experiment->settings[i]) > most_interest) {
                pictured = experiment->settings[i];
                most_interest = interest_of(pictured);
            }
        }
    }
    if (pictured) {
        draw_regions(document->arena, section, pictured);
    }
}
