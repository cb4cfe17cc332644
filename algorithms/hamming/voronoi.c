/* Hashing that is learnt from the data (Pauleve, Jegou and Amsaleg 2010, "k-means LSH"; FAISS calls
 * it an inverted file). The codes are clustered, and a code's bucket is its nearest centre: its
 * Voronoi cell. A query scans the cells of the `probes` centres nearest to it.
 *
 * It guarantees nothing. It gains where codes are clustered or their bits correlated, and a cell's
 * codes lie side by side, so a query streams through memory where bit sampling jumps about. */
#include <math.h>

#include "algorithms/hamming/voronoi/cells.h"
#include "algorithms/support/memory.h"
#include "algorithms/support/topk.h"

enum { CELLS, ROUNDS, PROBES };

enum {
    CELLS_PER_ROOT = 2,
    STEPS_ACROSS_A_CODE = 48,
    RUN = 1024,
    LINE_BYTES = 64,
    MOST_PREFETCHED_BYTES = 4096
};

static const hb_param voronoi_params[] = {
    [CELLS] = {.name = "cells",
               .minimum = 1,
               .maximum = HB_KEY_POSITIONS,
               .when_unset = "twice the square root of the number of items",
               .help = "Clusters into which the codes are divided"},
    [ROUNDS] = {.name = "rounds",
                .fallback = 4,
                .maximum = 100,
                .help = "Times that the centres are moved towards their members; 0 leaves them at "
                        "random items"},
    [PROBES] = {.name = "probes",
                .fallback = 32,
                .minimum = 1,
                .maximum = HB_KEY_POSITIONS,
                .query_time = true,
                .help =
                    "Cells that a query scans, nearest first; all of them give the exact answer"},
};

typedef struct {
    const hb_problem *problem;
    hb_allocator *allocator;
    hb_cells cells;
    hb_code_tiles codes; /* in the order of the cells' rows */
} voronoi_index;

typedef struct {
    const voronoi_index *index;
    hb_allocator *allocator;
    const hb_hamming_kernels *kernels;
    uint32_t *keys, *near_keys;
    hb_topk probed, found;
    const uint64_t *query;
    uint32_t own_row;
    bool has_met_own_row;
} voronoi_cursor;

/* Copies the keys of at most this distance to `near_keys`, and returns their number. */
static size_t keep_near(const voronoi_cursor *cursor, size_t count, uint32_t distance)
{
    const uint32_t limit = (distance + 1) << HB_KEY_POSITION_BITS;
    return cursor->kernels->untag_rows(cursor->keys, count, 0, limit, cursor->near_keys);
}

/* Keeps the keys within a distance that grows from `*distance` until it holds `wanted` of them, or
 * reaches `limit`. A few such passes cost less than ranking all the keys. */
static size_t keep_nearest(const voronoi_cursor *cursor, size_t count, size_t wanted,
                           uint32_t *distance, uint32_t limit)
{
    const uint32_t step = 1 + cursor->index->problem->items.bits / STEPS_ACROSS_A_CODE;
    size_t kept = 0;
    do {
        *distance = hb_least(*distance + step, limit);
        kept = keep_near(cursor, count, *distance);
    } while (kept < wanted && *distance < limit);
    return kept;
}

static void choose_cells(voronoi_cursor *cursor)
{
    const hb_code_tiles *centres = &cursor->index->cells.centres;
    const hb_code_scan scan = hb_code_tiles_scan(centres, 0, centres->count, cursor->query);
    const size_t padded = hb_code_tiles_padded(centres->count);
    const size_t wanted = cursor->probed.capacity + padded - centres->count;
    uint32_t distance = cursor->kernels->code_keys(&scan, cursor->keys) >> HB_KEY_POSITION_BITS;
    const size_t count =
        keep_nearest(cursor, padded, wanted, &distance, cursor->index->problem->items.bits);
    hb_topk_clear(&cursor->probed);
    for (size_t i = 0; i < count; i++) {
        const uint32_t cell = cursor->near_keys[i] % HB_KEY_POSITIONS;
        if (cell < centres->count) {
            hb_topk_offer(&cursor->probed, cursor->near_keys[i], cell);
        }
    }
    hb_topk_sort(&cursor->probed);
}

