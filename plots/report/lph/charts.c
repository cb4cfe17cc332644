/* The verdict's overviews: a row for each workload, and within it a lane for each store. */
#include <math.h>

#include "base/keys.h"
#include "base/text.h"
#include "plots/report/lph/parts.h"

enum { ROWS_PER_CHART = 14, LONGEST_NAME = 36 };

typedef struct {
    hb_arena *arena;
    hb_section *section;
    const hb_workload_verdict **rows;
    size_t row_count;
} overview;

typedef void (*lane_painter)(hb_series *series, const hb_workload_verdict *workload,
                             const hb_store_verdict *store, hb_estimate y);

static void paint_window(hb_series *series, const hb_workload_verdict *workload,
                         const hb_store_verdict *store, hb_estimate y)
{
    for (size_t first = 0; first < workload->bit_count; first++) {
        const size_t end = hb_window_run_end(workload, store->is_right, first);
        if (end > first) {
            /* Half a bit on each side keeps a single tolerance visible. */
            const double low = workload->bits[first] - 0.5;
            const double high = workload->bits[end - 1] + 0.5;
            hb_series_add(series,
                          (hb_point){{(low + high) / 2, low, high, 2}, y, workload->name, NULL});
            first = end;
        }
    }
}

static void paint_bytes(hb_series *series, const hb_workload_verdict *workload,
                        const hb_store_verdict *store, hb_estimate y)
{
    hb_series_add(
        series, (hb_point){hb_estimate_exact(store->at_best.bytes.mean), y, workload->name, NULL});
}

static void paint_time(hb_series *series, const hb_workload_verdict *workload,
                       const hb_store_verdict *store, hb_estimate y)
{
    hb_series_add(series, (hb_point){store->at_best.time, y, workload->name, NULL});
}

/* A store that is right nowhere gets no series, and so no empty lane. */
static void paint(const overview *view, hb_chart *chart, hb_drawing drawing, lane_painter painter)
{
    hb_arena *arena = view->arena;
    hb_keys stores = {0};
    const char **names = NULL;
    size_t rows = 0;
    for (size_t at = 0; at < view->row_count; at++) {
        const hb_workload_verdict *workload = view->rows[at];
        const hb_relative_cost own = workload->incumbent->at_best;
        if (drawing == HB_DRAW_POINTS &&
            isnan(painter == paint_time ? own.time.mean : own.bytes.mean)) {
            continue;
        }
        for (size_t i = 0; i < workload->store_count; i++) {
            const hb_store_verdict *store = &workload->stores[i];
            if (hb_window_size(workload, store->is_right) == 0) {
                continue;
            }
            if (hb_keys_add_new(arena, &stores, store->name)) {
                hb_chart_add_series(chart, store->name, store->first->label, drawing);
            }
            painter(chart->series[hb_keys_find(&stores, store->name)], workload, store,
                    hb_estimate_exact((double)rows));
        }
        HB_PUSH(arena, names, rows, hb_text_shorten(arena, workload->name, LONGEST_NAME));
    }
    chart->y = (hb_axis){.label = "", .categories = names, .category_count = rows};
}

static bool is_like_the_packages(const hb_workload_verdict *workload)
{
    return workload->is_double && workload->experiment->kind == HB_TASK_CIRCUIT;
}

static void mark_packages(hb_arena *arena, hb_chart *chart, const hb_workload_verdict *workload,
                          double from, double to)
{
    for (unsigned i = 0; i < HB_PACKAGE_COUNT; i++) {
        const hb_package *package = &hb_packages[i];
        const hb_store_verdict *store = package->probes ? workload->rival : workload->incumbent;
        hb_series *line =
            hb_chart_add_series(chart, hb_arena_printf(arena, "%s's default", package->name),
                                store->first->label, HB_DRAW_THEORY);
        const hb_estimate bits = hb_estimate_exact(hb_package_bits(package, workload));
        hb_series_add(line, (hb_point){.x = bits, .y = hb_estimate_exact(from)});
        hb_series_add(line, (hb_point){.x = bits, .y = hb_estimate_exact(to)});
    }
}

