/* The HDF5 layouts of ann-benchmarks, VIBE and FLANN, with the ground truth that they ship. */
#include <math.h>

#include "datasets/builders/codes.h"
#include "datasets/builders/set_rows.h"
#include "datasets/builders/vectors.h"
#include "datasets/formats/hdf5/hdf5_file.h"

#define PAIRS_TO_COMPARE 100
/* Distances that were stored as shares of the length, in single precision, are this far off. */
#define STORED_PRECISION 1e-6

typedef enum { HAMMING, JACCARD, L1, OTHER_DISTANCE } distance_kind;

static const char *const distance_choices[] = {"hamming", "jaccard", "l1", NULL};

static const hb_param options[] = {
    {.name = "distance",
     .type = HB_PARAM_CHOICE,
     .choices = distance_choices,
     .when_unset = "the file's",
     .help =
         "Reads the rows as codes, sets or vectors. Ground truth for another distance is dropped."},
    {.name = "packed",
     .type = HB_PARAM_BOOLEAN,
     .when_unset = "detected",
     .help = "Under Hamming distance, whether a number holds several bits, not one."},
    HB_OPTION_AS_SETS,
    HB_OPTIONS_QUANTISE,
};

typedef struct {
    const char *rows[HB_SIDE_COUNT];
    const char *sizes[HB_SIDE_COUNT];
    const char *neighbours, *distances;
} layout_names;

static const layout_names ann_benchmarks = {
    {"train", "test"}, {"size_train", "size_test"}, "neighbors", "distances"};
static const layout_names flann = {
    {"dataset", "query"}, {"size_dataset", "size_query"}, "indices", "dists"};

typedef struct {
    hid_t file;
    const layout_names *names;
    hb_vectors vectors; /* the rows as stored, whatever they become */
    hb_array neighbours, distances;
} contents;

static bool load_arrays(contents *in, hb_error *error)
{
    in->names =
        hb_hdf5_has(in->file, ann_benchmarks.rows[HB_SIDE_ITEMS]) ? &ann_benchmarks : &flann;
    if (!hb_hdf5_has(in->file, in->names->rows[HB_SIDE_ITEMS])) {
        return hb_fail_input(
            error,
            "has neither \"train\" (ann-benchmarks, VIBE) nor \"dataset\" (FLANN) at its root");
    }
    hb_array *rows = in->vectors.values;
    return hb_hdf5_array(in->file, in->names->rows[HB_SIDE_ITEMS], &rows[HB_SIDE_ITEMS], error) &&
           (rows[HB_SIDE_ITEMS].rows > 0 || hb_fail_input(error, "holds no data")) &&
           hb_hdf5_array(in->file, in->names->rows[HB_SIDE_QUERIES], &rows[HB_SIDE_QUERIES],
                         error) &&
           hb_hdf5_array(in->file, in->names->neighbours, &in->neighbours, error) &&
           hb_hdf5_array(in->file, in->names->distances, &in->distances, error);
}

static uint32_t shipped_row(const contents *in, size_t index, uint64_t count)
{
    const double row = hb_array_number(&in->neighbours, index);
    return row >= 0 && row < (double)count ? (uint32_t)row : HB_NO_ITEM;
}

/* One vote: the distance that the file states for a query's nearest neighbour. */
static void vote(const contents *in, size_t query, size_t *votes)
{
    const hb_array *items = &in->vectors.values[HB_SIDE_ITEMS];
    const hb_array *queries = &in->vectors.values[HB_SIDE_QUERIES];
    const uint32_t row = shipped_row(in, query * in->neighbours.columns, items->rows);
    double hamming = 0;
    double l1 = 0;
    double squares = 0;
    for (size_t i = 0; row != HB_NO_ITEM && i < items->columns; i++) {
        const int a = (unsigned char)items->bytes.data[row * items->columns + i];
        const int b = (unsigned char)queries->bytes.data[query * items->columns + i];
        hamming += __builtin_popcount((unsigned)(a ^ b));
        l1 += abs(a - b);
        squares += (a - b) * (a - b);
    }
    const double stated = hb_array_number(&in->distances, query * in->distances.columns);
    votes[HAMMING] += stated == hamming;
    votes[L1] += stated == l1;
    votes[OTHER_DISTANCE] +=
        stated == squares || fabs(stated - sqrt(squares)) < STORED_PRECISION * stated;
}

