/* Covering LSH (Pagh, arXiv 1507.03225).
 *
 * 1. Each position i draws a non-zero vector m(i) of r + 1 bits.
 * 2. There is a table for each non-zero v of r + 1 bits. Its mask keeps the positions where
 *    m(i) & v has an odd number of ones, and an item's key is its bits under that mask.
 * 3. The candidates for a query are the items that have its key in some table.
 *
 * For any r vectors, some v gives even parity with all of them. That mask drops every position in
 * which a pair within r differs, so the pair meets in that table: there is no false negative.
 *
 * - The first 2^(j+1) - 1 masks cover radius j, so one index serves every smaller radius.
 * - With b `partitions` of the positions into blocks, some block holds at most r / b of a pair's
 *   differences. So each block has masks of its own, and covers only that much.
 * - With `replication` t, a position draws t vectors of t * r + 1 bits, and is kept if any of them
 *   has odd parity.
 *
 * The parameters, and the choice of their defaults, are in covering/params.c. */
#include "algorithms/hamming/covering/params.h"
#include "algorithms/hamming/covering/transform.h"
#include "algorithms/support/hamming/keyed_methods.h"
#include "algorithms/support/hamming/masks.h"

enum { FEW_TABLES = 64 };

typedef struct {
    hb_keyed_index keyed;
    hb_covering_family family;
    uint32_t block_cells;  /* the values of v, with zero */
    uint32_t *table_cells; /* by table: its block * block_cells + its v */
    uint64_t *masks;       /* by table; NULL if the keys come from the transform */
    hb_projection transform;
} covering_index;

/* Pagh's rule. */
static bool mask_keeps(uint32_t v, const hb_covering_position *position)
{
    for (uint32_t copy = 0; copy < position->copies; copy++) {
        if (__builtin_parity(position->m[copy] & v)) {
            return true;
        }
    }
    return false;
}

static bool write_masks(covering_index *index, const hb_covering_draw *draw)
{
    const hb_items *items = &index->keyed.problem->items;
    const size_t tables = (size_t)hb_covering_tables(index->family);
    index->masks = hb_allocate_zeroed(index->keyed.allocator, tables, items->row_bytes);
    for (uint32_t i = 0; index->masks && i < items->bits; i++) {
        const hb_covering_position position = hb_covering_draw_position(draw, i);
        for (size_t table = 0; table < tables; table++) {
            const uint32_t block = index->table_cells[table] / index->block_cells;
            const uint32_t v = index->table_cells[table] % index->block_cells;
            if (block == position.block && mask_keeps(v, &position)) {
                hb_mask_keep(index->masks, items, table, i);
            }
        }
    }
    return index->masks != NULL;
}

/* Only for codes with few tables is it quicker to apply each mask than to transform. */
static bool applies_masks(const hb_items *items, hb_covering_family family)
{
    return items->kind == HB_ITEMS_CODES && hb_covering_tables(family) <= FEW_TABLES;
}

static bool draw_masks(covering_index *index, const hb_build *build)
{
    hb_covering_draw draw;
    const hb_projection_plan plan = hb_covering_transform_plan(index->family, &draw);
    const bool drawn = hb_covering_draw_open(&draw, index->family, build) &&
                       (applies_masks(&build->problem->items, index->family)
                            ? write_masks(index, &draw)
                            : hb_projection_build(&index->transform, &plan, build));
    hb_covering_draw_close(&draw, build->allocator);
    return drawn;
}

static void hash(const hb_keyed_index *keyed, const hb_items *items, uint32_t row, uint32_t *keys,
                 uint32_t *scratch)
{
    const covering_index *index = (const covering_index *)keyed;
    const uint32_t tables = keyed->buckets.shape.tables;
    if (index->masks) {
        hb_masked_keys(index->masks, tables, items, row, keys);
        return;
    }
    const uint32_t block_cells = index->block_cells;
    hb_covering_transform(&index->transform, block_cells, items, row, scratch);
    for (uint32_t table = 0; table < tables; table++) {
        keys[table] = hb_covering_key(scratch, block_cells, index->table_cells[table]);
    }
}

/* How many of a block's masks cover every radius below `levels`. */
static uint32_t masks_covering(const covering_index *index, uint32_t levels)
{
    return levels == 0 ? 0 : (UINT32_C(2) << (index->family.replication * (levels - 1))) - 1;
}