/* A run of whole tiles, of which the first and the last may also hold codes of other cells. */
typedef struct {
    uint32_t first;      /* the position of its first code */
    uint32_t start, end; /* the positions of the cell */
} run;

static void offer_near(voronoi_cursor *cursor, run codes, size_t count, uint32_t least_distance)
{
    const uint32_t *rows = cursor->index->cells.rows;
    for (size_t i = 0; i < count; i++) {
        const uint32_t distance = cursor->near_keys[i] >> HB_KEY_POSITION_BITS;
        const uint32_t at = codes.first + cursor->near_keys[i] % HB_KEY_POSITIONS;
        if (at < codes.start || at >= codes.end || distance < least_distance) {
            continue;
        }
        if (rows[at] == cursor->own_row) {
            cursor->has_met_own_row = true;
        } else {
            hb_topk_offer(&cursor->found, distance, rows[at]);
        }
    }
}

static void scan_run(voronoi_cursor *cursor, run codes, uint32_t radius)
{
    const hb_topk *found = &cursor->found;
    const hb_code_scan scan =
        hb_code_tiles_scan(&cursor->index->codes, codes.first,
                           hb_least((uint64_t)codes.first + RUN, codes.end), cursor->query);
    const size_t count = scan.count * HB_CODE_TILE_ROWS;
    uint32_t least = cursor->kernels->code_keys(&scan, cursor->keys) >> HB_KEY_POSITION_BITS;
    /* Offering the nearest first sets a bound that keeps most of the others out. */
    if (found->count == 0 && found->capacity < count && least < radius) {
        uint32_t reach = least;
        offer_near(cursor, codes, keep_nearest(cursor, count, found->capacity + 1, &reach, radius),
                   least);
        least = reach + 1;
    }
    const uint32_t bound = hb_least(found->bound, radius);
    if (least <= bound) {
        offer_near(cursor, codes, keep_near(cursor, count, bound), least);
    }
}

static void scan_cell(voronoi_cursor *cursor, uint32_t start, uint32_t end)
{
    const hb_problem *problem = cursor->index->problem;
    const uint32_t radius = hb_least(hb_goal_farthest(&problem->goal), problem->items.bits);
    for (uint64_t first = start - start % HB_CODE_TILE_ROWS; first < end; first += RUN) {
        scan_run(cursor, (run){(uint32_t)first, start, end}, radius);
    }
}

static void prefetch_cell(const voronoi_index *index, uint32_t cell)
{
    const uint32_t start = index->cells.starts[cell];
    const uint32_t first = start - start % HB_CODE_TILE_ROWS;
    const char *codes = (const char *)hb_code_tiles_word(&index->codes, first, 0);
    const size_t bytes = hb_code_tiles_padded(index->cells.starts[cell + 1] - first) *
                         index->problem->items.row_bytes;
    for (size_t at = 0; at < bytes && at < MOST_PREFETCHED_BYTES; at += LINE_BYTES) {
        __builtin_prefetch(codes + at, 0, 2);
    }
}

static bool search(void *opaque, const hb_batch *batch, hb_error *error)
{
    (void)error;
    voronoi_cursor *cursor = opaque;
    const uint32_t *starts = cursor->index->cells.starts;
    for (uint32_t query = batch->first; query - batch->first < batch->count; query++) {
        cursor->query = hb_items_code(batch->queries, query);
        cursor->own_row = hb_batch_own_row(batch, query);
        cursor->has_met_own_row = false;
        choose_cells(cursor);
        hb_phase_end(batch->phases, HB_PHASE_HASH);

        uint32_t candidates = 0;
        hb_topk_clear(&cursor->found);
        for (uint32_t i = 0; i < cursor->probed.count; i++) {
            const uint32_t cell = cursor->probed.rows[i];
            if (i + 1 < cursor->probed.count) {
                prefetch_cell(cursor->index, cursor->probed.rows[i + 1]);
            }
            scan_cell(cursor, starts[cell], starts[cell + 1]);
            candidates += starts[cell + 1] - starts[cell];
        }
        hb_topk_sort(&cursor->found);
        batch->answer(batch, query,
                      (hb_answer){cursor->found.rows, cursor->found.count,
                                  candidates - cursor->has_met_own_row});
        hb_phase_end(batch->phases, HB_PHASE_RANK);
    }
    return true;
}

