/* L1 distance between vectors of whole numbers: the sum of their absolute differences. */
#include "harness/measures/support/support.h"

static uint32_t components_apart(const hb_items *queries, uint32_t query, const hb_items *items,
                                 uint32_t row)
{
    uint32_t apart = 0;
    for (uint32_t dimension = 0; dimension < items->dimensions; dimension++) {
        const uint32_t a = hb_items_component(queries, query, dimension);
        const uint32_t b = hb_items_component(items, row, dimension);
        apart += a > b ? a - b : b - a;
    }
    return apart;
}

/* Compilers turn this, with a constant count, into sums of absolute differences. */
static inline __attribute__((always_inline)) uint32_t bytes_apart(const uint8_t *a,
                                                                  const uint8_t *b, int count)
{
    int sum = 0;
    for (int i = 0; i < count; i++) {
        sum += abs(a[i] - b[i]);
    }
    return (uint32_t)sum;
}

/* Gives up on a vector once it is beyond the bound. */
HB_CLONED static void measure_bytes(const uint8_t *query, const uint8_t *vectors,
                                    uint32_t row_bytes, uint32_t count, uint32_t bound,
                                    uint32_t *distances)
{
    enum { STRETCH = 256 };
    for (uint32_t i = 0; i < count; i++, vectors += row_bytes) {
        uint32_t sum = 0;
        uint32_t at = 0;
        for (; at + STRETCH <= row_bytes && sum <= bound; at += STRETCH) {
            sum += bytes_apart(query + at, vectors + at, STRETCH);
        }
        for (; at < row_bytes && sum <= bound; at += HB_VECTOR_PADDING) {
            sum += bytes_apart(query + at, vectors + at, HB_VECTOR_PADDING);
        }
        distances[i] = sum;
    }
}

static void measure_block(const hb_items *queries, uint32_t query, const hb_items *items,
                          uint32_t first, uint32_t count, uint32_t bound, uint32_t *distances)
{
    if (items->value_bytes == 1) {
        measure_bytes(hb_items_row(queries, query), hb_items_row(items, first), items->row_bytes,
                      count, bound, distances);
        return;
    }
    for (uint32_t i = 0; i < count; i++) {
        distances[i] = components_apart(queries, query, items, first + i);
    }
}

static hb_neighbour distance(hb_gauge *gauge, uint32_t query, uint32_t row)
{
    uint32_t apart = 0;
    measure_block(gauge->queries, query, gauge->items, row, 1, UINT32_MAX, &apart);
    return (hb_neighbour){.distance = apart, .row = row};
}

static double size(const hb_items *items, uint32_t row)
{
    uint32_t sum = 0;
    for (uint32_t dimension = 0; dimension < items->dimensions; dimension++) {
        sum += hb_items_component(items, row, dimension);
    }
    return sum;
}

static bool scan(const hb_exact_search *search)
{
    return hb_scan_rows(search, &(hb_row_scan){.measure = measure_block, .key = size});
}

static const hb_sample_shape shapes[] = {
    {"101 vectors of 19 components", 101, 19, .extent = 7, .spacing = 1, .is_basic = true},
    {"50 vectors of 3 components", 50, 3, .extent = 300, .spacing = 2},
    {"50 vectors of 5 components", 50, 5, .extent = 40, .spacing = 4},
    {0},
};

static hb_items lay_out(const hb_sample_shape *shape, const uint32_t *numbers, uint32_t count,
                        hb_allocator *memory)
{
    const uint32_t pads = (shape->width * shape->spacing - 1) / HB_VECTOR_PADDING + 1;
    hb_items items = {HB_ITEMS_VECTORS, count, .row_bytes = pads * HB_VECTOR_PADDING,
                      .dimensions = shape->width, .value_bytes = shape->spacing};
    char *data = hb_allocate_zeroed(memory, count, items.row_bytes);
    uint32_t *extents = hb_allocate(memory, shape->width, sizeof *extents);
    for (uint32_t i = 0; i < shape->width; i++) {
        extents[i] = hb_sample_extent(shape, i);
        items.bits += extents[i];
        for (size_t row = 0; row < count; row++) {
            void *vector = data + row * items.row_bytes;
            const uint32_t value = numbers[row * shape->width + i];
            if (items.value_bytes == 1) {
                ((uint8_t *)vector)[i] = (uint8_t)value;
            } else if (items.value_bytes == 2) {
                ((uint16_t *)vector)[i] = (uint16_t)value;
            } else {
                ((uint32_t *)vector)[i] = value;
            }
        }
    }
    items.data = data;
    items.extents = extents;
    return items;
}

const hb_measure hb_measure_l1 = {
    .name = "l1",
    .distance_name = "L1",
    .size_unit = "as a sum",
    .empty_name = "all zeros",
    .layout = HB_DATA_VECTORS,
    .space = HB_SPACE_HAMMING,
    .goals = &hb_whole_radius,
    .size = size,
    .distance = distance,
    .search = scan,
    .samples = &(const hb_sample_set){shapes, hb_whole_radius_samples, .reach = 8, lay_out},
};