/* Puts the tables in the order in which a growing radius needs them. */
static bool order_tables(covering_index *index, uint32_t tables)
{
    uint32_t *next = hb_allocate(index->keyed.allocator, tables, sizeof *next);
    index->table_cells = next;
    for (uint32_t level = 0; next && level <= index->family.block_radius; level++) {
        for (uint32_t block = 0; block < index->family.partitions; block++) {
            for (uint32_t v = masks_covering(index, level); v < masks_covering(index, level + 1);) {
                *next++ = block * index->block_cells + ++v;
            }
        }
    }
    return index->table_cells != NULL;
}

/* How many tables cover every distance below `radius`. With b blocks, distance b * s + a needs the
 * first a + 1 of them covered to s, and the rest to s - 1. */
static uint32_t tables_below(const covering_index *index, uint64_t radius)
{
    const uint32_t blocks = index->family.partitions;
    const uint32_t steps = hb_least(radius, hb_covering_reach(index->family) + 1);
    const uint32_t levels = steps / blocks, deeper = steps % blocks;
    return (blocks - deeper) * masks_covering(index, levels) +
           (deeper > 0 ? deeper * masks_covering(index, levels + 1) : 0);
}

static void probe(const hb_keyed_index *keyed, hb_probing *search, uint32_t from, uint32_t to)
{
    const covering_index *index = (const covering_index *)keyed;
    hb_probe_tables(search, tables_below(index, from), tables_below(index, (uint64_t)to + 1));
}

static bool fill(hb_keyed_index *keyed, const hb_build *build, hb_error *error)
{
    covering_index *index = (covering_index *)keyed;
    index->family = hb_covering_family_of(build->problem, build->params);
    const double tables = hb_covering_tables(index->family);
    if (tables > HB_MAX_TABLES) {
        return hb_fail(error, HB_ERROR_MEMORY,
                       "%.3g tables cannot be held; raise \"partitions\" or leave it out", tables);
    }
    index->block_cells = UINT32_C(1) << (uint32_t)hb_covering_vector_bits(index->family);
    if (!order_tables(index, (uint32_t)tables) || !draw_masks(index, build)) {
        return hb_fail_memory(error);
    }
    keyed->scratch_cells = index->transform.cells;
    keyed->is_certain = true;
    keyed->reach = hb_least(hb_covering_reach(index->family), build->problem->items.bits);
    return hb_keyed_index_fill(keyed, (uint32_t)tables, 0, build, error);
}

static void release(hb_keyed_index *keyed)
{
    covering_index *index = (covering_index *)keyed;
    hb_projection_free(&index->transform, keyed->allocator);
    hb_release(keyed->allocator, index->masks);
    hb_release(keyed->allocator, index->table_cells);
}

static const hb_keying keying = {sizeof(covering_index), fill, hash, probe, release, NULL};

static double predict_recall(const hb_problem *problem, const hb_value *params, double distance)
{
    return problem->goal.kind == HB_GOAL_LADDER
               ? -1
               : hb_covering_recall(hb_covering_family_of(problem, params), problem->items.bits,
                                    (uint32_t)distance);
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    const hb_items *items = &problem->items;
    const hb_covering_family family = hb_covering_family_of(problem, params);
    const hb_projection_plan plan = hb_covering_transform_plan(family, NULL);
    const double tables = hb_covering_tables(family);
    return sizeof(covering_index) + hb_keyed_index_bytes(items, tables, 0) +
           tables * sizeof(uint32_t) +
           (applies_masks(items, family) ? tables * items->row_bytes
                                         : hb_projection_bytes(items, &plan));
}

const hb_algorithm hb_hamming_covering = {
    .version = HB_ALGORITHM_VERSION,
    .name = "hamming-covering",
    .summary = "Pagh's covering LSH: correlated masks that miss nothing within the radius",
    .space = HB_SPACE_HAMMING,
    .role = HB_ROLE_RIVAL,
    .counterpart = "hamming-classical",
    .title = "covering LSH",
    .guarantees = HB_NO_FALSE_NEGATIVES,
    .params = hb_covering_params,
    .param_count = HB_COVERING_PARAM_COUNT,
    .resolve = hb_covering_resolve,
    .estimate_bytes = estimate_bytes,
    .predict_recall = predict_recall,
    HB_KEYED_INDEX_MEMBERS,
};