/* FLANN stores no distance, and bytes may be packed bits (BRIEF) or components (SIFT). */
static distance_kind infer_distance(const contents *in)
{
    const hb_array *items = &in->vectors.values[HB_SIDE_ITEMS];
    const hb_array *queries = &in->vectors.values[HB_SIDE_QUERIES];
    if (items->size != 1) {
        return OTHER_DISTANCE;
    }
    size_t votes[OTHER_DISTANCE + 1] = {0};
    const bool is_comparable = queries->size == 1 && queries->columns == items->columns &&
                               in->neighbours.rows == queries->rows &&
                               in->distances.rows == queries->rows;
    for (size_t query = 0; is_comparable && query < queries->rows && query < PAIRS_TO_COMPARE;
         query++) {
        vote(in, query, votes);
    }
    const distance_kind rival = votes[L1] >= votes[OTHER_DISTANCE] ? L1 : OTHER_DISTANCE;
    return votes[rival] > votes[HAMMING] ? rival : HAMMING;
}

static distance_kind file_distance(const contents *in, const char *stated)
{
    if (*stated == '\0') {
        return hb_hdf5_has(in->file, in->names->sizes[HB_SIDE_ITEMS]) ? JACCARD
                                                                      : infer_distance(in);
    }
    return hb_is_one_of(stated, "hamming")                  ? HAMMING
           : hb_is_one_of(stated, "jaccard")                ? JACCARD
           : hb_is_one_of(stated, "l1 manhattan cityblock") ? L1
                                                            : OTHER_DISTANCE;
}

static bool is_packed(const contents *in, const hb_reading *reading)
{
    const hb_array *items = &in->vectors.values[HB_SIDE_ITEMS];
    const hb_value given = hb_reading_option(reading, "packed");
    if (items->kind == HB_BOOLEAN || items->kind == HB_FLOAT) {
        return false;
    }
    if (given.is_set) {
        return given.integer;
    }
    return in->names == &flann ||
           hb_is_one_of(hb_hdf5_attribute(in->file, "point_type").text, "binary");
}

static bool add_listed_sets(const hb_array *elements, const hb_array *sizes, hb_set_rows *rows,
                            hb_error *error)
{
    const uint64_t total = elements->rows * elements->columns;
    uint64_t at = 0;
    for (size_t row = 0; row < sizes->rows; row++) {
        const double size = hb_array_number(sizes, row * sizes->columns);
        if (!(size >= 0 && size <= (double)(total - at))) {
            return hb_fail_input(error,
                                 "the size %g of set %zu does not fit the %" PRIu64
                                 " elements; sizes are lengths, not offsets",
                                 size, row, total);
        }
        for (const uint64_t end = at + (uint64_t)size; at < end; at++) {
            const double element = hb_array_number(elements, at);
            if (!(element >= 0 && element < UINT32_MAX) || element != floor(element)) {
                return hb_fail_input(error,
                                     "set %zu holds %g, which is no whole number from 0 to %u", row,
                                     element, UINT32_MAX - 1);
            }
            hb_set_rows_add(rows, (uint32_t)element);
        }
        hb_set_rows_end(rows);
    }
    return at == total ||
           hb_fail_input(error,
                         "the sizes add up to %" PRIu64 ", but there are %" PRIu64 " elements", at,
                         total);
}

static bool add_dense_sets(const hb_array *array, hb_set_rows *rows, hb_error *error)
{
    for (size_t row = 0; row < array->rows; row++) {
        for (uint32_t column = 0; column < array->columns; column++) {
            const double value = hb_array_number(array, row * array->columns + column);
            if (value == 1) {
                hb_set_rows_add(rows, column);
            } else if (value != 0) {
                return hb_fail_input(
                    error,
                    "row %zu holds %g, but sets need zeros and ones, or an array of their sizes",
                    row, value);
            }
        }
        hb_set_rows_end(rows);
    }
    return true;
}

static bool add_sets(const contents *in, const hb_reading *reading, const hb_array *array,
                     hb_set_rows *rows)
{
    const char *name = in->names->sizes[reading->side];
    if (!hb_hdf5_has(in->file, name)) {
        return add_dense_sets(array, rows, reading->error);
    }
    hb_array sizes = {0};
    const bool done = hb_hdf5_array(in->file, name, &sizes, reading->error) &&
                      add_listed_sets(array, &sizes, rows, reading->error);
    hb_buffer_free(&sizes.bytes);
    return done;
}

static bool add_items(contents *in, hb_reading reading, distance_kind distance)
{
    if (distance == L1) {
        return hb_vectors_build(&reading, &in->vectors);
    }
    hb_set_rows rows[HB_SIDE_COUNT] = {0};
    bool done = true;
    for (reading.side = 0; done && reading.side < HB_SIDE_COUNT; reading.side++) {
        hb_array *array = &in->vectors.values[reading.side];
        done = array->rows == 0 ||
               (distance == JACCARD       ? add_sets(in, &reading, array, &rows[reading.side])
                : is_packed(in, &reading) ? hb_codes_add_words(&reading, array, false)
                                          : hb_codes_add_unpacked(&reading, array)) ||
               hb_fail_at(reading.error, "\"%s\"", in->names->rows[reading.side]);
    }
    done = done &&
           (distance == HAMMING || hb_set_rows_store_numbers(rows, reading.dataset, reading.error));
    hb_set_rows_free(rows);
    return done;
}

