#include "harness/tasks/scalar/stream.h"

#include "hashbench/random.h"

/* Generators use the streams from 0 up. */
#define SHUFFLE_STREAM UINT64_MAX

hb_scalar_stream hb_stream_of(const hb_dataset *dataset, hb_precision precision)
{
    const hb_part part = precision == HB_PRECISION_DOUBLE ? HB_PART_ITEMS : HB_PART_LONG_SCALARS;
    return (hb_scalar_stream){precision, dataset->shape.count, dataset->parts[part].data, NULL};
}

typedef struct {
    const hb_scalar_stream *stream;
    int direction;
} sorting;

static int compare_rows(const void *left, const void *right, void *context)
{
    const sorting *by = context;
    const uint32_t rows[2] = {*(const uint32_t *)left, *(const uint32_t *)right};
    const int order =
        hb_scalar_compare(hb_stream_wide(by->stream, rows[0]), hb_stream_wide(by->stream, rows[1]));
    return order ? by->direction * order : (rows[0] > rows[1]) - (rows[0] < rows[1]);
}

static void order_rows(const hb_scalar_stream *stream, hb_stream_order order, uint64_t seed,
                       uint32_t *rows)
{
    if (order == HB_ORDER_SHUFFLED) {
        hb_random random = hb_random_stream(seed, SHUFFLE_STREAM);
        hb_random_permutation(&random, rows, stream->count);
        return;
    }
    for (uint32_t row = 0; row < stream->count; row++) {
        rows[row] = row;
    }
    sorting by = {stream, order == HB_ORDER_ASCENDING ? 1 : -1};
    qsort_r(rows, stream->count, sizeof *rows, compare_rows, &by);
}

/* The values are copied, so that every order is read from end to end while it is timed. */
bool hb_stream_reorder(hb_scalar_stream *stream, hb_stream_order order, uint64_t seed,
                       hb_error *error)
{
    if (order == HB_ORDER_GIVEN || stream->count == 0) {
        return true;
    }
    const size_t bytes =
        stream->precision == HB_PRECISION_DOUBLE ? sizeof(hb_complex) : sizeof(hb_long_complex);
    uint32_t *rows = calloc(stream->count, sizeof *rows);
    char *values = calloc(stream->count, bytes);
    if (!rows || !values) {
        free(rows);
        free(values);
        return hb_fail_memory(error);
    }
    order_rows(stream, order, seed, rows);
    for (size_t position = 0; position < stream->count; position++) {
        memcpy(values + position * bytes, (const char *)stream->values + rows[position] * bytes,
               bytes);
    }
    stream->values = values;
    stream->rows = rows;
    return true;
}

void hb_stream_close(hb_scalar_stream *stream)
{
    if (stream->rows) {
        free((void *)stream->values);
        free(stream->rows);
    }
    *stream = (hb_scalar_stream){0};
}
