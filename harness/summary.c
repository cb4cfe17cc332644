#include "harness/summary.h"

#include <math.h>
#include <xxhash.h>

#include "base/order.h"
#include "datasets/formats/formats.h"
#include "harness/measures/layout.h"

#define FEWEST_SAMPLED 15
/* The sample shrinks so that its scans read about this many bytes in all. */
#define SCAN_BUDGET_BYTES 1e9

#define MOST_LABELS 100
#define FEWEST_ROWS_A_LABEL 5
#define LEAST_AGREEMENT 0.7
/* The share of the errors of always guessing the commonest value that the nearest row must avoid.
 */
#define LEAST_GAIN 0.6

static hb_spread spread_of(double *values, size_t count)
{
    if (count == 0) {
        return (hb_spread){NAN, NAN, NAN, NAN, NAN, NAN};
    }
    qsort(values, count, sizeof *values, hb_order_doubles);
    double mean = 0;
    for (size_t i = 0; i < count; i++) {
        mean += values[i] / (double)count;
    }
    const size_t last = count - 1;
    return (hb_spread){
        values[0], values[last / 4], values[last / 2], values[last - last / 4], values[last], mean};
}

static double scalar_size(const hb_items *scalars, uint32_t row)
{
    const hb_long_complex *value = hb_items_row(scalars, row);
    return (double)fmaxl(fabsl(value->re), fabsl(value->im));
}

static hb_neighbour scalar_distance(hb_gauge *gauge, uint32_t query, uint32_t row)
{
    const hb_long_complex *a = hb_items_row(gauge->queries, query);
    const hb_long_complex *b = hb_items_row(gauge->items, row);
    const long double re = fabsl(a->re - b->re);
    const long double im = fabsl(a->im - b->im);
    return (hb_neighbour){re == 0 && im == 0 ? INFINITY : (double)(re > im ? re : im), .row = row};
}

/* No task searches among scalars, so this has only what a summary needs. */
static const hb_measure between_scalars = {
    .distance_name = "the larger difference of the parts, between unequal scalars",
    .size_unit = "in magnitude",
    .empty_name = "all zeros",
    .size = scalar_size,
    .distance = scalar_distance,
};

static XXH128_hash_t hash_item(const hb_measure *measure, const hb_items *items, uint32_t row)
{
    const hb_content content = hb_item_content(items, row);
    if (measure != &between_scalars) {
        return XXH3_128bits(content.bytes, content.size);
    }
    hb_long_complex value;
    memcpy(&value, content.bytes, sizeof value);
    if (value.re == 0) {
        memset(&value.re, 0, sizeof value.re); /* -0 is 0 */
    }
    if (value.im == 0) {
        memset(&value.im, 0, sizeof value.im);
    }
    return XXH3_128bits(&value, sizeof value);
}

static bool measure_items(const hb_items *items, hb_summary *summary)
{
    double *sizes = calloc(items->count, sizeof *sizes);
    XXH128_hash_t *hashes = calloc(items->count, sizeof *hashes);
    const bool has_room = sizes && hashes;
    if (has_room) {
        for (uint32_t row = 0; row < items->count; row++) {
            sizes[row] = summary->measure->size(items, row);
            hashes[row] = hash_item(summary->measure, items, row);
            summary->empty += sizes[row] == 0;
        }
        summary->size = spread_of(sizes, items->count);
        qsort(hashes, items->count, sizeof *hashes, XXH128_cmp);
        for (uint32_t i = 1; i < items->count; i++) {
            summary->duplicates += (uint32_t)XXH128_isEqual(hashes[i - 1], hashes[i]);
        }
    }
    free(sizes);
    free(hashes);
    return has_room;
}

/* A plain scan, since a measure's own search runs OpenMP. */
static hb_sampled_query find_neighbours(const hb_measure *measure, hb_gauge *gauge, uint32_t query)
{
    const hb_neighbour limit =
        measure->goals
            ? measure->goals->limit(&(hb_problem){*gauge->items, .goal.kind = HB_GOAL_NEAREST})
            : (hb_neighbour){.distance = INFINITY};
    double least[HB_SUMMARY_RANK];
    for (int rank = 0; rank < HB_SUMMARY_RANK; rank++) {
        least[rank] = INFINITY;
    }
    uint32_t nearest_row = 0;
    for (uint32_t row = 0; row < gauge->items->count; row++) {
        const hb_neighbour item = measure->distance(gauge, query, row);
        int rank = HB_SUMMARY_RANK - 1;
        if (item.distance >= least[rank] || !hb_is_within(item, limit) ||
            (gauge->queries == gauge->items && row == query)) {
            continue;
        }
        for (; rank > 0 && least[rank - 1] > item.distance; rank--) {
            least[rank] = least[rank - 1];
        }
        least[rank] = item.distance;
        nearest_row = rank == 0 ? row : nearest_row;
    }
    return (hb_sampled_query){query, nearest_row, least[0], least[HB_SUMMARY_RANK - 1]};
}