static void close_cursor(void *opaque)
{
    voronoi_cursor *cursor = opaque;
    hb_topk_close(&cursor->probed, cursor->allocator);
    hb_topk_close(&cursor->found, cursor->allocator);
    hb_release(cursor->allocator, cursor->keys);
    hb_release(cursor->allocator, cursor);
}

static void *open_cursor(const void *opaque, const hb_value *params, hb_allocator *allocator,
                         hb_error *error)
{
    const voronoi_index *index = opaque;
    const uint32_t cell_count = index->cells.centres.count;
    const size_t room = hb_code_tiles_padded(cell_count > RUN ? cell_count : RUN) + HB_CELL_PADDING;
    voronoi_cursor *cursor = hb_allocate(allocator, 1, sizeof *cursor);
    if (!cursor) {
        return hb_out_of_memory(error);
    }
    *cursor = (voronoi_cursor){index, allocator, hb_hamming_kernels_now(),
                               .keys = hb_allocate(allocator, 2 * room, sizeof(uint32_t))};
    const bool has_room =
        cursor->keys &&
        hb_topk_open(&cursor->probed, (uint32_t)params[PROBES].integer, cell_count, allocator) &&
        hb_topk_open(&cursor->found, index->problem->goal.k, index->problem->items.count,
                     allocator);
    if (!has_room) {
        return hb_abandon(cursor, close_cursor, error);
    }
    cursor->near_keys = cursor->keys + room;
    return cursor;
}

static void destroy(void *opaque)
{
    voronoi_index *index = opaque;
    hb_cells_close(&index->cells, index->allocator);
    hb_release(index->allocator, index->codes.words);
    hb_release(index->allocator, index);
}

static void *build_index(const hb_build *build, hb_error *error)
{
    const hb_items *items = &build->problem->items;
    voronoi_index *index = hb_allocate(build->allocator, 1, sizeof *index);
    if (!index) {
        return hb_out_of_memory(error);
    }
    *index = (voronoi_index){
        build->problem, build->allocator,
        .codes = hb_code_tiles_open(build->allocator, items->count, items->row_bytes)};
    if (!index->codes.words ||
        !hb_cells_learn(&index->cells, build, (uint32_t)build->params[CELLS].integer,
                        (uint32_t)build->params[ROUNDS].integer)) {
        return hb_abandon(index, destroy, error);
    }
    hb_phase_end(build->phases, HB_PHASE_HASH);
#pragma omp parallel for num_threads(build->threads) schedule(guided)
    for (uint32_t at = 0; at < items->count; at++) {
        hb_code_tiles_put(&index->codes, at, hb_items_code(items, index->cells.rows[at]));
    }
    hb_phase_end(build->phases, HB_PHASE_INDEX);
    return index;
}

static bool resolve(const hb_problem *problem, hb_value *params, char note[256], hb_error *error)
{
    (void)note;
    const hb_items *items = &problem->items;
    const uint32_t most_bits = (UINT32_MAX >> HB_KEY_POSITION_BITS) - 1;
    if (items->kind != HB_ITEMS_CODES || items->bits > most_bits || items->count == 0) {
        return hb_fail_input(error, "hamming-voronoi takes only binary codes, of up to %u bits",
                             most_bits);
    }
    if (!params[CELLS].is_set) {
        params[CELLS] = hb_value_integer(
            hb_least((uint64_t)(CELLS_PER_ROOT * sqrt(items->count)), HB_KEY_POSITIONS));
    }
    return hb_goal_refuse_ladder(&problem->goal, "hamming-voronoi", error);
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    const hb_items *items = &problem->items;
    const double entries =
        (double)items->count + hb_least((uint64_t)params[CELLS].integer, items->count);
    return sizeof(voronoi_index) + entries * (double)(items->row_bytes + sizeof(uint32_t));
}

const hb_algorithm hb_hamming_voronoi = {
    .version = HB_ALGORITHM_VERSION,
    .name = "hamming-voronoi",
    .summary = "Clusters the codes, and scans the clusters nearest to a query",
    .space = HB_SPACE_HAMMING,
    .title = "Voronoi hashing",
    .params = voronoi_params,
    .param_count = HB_COUNT(voronoi_params),
    .resolve = resolve,
    .estimate_bytes = estimate_bytes,
    .build = build_index,
    .destroy = destroy,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = close_cursor,
};
