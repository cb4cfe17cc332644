#include "harness/tasks/matrix/measure.h"

#include <inttypes.h>
#include <math.h>

uint64_t hb_matrix_records(hb_matrix_store *store, hb_matrix matrix)
{
    hb_diagram_unmark(&store->diagram);
    return hb_matrix_mark(store, matrix);
}

static double distance(hb_long_complex value, hb_wide_complex expected)
{
    return fmax(fabs((double)(value.re - expected.re.head - expected.re.tail)),
                fabs((double)(value.im - expected.im.head - expected.im.tail)));
}

/* A block may lie both on and off the diagonal, so each case has its own mark. */
static double distance_from_identity(hb_matrix_store *store, hb_matrix block, bool is_on_diagonal)
{
    if (!hb_pool_mark(hb_matrix_pool(store, block), block / 2, is_on_diagonal)) {
        return 0;
    }
    if (hb_matrix_is_scalar(block)) {
        return distance(hb_matrix_value(store, block),
                        (hb_wide_complex){.re.head = is_on_diagonal});
    }
    double largest = 0;
    for (int i = 0; i < 4; i++) {
        largest = fmax(largest, distance_from_identity(store, hb_matrix_quadrants(store, block)[i],
                                                       is_on_diagonal && (i == 0 || i == 3)));
    }
    return largest;
}

double hb_matrix_distance_from_identity(hb_matrix_store *store, hb_matrix matrix)
{
    hb_diagram_unmark(&store->diagram);
    return distance_from_identity(store, matrix, true);
}

double hb_matrix_distance_in_column(const hb_matrix_store *store, uint32_t level, hb_matrix block,
                                    uint64_t column, const hb_wide_complex *expected)
{
    if (level-- == 0) {
        return distance(hb_matrix_value(store, block), *expected);
    }
    const hb_matrix *side = hb_matrix_quadrants(store, block) + (column >> level & 1);
    return fmax(hb_matrix_distance_in_column(store, level, side[0], column, expected),
                hb_matrix_distance_in_column(store, level, side[2], column,
                                             expected + ((size_t)1 << level)));
}

static void print_row(const hb_matrix_store *store, uint32_t level, hb_matrix block, uint64_t row,
                      uint64_t first_column, hb_buffer *out)
{
    if (block == store->zero[level]) {
        return;
    }
    if (level-- == 0) {
        hb_buffer_printf(out, "%" PRIu64 "\t%" PRIu64 "\t", row, first_column);
        hb_scalar_print(out, hb_matrix_value(store, block), store->diagram.precision);
        return;
    }
    const hb_matrix *half = hb_matrix_quadrants(store, block) + 2 * (row >> level & 1);
    print_row(store, level, half[0], row, first_column, out);
    print_row(store, level, half[1], row, first_column + (UINT64_C(1) << level), out);
}

void hb_matrix_print(const hb_matrix_store *store, hb_matrix matrix, hb_buffer *out)
{
    for (uint64_t row = 0; row < UINT64_C(1) << store->levels; row++) {
        print_row(store, store->levels, matrix, row, 0, out);
    }
}
