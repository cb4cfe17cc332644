#include "datasets/summary.h"

#include <math.h>
#include <xxhash.h>

#include "datasets/reading.h"

#define MOST_SAMPLED 200
#define FEWEST_SAMPLED 15
/* The sample shrinks so that its scans read about this many bytes in all. */
#define SCAN_BUDGET_BYTES 1e9

/* Small sets are alike by chance, and a set with ten such neighbours is in a crowd, not a copy. */
#define SET_COPY_DISTANCE 0.3
#define SMALLEST_COPIED_SET 10
#define LEAST_CROWD_DISTANCE 0.7

#define MOST_LABELS 100
#define FEWEST_ROWS_A_LABEL 5
#define LEAST_AGREEMENT 0.7
/* The share of the errors of always guessing the commonest value that the nearest row must avoid.
 */
#define LEAST_GAIN 0.6

typedef struct {
    const hb_dataset *dataset;
    hb_items items, queries;
    bool queries_are_items;
    uint8_t *is_member; /* sets: by element, of the current query */
} scan;

typedef struct {
    double distances[HB_SUMMARY_RANK]; /* ascending */
    uint32_t count;
    uint32_t nearest_row;
} neighbours;

static int compare_doubles(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

static hb_spread spread_of(double *values, size_t count)
{
    if (count == 0) {
        return (hb_spread){NAN, NAN, NAN, NAN, NAN, NAN};
    }
    qsort(values, count, sizeof *values, compare_doubles);
    double mean = 0;
    for (size_t i = 0; i < count; i++) {
        mean += values[i] / (double)count;
    }
    const size_t last = count - 1;
    return (hb_spread){
        values[0], values[last / 4], values[last / 2], values[last - last / 4], values[last], mean};
}

static const hb_long_complex *scalar_at(const hb_dataset *dataset, uint32_t row)
{
    return (const hb_long_complex *)dataset->parts[HB_PART_LONG_SCALARS].data + row;
}

static double hamming_distance(const hb_items *queries, uint32_t query, const hb_items *items,
                               uint32_t row)
{
    const uint64_t *a = hb_items_code(queries, query);
    const uint64_t *b = hb_items_code(items, row);
    uint32_t distance = 0;
    for (size_t word = 0; word < items->row_bytes / sizeof *a; word++) {
        distance += (uint32_t)__builtin_popcountll(a[word] ^ b[word]);
    }
    return distance;
}

static double l1_distance(const hb_items *queries, uint32_t query, const hb_items *items,
                          uint32_t row)
{
    const uint8_t *a = hb_items_row(queries, query);
    const uint8_t *b = hb_items_row(items, row);
    int64_t distance = 0;
    for (size_t start = 0; items->value_bytes == 1 && start < items->row_bytes;
         start += HB_VECTOR_PADDING) {
        int block = 0; /* a fixed length, which compilers vectorise */
        for (size_t i = 0; i < HB_VECTOR_PADDING; i++) {
            block += abs(a[start + i] - b[start + i]);
        }
        distance += block;
    }
    for (uint32_t i = 0; items->value_bytes > 1 && i < items->dimensions; i++) {
        distance += llabs((int64_t)hb_items_component(queries, query, i) -
                          hb_items_component(items, row, i));
    }
    return (double)distance;
}

static double jaccard_distance(const scan *all, uint32_t query, uint32_t row)
{
    const hb_set set = hb_items_set(&all->items, row);
    uint32_t shared = 0;
    for (uint32_t i = 0; i < set.size; i++) {
        shared += all->is_member[set.elements[i]];
    }
    const double united = (double)set.size + hb_items_set(&all->queries, query).size - shared;
    return shared > 0 ? 1 - shared / united : INFINITY;
}

static double scalar_distance(const hb_long_complex *a, const hb_long_complex *b)
{
    const long double re = fabsl(a->re - b->re);
    const long double im = fabsl(a->im - b->im);
    return re == 0 && im == 0 ? INFINITY : (double)(re > im ? re : im);
}

/* Infinite for what is no neighbour. */
static double distance_to(const scan *all, uint32_t query, uint32_t row)
{
    switch (all->dataset->shape.kind) {
    case HB_DATA_SETS:
        return jaccard_distance(all, query, row);
    case HB_DATA_CODES:
        return hamming_distance(&all->queries, query, &all->items, row);
    case HB_DATA_VECTORS:
        return l1_distance(&all->queries, query, &all->items, row);
    default:
        return scalar_distance(scalar_at(all->dataset, query), scalar_at(all->dataset, row));
    }
}

static void mark_members(const scan *all, uint32_t query, uint8_t mark)
{
    const hb_set set = all->is_member ? hb_items_set(&all->queries, query) : (hb_set){0};
    for (uint32_t i = 0; i < set.size; i++) {
        all->is_member[set.elements[i]] = mark;
    }
}

static neighbours find_neighbours(const scan *all, uint32_t query)
{
    neighbours found = {0};
    double bound = INFINITY;
    mark_members(all, query, 1);
    for (uint32_t row = 0; row < all->items.count; row++) {
        const double distance = distance_to(all, query, row);
        if (!(distance < bound) || (all->queries_are_items && row == query)) {
            continue;
        }
        found.count += found.count < HB_SUMMARY_RANK;
        uint32_t at = found.count - 1;
        for (; at > 0 && found.distances[at - 1] > distance; at--) {
            found.distances[at] = found.distances[at - 1];
        }
        found.distances[at] = distance;
        found.nearest_row = at == 0 ? row : found.nearest_row;
        bound = found.count == HB_SUMMARY_RANK ? found.distances[HB_SUMMARY_RANK - 1] : INFINITY;
    }
    mark_members(all, query, 0);
    return found;
}

static uint32_t sample_size(const scan *all)
{
    const double bytes = (double)all->dataset->parts[HB_PART_ITEMS].size + 32.0 * all->items.count;
    const double affordable = fmin(fmax(SCAN_BUDGET_BYTES / bytes, FEWEST_SAMPLED), MOST_SAMPLED);
    return (uint32_t)fmin(affordable, all->queries.count);
}

static uint32_t sampled_row(const scan *all, uint32_t index, uint32_t size)
{
    return (uint32_t)((2 * (uint64_t)index + 1) * all->queries.count / (2 * (uint64_t)size));
}

static bool is_copied_set(const scan *all, uint32_t query, const neighbours *found)
{
    return hb_items_set(&all->queries, query).size >= SMALLEST_COPIED_SET && found->count > 0 &&
           found->distances[0] <= SET_COPY_DISTANCE &&
           (found->count < HB_SUMMARY_RANK ||
            found->distances[HB_SUMMARY_RANK - 1] >= LEAST_CROWD_DISTANCE);
}

/* A quarter of the way to a typical tenth neighbour; short codes are alike by chance. */
static void count_copied_codes(const scan *all, const double *nearest, size_t count,
                               hb_summary *summary)
{
    summary->copy_distance = fmax(floor(summary->tenth.median / 4), all->items.bits >= 64 ? 2 : 0);
    for (size_t i = 0; i < count && summary->copy_distance > 0; i++) {
        summary->with_near_copy += nearest[i] <= summary->copy_distance;
    }
}

static void measure_neighbours(const scan *all, hb_summary *summary)
{
    double nearest[MOST_SAMPLED];
    double tenth[MOST_SAMPLED];
    size_t with_one = 0;
    size_t with_ten = 0;
    summary->sampled = sample_size(all);
    for (uint32_t i = 0; i < summary->sampled; i++) {
        const uint32_t query = sampled_row(all, i, summary->sampled);
        const neighbours found = find_neighbours(all, query);
        summary->with_near_copy += all->is_member && is_copied_set(all, query, &found);
        if (found.count > 0) {
            nearest[with_one++] = found.distances[0];
        }
        if (found.count == HB_SUMMARY_RANK) {
            tenth[with_ten++] = found.distances[HB_SUMMARY_RANK - 1];
        }
    }
    summary->without_neighbour = summary->sampled - (uint32_t)with_one;
    summary->nearest = spread_of(nearest, with_one);
    summary->tenth = spread_of(tenth, with_ten);
    summary->copy_distance = SET_COPY_DISTANCE;
    if (all->dataset->shape.kind == HB_DATA_CODES) {
        count_copied_codes(all, nearest, with_one, summary);
    }
}

static double size_of_item(const scan *all, uint32_t row)
{
    const hb_items *items = &all->items;
    uint64_t sum = 0;
    switch (all->dataset->shape.kind) {
    case HB_DATA_SETS:
        return hb_items_set(items, row).size;
    case HB_DATA_CODES:
        for (size_t word = 0; word < items->row_bytes / sizeof(uint64_t); word++) {
            sum += (uint64_t)__builtin_popcountll(hb_items_code(items, row)[word]);
        }
        return (double)sum;
    case HB_DATA_VECTORS:
        for (uint32_t i = 0; i < items->dimensions; i++) {
            sum += hb_items_component(items, row, i);
        }
        return (double)sum;
    default:
        return (double)fmaxl(fabsl(scalar_at(all->dataset, row)->re),
                             fabsl(scalar_at(all->dataset, row)->im));
    }
}

static XXH128_hash_t hash_item(const scan *all, uint32_t row)
{
    if (all->dataset->shape.kind == HB_DATA_SETS) {
        const hb_set set = hb_items_set(&all->items, row);
        return XXH3_128bits(set.elements, set.size * sizeof *set.elements);
    }
    if (all->dataset->shape.kind != HB_DATA_SCALARS) {
        return XXH3_128bits(hb_items_row(&all->items, row), all->items.row_bytes);
    }
    const hb_long_complex *value = scalar_at(all->dataset, row);
    hb_long_complex bytes;
    memcpy(&bytes, value, sizeof bytes);
    if (value->re == 0) {
        memset(&bytes.re, 0, sizeof bytes.re); /* -0 is 0 */
    }
    if (value->im == 0) {
        memset(&bytes.im, 0, sizeof bytes.im);
    }
    return XXH3_128bits(&bytes, sizeof bytes);
}

static void measure_items(const scan *all, double *sizes, XXH128_hash_t *hashes,
                          hb_summary *summary)
{
    const uint32_t count = all->items.count;
    for (uint32_t row = 0; row < count; row++) {
        sizes[row] = size_of_item(all, row);
        hashes[row] = hash_item(all, row);
        summary->empty += sizes[row] == 0;
    }
    summary->size = spread_of(sizes, count);
    qsort(hashes, count, sizeof *hashes, XXH128_cmp);
    for (uint32_t i = 1; i < count; i++) {
        summary->duplicates += (uint32_t)XXH128_isEqual(hashes[i - 1], hashes[i]);
    }
}

bool hb_summarise(const hb_dataset *dataset, hb_summary *summary, hb_error *error)
{
    const hb_spread none = spread_of(NULL, 0);
    *summary = (hb_summary){.size = none, .nearest = none, .tenth = none};
    const hb_data_shape *shape = &dataset->shape;
    if (shape->kind == HB_DATA_CIRCUIT || shape->count == 0) {
        return true;
    }
    const bool are_sets = shape->kind == HB_DATA_SETS;
    const scan all = {
        .dataset = dataset,
        .items = hb_dataset_items(dataset),
        .queries = shape->query_count > 0 ? hb_dataset_queries(dataset) : hb_dataset_items(dataset),
        .queries_are_items = shape->query_count == 0,
        .is_member = are_sets ? calloc((size_t)shape->universe + 1, 1) : NULL,
    };
    double *sizes = calloc(shape->count, sizeof *sizes);
    XXH128_hash_t *hashes = calloc(shape->count, sizeof *hashes);
    const bool has_room = sizes && hashes && (all.is_member || !are_sets);
    if (has_room) {
        measure_items(&all, sizes, hashes, summary);
        measure_neighbours(&all, summary);
    }
    free(sizes);
    free(hashes);
    free(all.is_member);
    return has_room || hb_fail_memory(error);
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
    const scan all = {dataset, hb_dataset_items(dataset), hb_dataset_items(dataset), true, NULL};
    const uint32_t size = sample_size(&all);
    uint32_t agreeing = 0;
    for (uint32_t i = 0; i < size; i++) {
        const uint32_t row = sampled_row(&all, i, size);
        agreeing += labels[find_neighbours(&all, row).nearest_row] == labels[row];
    }
    const double agreement = (double)agreeing / size;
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
    if (!may_hold_labels || request->options[option].is_set ||
        dataset->shape.kind != HB_DATA_VECTORS || dataset->shape.label_count > 0) {
        return hint;
    }
    hb_value options[HB_MAX_PARAMS];
    memcpy(options, request->options, format->option_count * sizeof *options);
    for (size_t i = 0; i < HB_COUNT(columns) && !hint.column; i++) {
        options[option] = hb_value_text(columns[i]);
        const hb_read_request trial = {.path = request->path, .options = options};
        hb_dataset labelled = {0};
        hb_error ignored;
        const double agreement = format->read(hb_reading_of(format, &trial, &labelled, &ignored))
                                     ? label_agreement(&labelled)
                                     : 0;
        if (agreement > 0) {
            hint = (hb_label_hint){columns[i], labelled.shape.label_count, agreement};
        }
        hb_dataset_free(&labelled);
    }
    return hint;
}