/* Where the items are their own queries, both are the same pointer. */
static bool take_sample(const hb_dataset *dataset, const hb_items *queries, const hb_items *items,
                        hb_summary *summary)
{
    const double bytes = (double)dataset->parts[HB_PART_ITEMS].size + 32.0 * items->count;
    const double affordable =
        fmin(fmax(SCAN_BUDGET_BYTES / bytes, FEWEST_SAMPLED), HB_MOST_SAMPLED);
    summary->sampled = (uint32_t)fmin(affordable, queries->count);
    hb_gauge gauge;
    const bool has_room = hb_gauge_open(&gauge, queries, items);
    for (uint64_t i = 0; has_room && i < summary->sampled; i++) {
        const uint64_t query = (2 * i + 1) * queries->count / (2 * (uint64_t)summary->sampled);
        summary->sample[i] = find_neighbours(summary->measure, &gauge, (uint32_t)query);
    }
    hb_gauge_close(&gauge);
    return has_room;
}

static void spread_distances(hb_summary *summary)
{
    double nearest[HB_MOST_SAMPLED];
    double tenth[HB_MOST_SAMPLED];
    uint32_t with_one = 0;
    uint32_t with_ten = 0;
    for (uint32_t i = 0; i < summary->sampled; i++) {
        nearest[with_one] = summary->sample[i].nearest;
        with_one += isfinite(nearest[with_one]);
        tenth[with_ten] = summary->sample[i].tenth;
        with_ten += isfinite(tenth[with_ten]);
    }
    summary->without_neighbour = summary->sampled - with_one;
    summary->nearest = spread_of(nearest, with_one);
    summary->tenth = spread_of(tenth, with_ten);
}

bool hb_summarise(const hb_dataset *dataset, hb_summary *summary, hb_error *error)
{
    const hb_spread none = spread_of(NULL, 0);
    const hb_data_shape *shape = &dataset->shape;
    const hb_measure *measure = hb_measure_of(dataset);
    *summary = (hb_summary){measure ? measure : &between_scalars, .size = none, .nearest = none,
                            .tenth = none};
    if (shape->kind == HB_DATA_CIRCUIT || shape->count == 0) {
        return true;
    }
    hb_items items = hb_dataset_items(dataset);
    if (!measure) {
        items.data = dataset->parts[HB_PART_LONG_SCALARS].data;
        items.row_bytes = sizeof(hb_long_complex);
    }
    const hb_items queries = hb_dataset_queries(dataset);
    if (!measure_items(&items, summary) ||
        !take_sample(dataset, shape->query_count > 0 ? &queries : &items, &items, summary)) {
        return hb_fail_memory(error);
    }
    spread_distances(summary);
    return true;
}

/* The share of sampled rows that their nearest row labels rightly, or 0 if chance comes close. */
static double label_agreement(const hb_dataset *dataset)
{
    const hb_data_shape *shape = &dataset->shape;
    if (shape->label_count < 2 || shape->label_count > MOST_LABELS ||
        shape->count < FEWEST_ROWS_A_LABEL * shape->label_count) {
        return 0;
    }
    const uint32_t *labels = (const uint32_t *)dataset->parts[HB_PART_ITEM_LABELS].data;
    uint32_t rows_by_label[MOST_LABELS] = {0};
    double commonest = 0;
    for (uint32_t row = 0; row < shape->count; row++) {
        commonest = fmax(commonest, (double)++rows_by_label[labels[row]] / shape->count);
    }
    const hb_items items = hb_dataset_items(dataset);
    hb_summary summary = {.measure = hb_measure_of(dataset)};
    if (!take_sample(dataset, &items, &items, &summary)) {
        return 0;
    }
    uint32_t agreeing = 0;
    for (uint32_t i = 0; i < summary.sampled; i++) {
        agreeing += labels[summary.sample[i].nearest_row] == labels[summary.sample[i].query];
    }
    const double agreement = (double)agreeing / summary.sampled;
    /* A column that is nearly constant, such as an image's corner, is easy to predict. */
    const bool beats_chance =
        commonest < 0.95 && agreement - commonest >= LEAST_GAIN * (1 - commonest);
    return beats_chance && agreement >= LEAST_AGREEMENT ? agreement : 0;
}

hb_label_hint hb_suggest_label_column(const hb_format *format, const hb_read_request *request,
                                      const hb_dataset *dataset)
{
    static const char *const columns[] = {"-1", "0"};
    hb_label_hint hint = {0};
    const int option = hb_format_option(format, "label_column");
    const bool may_hold_labels = format == &hb_format_text_table || format == &hb_format_npy;
    if (!may_hold_labels || request->options[option].is_set || dataset->shape.dimensions == 0 ||
        dataset->shape.label_count > 0) {
        return hint;
    }
    hb_value options[HB_MAX_PARAMS];
    memcpy(options, request->options, format->option_count * sizeof *options);
    for (size_t i = 0; i < HB_COUNT(columns) && !hint.column; i++) {
        options[option] = hb_value_text(columns[i]);
        const hb_read_request trial = {.path = request->path, .options = options};
        hb_dataset labelled = {0};
        hb_error ignored;
        const double agreement =
            hb_read_unadvised(format, &trial, &labelled, &ignored) ? label_agreement(&labelled) : 0;
        if (agreement > 0) {
            hint = (hb_label_hint){columns[i], labelled.shape.label_count, agreement};
        }
        hb_dataset_free(&labelled);
    }
    return hint;
}