/* ann-benchmarks divides Hamming distances by the length, and the others do not. */
static double distance_scale(const contents *in, const hb_reading *reading)
{
    const hb_data_shape *shape = &reading->dataset->shape;
    bool has_fraction = false;
    for (size_t i = 0; i < in->distances.rows * in->distances.columns; i++) {
        const double stated = hb_array_number(&in->distances, i);
        if (stated > 1 && isfinite(stated)) {
            return 1;
        }
        has_fraction |= stated > 0 && stated < 1;
    }
    return shape->kind == HB_DATA_CODES && has_fraction ? shape->bits : 1;
}

static bool add_truth(const contents *in, const hb_reading *reading)
{
    hb_dataset *dataset = reading->dataset;
    const hb_array *neighbours = &in->neighbours;
    const bool has_distances = in->distances.rows > 0;
    if (neighbours->rows != dataset->shape.query_count ||
        (has_distances && (in->distances.rows != neighbours->rows ||
                           in->distances.columns != neighbours->columns))) {
        return hb_fail_input(
            reading->error,
            "\"%s\" and \"%s\" need one shape, with a row for each of the %u queries",
            in->names->neighbours, in->names->distances, dataset->shape.query_count);
    }
    const double scale = distance_scale(in, reading);
    dataset->shape.shipped_k = (uint32_t)neighbours->columns;
    for (size_t i = 0; i < neighbours->rows * neighbours->columns; i++) {
        const uint32_t row = shipped_row(in, i, dataset->shape.count);
        hb_buffer_append(&dataset->parts[HB_PART_SHIPPED_ROWS], &row, sizeof row);
        if (has_distances) {
            double distance = hb_array_number(&in->distances, i) * scale;
            if (scale > 1 && fabs(distance - round(distance)) < STORED_PRECISION * scale) {
                distance = round(distance);
            }
            hb_buffer_append(&dataset->parts[HB_PART_SHIPPED_DISTANCES], &distance,
                             sizeof distance);
        }
    }
    return true;
}

static bool convert(contents *in, const hb_reading *reading)
{
    const hb_hdf5_text stated = hb_hdf5_attribute(in->file, "distance");
    const hb_value given = hb_reading_option(reading, "distance");
    const distance_kind own = file_distance(in, stated.text);
    const distance_kind distance = given.is_set ? (distance_kind)given.integer : own;
    if (distance == OTHER_DISTANCE) {
        hb_reading_offer(reading, HB_OFFER_CHOICE, "L1 will do", "distance=l1");
        return hb_fail_input(reading->error,
                             "its distance is %s, and only Hamming, Jaccard and L1 are "
                             "measured",
                             *stated.text ? stated.text : "Euclidean or unknown");
    }
    if (distance != L1 && hb_vectors_are_quantised(reading)) {
        hb_reading_offer(reading, HB_OFFER_CHOICE, NULL, "distance=l1");
        return hb_fail_input(reading->error, "only vectors are quantised");
    }
    if (!given.is_set && *stated.text == '\0') {
        hb_reading_note(reading, "names no distance, and was read under %s; see `distance`",
                        distance_choices[distance]);
    }
    if (!add_items(in, *reading, distance)) {
        return false;
    }
    if (in->neighbours.rows > 0 && (distance != own || hb_vectors_are_quantised(reading))) {
        hb_reading_note(reading, "its ground truth is for another distance, and was dropped");
        return true;
    }
    return in->neighbours.rows == 0 || add_truth(in, reading);
}

static bool read_file(hb_reading *reading)
{
    if (reading->request->query_path) {
        return hb_fail_input(reading->error,
                             "an HDF5 file holds its own queries; leave out `queries`");
    }
    contents in = {.file = hb_hdf5_open(reading->path, reading->error)};
    if (in.file < 0) {
        return false;
    }
    const bool done = load_arrays(&in, reading->error) && convert(&in, reading);
    hb_hdf5_close(in.file);
    hb_vectors_free(&in.vectors);
    hb_buffer_free(&in.neighbours.bytes);
    hb_buffer_free(&in.distances.bytes);
    return done;
}

const hb_format hb_format_hdf5 = {
    .name = "hdf5",
    .summary = "Items, queries and ground truth in the layout of ann-benchmarks, VIBE or FLANN",
    .options = options,
    .option_count = HB_COUNT(options),
    .read_file = read_file,
};
