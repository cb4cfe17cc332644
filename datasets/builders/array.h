/* A matrix of numbers as a file stores it, before it becomes vectors or codes. */
#ifndef HB_DATASETS_BUILDERS_ARRAY_H
#define HB_DATASETS_BUILDERS_ARRAY_H

#include "datasets/io/input.h"
#include "datasets/reading.h"

/* The letters are NumPy's. */
typedef enum {
    HB_BOOLEAN = 'b',
    HB_UNSIGNED = 'u',
    HB_SIGNED = 'i',
    HB_FLOAT = 'f'
} hb_number_kind;

/* Start from {0}, and free `bytes`. */
typedef struct hb_array {
    hb_buffer bytes; /* row by row, in the machine's byte order */
    hb_number_kind kind;
    size_t size; /* of one number */
    uint64_t rows, columns;
} hb_array;

/* Refuses a shape that is empty, past a limit, or more than `available` bytes. */
bool hb_array_check_shape(const hb_array *array, uint64_t available, hb_error *error);
void hb_array_to_native(hb_array *array, bool is_big_endian);
/* Checks the shape, and reads the rest of the file, which must hold just that many numbers. */
bool hb_array_read(hb_array *array, hb_input *input, bool is_big_endian, hb_error *error);
/* Appends `columns` numbers to an array that started empty, in as few bytes as they allow. */
bool hb_array_append(hb_array *array, const double *row);

/* Converts `count` numbers, from the one at `first` on, counting row by row. */
void hb_array_get(const hb_array *array, size_t first, size_t count, double *values);

static inline double hb_array_number(const hb_array *array, size_t index)
{
    double value = 0;
    hb_array_get(array, index, 1, &value);
    return value;
}

#endif