static void draw_overview(const overview *view)
{
    hb_chart *windows =
        hb_section_add_chart(view->section, "verdict-windows", "Where each store is right");
    windows->x = (hb_axis){.label = "region_bits (finer to the right)", .scale = HB_SCALE_LINEAR};
    windows->caption =
        "A bar joins neighbouring tolerances that were tried and right for every seed.";
    paint(view, windows, HB_DRAW_RANGES, paint_window);
    if (is_like_the_packages(view->rows[0])) {
        mark_packages(view->arena, windows, view->rows[0], -0.5, (double)view->row_count - 0.5);
    }

    hb_chart *bytes = hb_section_add_chart(view->section, "verdict-bytes",
                                           "Memory, each store at its best right setting");
    bytes->x = (hb_axis){.label = "total bytes, as a multiple of LSH's", .scale = HB_SCALE_LINEAR};
    paint(view, bytes, HB_DRAW_POINTS, paint_bytes);

    hb_chart *time = hb_section_add_chart(view->section, "verdict-time",
                                          "Time, each store at its best right setting");
    time->x = (hb_axis){.label = "total time, as a multiple of LSH's", .scale = HB_SCALE_LOG};
    bytes->caption = "Workloads on which LSH is never right are left out.";
    time->caption = "Workloads that were not timed, or on which LSH is never right, are left out.";
    paint(view, time, HB_DRAW_POINTS, paint_time);
}

static void draw_rule(hb_arena *arena, hb_section *section, const hb_state_rule *rule)
{
    hb_chart *chart = hb_section_add_chart(section, "verdict-states",
                                           "How many circuits one tolerance gets right");
    chart->x = (hb_axis){.label = "region_bits (finer to the right)", .scale = HB_SCALE_LINEAR};
    chart->y = (hb_axis){.label = hb_arena_printf(arena, "circuits right, of %zu", rule->circuits),
                         .scale = HB_SCALE_LINEAR};
    hb_series *series = NULL;
    for (size_t i = 0; i < rule->choice_count; i++) {
        const hb_store_choice *choice = &rule->choices[i];
        if (i == 0 || choice->store != choice[-1].store) {
            series = hb_chart_add_series(chart, choice->store->name, choice->store->first->label,
                                         HB_DRAW_LINES);
        }
        hb_series_add_at(series, choice->bits, (double)choice->right);
    }
    if (rule->workloads[0]->is_double) {
        mark_packages(arena, chart, rule->workloads[0], 0, (double)rule->circuits);
    }
}

/* Circuits in doubles get charts of their own, on which the packages' tolerances are marked. */
static void draw_overviews(hb_arena *arena, hb_section *section, const hb_lph_verdict *verdict,
                           bool like_the_packages)
{
    const hb_workload_verdict **rows = NULL;
    size_t row_count = 0;
    for (size_t i = 0; i < verdict->count; i++) {
        const hb_workload_verdict *workload = &verdict->workloads[i];
        if (hb_experiment_wants_charts(workload->experiment) && workload->bit_count > 1 &&
            is_like_the_packages(workload) == like_the_packages) {
            HB_PUSH(arena, rows, row_count, workload);
        }
    }
    const size_t charts = (row_count + ROWS_PER_CHART - 1) / ROWS_PER_CHART;
    for (size_t chart = 0; chart < charts; chart++) {
        const size_t first = chart * row_count / charts;
        draw_overview(
            &(overview){arena, section, rows + first, (chart + 1) * row_count / charts - first});
    }
}

void hb_verdict_draw(hb_arena *arena, hb_section *section, const hb_lph_verdict *verdict)
{
    const hb_state_rule *rule = &verdict->rule;
    if (rule->circuits > 1 && hb_experiment_wants_charts(rule->workloads[0]->experiment)) {
        draw_rule(arena, section, rule);
    }
    draw_overviews(arena, section, verdict, true);
    draw_overviews(arena, section, verdict, false);
}
