/* Vectors, transposed word by word in tiles, so that each SIMD word sums the differences of one
 * row and none is ever added across a register. Components wider than a byte are held in four. */
#include "algorithms/support/hamming/layout.h"

enum { BLOCK_BYTES = 24 << 10, BYTE_STEP = 8 };

static bool has_bytes(const hb_items *items)
{
    return items->value_bytes == 1;
}

static size_t step_count(const hb_items *items)
{
    return has_bytes(items) ? ((size_t)items->dimensions + BYTE_STEP - 1) / BYTE_STEP
                            : items->dimensions;
}

static size_t step_bytes(const hb_items *items)
{
    return has_bytes(items) ? BYTE_STEP : sizeof(uint32_t);
}

static size_t tile_bytes(const hb_items *items)
{
    return step_count(items) * step_bytes(items) * HB_TILE_ROWS;
}

static hb_block_shape shape(const hb_items *items)
{
    const uint32_t tiles =
        1 + hb_least(BLOCK_BYTES / (tile_bytes(items) + 1), items->count / HB_TILE_ROWS);
    return (hb_block_shape){tiles * HB_TILE_ROWS, tiles * tile_bytes(items),
                            step_count(items) * step_bytes(items) / sizeof(uint32_t)};
}

/* Writes a row's steps, `stride` steps apart. */
static void write_steps(const hb_items *items, uint32_t row, char *to, size_t stride)
{
    const size_t steps = step_count(items);
    if (has_bytes(items)) {
        const char *from = hb_items_row(items, row);
        for (size_t step = 0; step < steps; step++) {
            memcpy(to + step * stride * BYTE_STEP, from + step * BYTE_STEP, BYTE_STEP);
        }
        return;
    }
    for (uint32_t step = 0; step < steps; step++) {
        const uint32_t value = hb_items_component(items, row, step);
        memcpy(to + step * stride * sizeof value, &value, sizeof value);
    }
}

static void arrange(const hb_items *items, uint32_t first, void *block)
{
    const uint32_t rows = hb_least(items->count - first, shape(items).rows);
    for (uint32_t i = 0; i < rows; i++) {
        char *tile = (char *)block + i / HB_TILE_ROWS * tile_bytes(items);
        write_steps(items, first + i, tile + i % HB_TILE_ROWS * step_bytes(items), HB_TILE_ROWS);
    }
}

static void prepare(const hb_items *queries, uint32_t row, hb_scan_query *query)
{
    write_steps(queries, row, (char *)query->cells, 1);
}

static void scan(const hb_items *items, const void *block, uint32_t first, uint32_t rows,
                 hb_scan_query *queries, uint32_t query_count)
{
    const hb_hamming_kernels *kernels = hb_hamming_kernels_now();
    hb_tile_kernel *next_tile = has_bytes(items) ? kernels->scan_tiles_8 : kernels->scan_tiles_32;
    const size_t tiles = (rows + HB_TILE_ROWS - 1) / HB_TILE_ROWS;
    const size_t steps = step_count(items);
    const size_t bytes = tile_bytes(items);
    for (hb_scan_query *query = queries; query < queries + query_count; query++) {
        for (size_t tile = 0; tile < tiles && query->bound >= 0; tile++) {
            const hb_tile_scan rest = {(const char *)block + tile * bytes, tiles - tile, steps,
                                       query->cells, (uint32_t)query->bound};
            uint32_t distances[HB_TILE_ROWS];
            tile += next_tile(&rest, distances);
            const uint32_t start = (uint32_t)tile * HB_TILE_ROWS;
            for (uint32_t row = start; row < start + HB_TILE_ROWS && row < rows; row++) {
                hb_scan_offer(query, distances[row - start], first + row);
            }
        }
    }
}

const hb_row_layout hb_layout_tiles = {shape, arrange, prepare, scan};
