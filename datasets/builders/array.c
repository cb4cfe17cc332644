#include "datasets/builders/array.h"

#include <math.h>

bool hb_array_check_shape(const hb_array *array, uint64_t available, hb_error *error)
{
    if (array->rows == 0 || array->columns == 0) {
        return hb_fail_input(error, "holds no data");
    }
    if (array->rows > HB_MAX_ROWS || array->columns > HB_MAX_COLUMNS ||
        array->rows * array->columns * array->size > HB_MAX_ARRAY_BYTES) {
        return hb_fail_input(error,
                             "claims %" PRIu64 " rows of %" PRIu64 " numbers, past the limit of %d "
                             "rows, %d columns or %d GiB",
                             array->rows, array->columns, HB_MAX_ROWS, HB_MAX_COLUMNS,
                             (int)(HB_MAX_ARRAY_BYTES >> 30));
    }
    if (array->rows * array->columns * array->size > available) {
        return hb_fail_input(error,
                             "claims %" PRIu64 " rows of %" PRIu64
                             " numbers, but holds fewer; it is "
                             "truncated or damaged",
                             array->rows, array->columns);
    }
    return true;
}

void hb_array_to_native(hb_array *array, bool is_big_endian)
{
    if (array->size == 1 || is_big_endian == (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)) {
        return;
    }
    for (size_t start = 0; start + array->size <= array->bytes.size; start += array->size) {
        char *low = array->bytes.data + start;
        for (char *high = low + array->size - 1; low < high; low++, high--) {
            const char byte = *low;
            *low = *high;
            *high = byte;
        }
    }
}

bool hb_array_read(hb_array *array, hb_input *input, bool is_big_endian, hb_error *error)
{
    if (!hb_array_check_shape(array, hb_input_size_bound(input), error)) {
        return false;
    }
    const size_t size = array->rows * array->columns * array->size;
    if (!hb_input_append(input, size + 1, &array->bytes, error) ||
        !hb_array_check_shape(array, array->bytes.size, error)) {
        return false;
    }
    if (array->bytes.size > size) {
        return hb_fail_input(error, "holds more than the %" PRIu64 " rows that its header claims",
                             array->rows);
    }
    hb_array_to_native(array, is_big_endian);
    return true;
}

static bool widen_to_doubles(hb_array *array)
{
    hb_buffer wide = {0};
    const size_t count = array->rows * array->columns;
    double *values = hb_buffer_extend(&wide, count * sizeof *values);
    if (!values) {
        return false;
    }
    hb_array_get(array, 0, count, values);
    hb_buffer_free(&array->bytes);
    *array = (hb_array){wide, HB_FLOAT, sizeof *values, array->rows, array->columns};
    return true;
}

bool hb_array_append(hb_array *array, const double *row)
{
    if (array->rows == 0) {
        array->kind = HB_SIGNED;
        array->size = sizeof(int16_t);
    }
    for (size_t i = 0; array->kind == HB_SIGNED && i < array->columns; i++) {
        const bool fits = fabs(row[i]) <= INT16_MAX && row[i] == (int16_t)row[i];
        if (!fits && !widen_to_doubles(array)) {
            return false;
        }
    }
    array->rows++;
    if (array->kind == HB_FLOAT) {
        return hb_buffer_append(&array->bytes, row, array->columns * sizeof *row);
    }
    int16_t *narrow = hb_buffer_extend(&array->bytes, array->columns * sizeof *narrow);
    for (size_t i = 0; narrow && i < array->columns; i++) {
        narrow[i] = (int16_t)row[i];
    }
    return narrow != NULL;
}

static double half_to_double(uint16_t half)
{
    const int exponent = half >> 10 & 0x1f;
    const int fraction = half & 0x3ff;
    const double magnitude = exponent == 0x1f ? NAN
                             : exponent == 0  ? ldexp(fraction, -24)
                                              : ldexp(0x400 + fraction, exponent - 25);
    return half & 0x8000 ? -magnitude : magnitude;
}

static double unsigned_at(const void *data, size_t size, size_t i)
{
    return size == 1   ? ((const uint8_t *)data)[i]
           : size == 2 ? ((const uint16_t *)data)[i]
           : size == 4 ? ((const uint32_t *)data)[i]
                       : (double)((const uint64_t *)data)[i];
}

static double signed_at(const void *data, size_t size, size_t i)
{
    return size == 1   ? (double)((const int8_t *)data)[i]
           : size == 2 ? ((const int16_t *)data)[i]
           : size == 4 ? ((const int32_t *)data)[i]
                       : (double)((const int64_t *)data)[i];
}

static double float_at(const void *data, size_t size, size_t i)
{
    return size == 2   ? half_to_double(((const uint16_t *)data)[i])
           : size == 4 ? ((const float *)data)[i]
                       : ((const double *)data)[i];
}

void hb_array_get(const hb_array *array, size_t first, size_t count, double *values)
{
    const void *data = hb_buffer_text(&array->bytes) + first * array->size;
    const hb_number_kind kind = array->kind;
    const size_t size = array->size;
    for (size_t i = 0; i < count; i++) {
        values[i] = kind == HB_FLOAT    ? float_at(data, size, i)
                    : kind == HB_SIGNED ? signed_at(data, size, i)
                                        : unsigned_at(data, size, i);
    }
}
