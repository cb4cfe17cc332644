/* The verdict's overviews: a row for each workload, and within it a lane for each store. */
#include <math.h>

#include "plots/keys.h"
#include "plots/text.h"
#include "plots/verdict.h"

enum { ROWS_PER_CHART = 8, LONGEST_NAME = 36 };
/* The share of a row that its lanes take. */
#define LANES_HEIGHT 0.72

typedef struct {
    hb_pool *pool;
    hb_section *section;
    const hb_workload_verdict **rows;
    size_t row_count;
} overview;

typedef void (*lane_painter)(hb_pool *pool, hb_series *series, const hb_workload_verdict *workload,
                             const hb_contender *store, hb_estimate y);

static void paint_window(hb_pool *pool, hb_series *series, const hb_workload_verdict *workload,
                         const hb_contender *store, hb_estimate y)
{
    for (size_t first = 0; first < workload->bit_count; first++) {
        const size_t end = hb_verdict_run_end(workload, store->is_right, first);
        if (end > first) {
            /* Half a bit on each side keeps a single tolerance visible. */
            const double low = workload->bits[first] - 0.5;
            const double high = workload->bits[end - 1] + 0.5;
            hb_series_add(pool, series,
                          (hb_point){{(low + high) / 2, low, high, 2}, y, workload->name, NULL});
            first = end;
        }
    }
}

static void paint_bytes(hb_pool *pool, hb_series *series, const hb_workload_verdict *workload,
                        const hb_contender *store, hb_estimate y)
{
    hb_series_add(
        pool, series,
        (hb_point){hb_estimate_exact(store->at_best.bytes.mean), y, workload->name, NULL});
}

static void paint_time(hb_pool *pool, hb_series *series, const hb_workload_verdict *workload,
                       const hb_contender *store, hb_estimate y)
{
    const hb_estimate time =
        store == workload->lsh ? hb_estimate_exact(store->at_best.time.mean) : store->at_best.time;
    hb_series_add(pool, series, (hb_point){time, y, workload->name, NULL});
}

/* The stores that are right somewhere: the others would be empty lanes. */
static hb_keys list_lanes(const overview *view)
{
    hb_keys lanes = {0};
    for (size_t row = 0; row < view->row_count; row++) {
        const hb_workload_verdict *workload = view->rows[row];
        for (size_t i = 0; i < workload->store_count; i++) {
            if (hb_verdict_count(workload, workload->stores[i].is_right) > 0) {
                hb_keys_add(view->pool, &lanes, workload->stores[i].name);
            }
        }
    }
    return lanes;
}

static void paint(const overview *view, hb_chart *chart, hb_drawing drawing, lane_painter painter)
{
    hb_pool *pool = view->pool;
    const hb_keys lanes = list_lanes(view);
    hb_series **series = hb_pool_array(pool, lanes.count, sizeof *series);
    const char **names = hb_pool_array(pool, view->row_count, sizeof *names);
    for (size_t row = 0; row < view->row_count; row++) {
        const hb_workload_verdict *workload = view->rows[row];
        const size_t height = view->row_count - 1 - row;
        names[height] = hb_text_shorten(pool, workload->name, LONGEST_NAME);
        for (size_t i = 0; i < workload->store_count; i++) {
            const hb_contender *store = &workload->stores[i];
            const size_t lane = hb_keys_find(&lanes, store->name);
            if (lane == HB_NO_KEY) {
                continue;
            }
            if (!series[lane]) {
                series[lane] = hb_chart_add_series(pool, chart, store->name, store->label, drawing);
            }
            const double offset = LANES_HEIGHT * (0.5 - ((double)lane + 0.5) / (double)lanes.count);
            painter(pool, series[lane], workload, store,
                    hb_estimate_exact((double)height + offset));
        }
    }
    chart->y = (hb_axis){.label = "", .categories = names, .category_count = view->row_count};
}

static void draw_overview(const overview *view)
{
    hb_chart *windows = hb_section_add_chart(view->pool, view->section, "verdict-windows",
                                             "Where each store is right");
    windows->x = (hb_axis){.label = "region_bits (finer to the right)", .scale = HB_SCALE_LINEAR};
    windows->caption =
        "A bar joins neighbouring tolerances that were tried and right for every seed.";
    paint(view, windows, HB_DRAW_RANGES, paint_window);

    hb_chart *bytes = hb_section_add_chart(view->pool, view->section, "verdict-bytes",
                                           "Memory, each store at its best right setting");
    bytes->x = (hb_axis){.label = "total bytes, as a multiple of LSH's", .scale = HB_SCALE_LINEAR};
    paint(view, bytes, HB_DRAW_POINTS, paint_bytes);

    hb_chart *time = hb_section_add_chart(view->pool, view->section, "verdict-time",
                                          "Time, each store at its best right setting");
    time->x = (hb_axis){.label = "total time, as a multiple of LSH's", .scale = HB_SCALE_LINEAR};
    bytes->caption = time->caption = "A row is empty where LSH is never right.";
    paint(view, time, HB_DRAW_POINTS, paint_time);
}

void hb_verdict_draw(hb_pool *pool, hb_section *section, const hb_workload_verdict *workloads,
                     size_t count)
{
    const hb_workload_verdict **rows = NULL;
    size_t row_count = 0;
    for (size_t i = 0; i < count; i++) {
        if (hb_experiment_wants_charts(workloads[i].experiment) && workloads[i].bit_count > 1) {
            HB_PUSH(pool, rows, row_count, &workloads[i]);
        }
    }
    const size_t charts = (row_count + ROWS_PER_CHART - 1) / ROWS_PER_CHART;
    for (size_t chart = 0; chart < charts; chart++) {
        const size_t first = chart * row_count / charts;
        draw_overview(
            &(overview){pool, section, rows + first, (chart + 1) * row_count / charts - first});
    }
}
