/* Covering LSH (Pagh, arXiv 1507.03225). Each position i draws a non-zero vector m(i) of r + 1
 * bits, and mask v keeps the positions where m(i) & v has odd parity. Any r vectors are orthogonal
 * to some v, so a pair within r always meets in some table: there is no false negative.
 *
 * - The first 2^(j+1) - 1 masks cover radius j, so one index serves every smaller radius.
 * - With b partitions of the positions, some block holds at most r / b of a pair's differences.
 * - With replication t, a position draws t vectors of t * r + 1 bits, and any odd parity keeps it.
 * - One Walsh-Hadamard transform gives all keys of a block (Pham and Pagh, arXiv 1602.02620).
 *   Only for codes with few tables is it quicker to apply each mask. */
#include <math.h>

#include "algorithms/hamming/covering_family.h"
#include "algorithms/support/hamming/masks.h"
#include "algorithms/support/hamming/probing.h"
#include "algorithms/support/hamming/profile.h"
#include "algorithms/support/hamming/projection.h"

enum { RADIUS, PARTITIONS, REPLICATION, DRAW };
enum { BALANCED, INDEPENDENT };
enum { MOST_REPLICATION = 8, FEW_TABLES = 64 };

/* Where the task has no radius, the default finds a typical k-th neighbour this often. */
#define NEAREST_RECALL 0.99

static const hb_param covering_params[] = {
    [RADIUS] = {.name = "radius",
                .maximum = UINT32_MAX,
                .when_unset = "the task's, or enough for 99% recall at a typical k-th neighbour",
                .help = "No item within this distance is missed"},
    [PARTITIONS] = {.name = "partitions",
                    .minimum = 1,
                    .maximum = UINT32_MAX,
                    .when_unset = "the cheapest on a sample of the data",
                    .help = "Blocks of positions, each covering radius / partitions; more of them "
                            "mean fewer tables and more candidates"},
    [REPLICATION] = {.name = "replication",
                     .fallback = 1,
                     .minimum = 1,
                     .maximum = MOST_REPLICATION,
                     .help = "Parities joined in each mask; more of them mean denser masks and "
                             "many more tables, which suits small radii"},
    [DRAW] = {.name = "draw",
              .type = HB_PARAM_CHOICE,
              .choices = (const char *const[]){"balanced", "independent", NULL},
              .help = "Whether positions draw their vectors without replacement, which evens out "
                      "the masks, or independently, as published and always with replication"},
};

typedef struct {
    hb_keyed_index keyed;
    hb_covering_family family;
    uint32_t block_cells; /* 2^(bits of a vector): a block's masks, and the empty one */
    uint64_t *masks;      /* if they are applied one by one; else the projection is transformed */
    hb_projection projection;
    uint32_t *table_cells; /* where each table's mask lies among the cells, in probing order */
} covering_index;

static hb_covering_family family_of(const hb_problem *problem, const hb_value *params)
{
    hb_covering_family family = {
        .partitions = params[PARTITIONS].is_set ? (uint32_t)params[PARTITIONS].integer : 0,
        .replication = (uint32_t)params[REPLICATION].integer,
        .is_balanced = params[DRAW].integer == BALANCED && params[REPLICATION].integer == 1,
    };
    if (family.partitions > 0 && params[RADIUS].is_set) {
        family.block_radius =
            hb_least((uint64_t)params[RADIUS].integer, problem->items.bits) / family.partitions;
    }
    return family;
}

static bool resolve(const hb_problem *problem, hb_value *params, char note[256], hb_error *error)
{
    const hb_items *items = &problem->items;
    const bool has_radius = problem->goal.kind != HB_GOAL_NEAREST;
    if (has_radius && !params[RADIUS].is_set) {
        params[RADIUS] = hb_value_integer(problem->goal.radius);
    }
    if (has_radius && params[RADIUS].integer < problem->goal.radius) {
        return hb_fail_input(error,
                             "\"radius\" is %u, so the task's radius of %u would not be covered; "
                             "raise it or leave it out",
                             (uint32_t)params[RADIUS].integer, problem->goal.radius);
    }
    hb_covering_family family = family_of(problem, params);
    if (params[RADIUS].is_set) {
        family = hb_covering_choose(family, items, (uint32_t)params[RADIUS].integer, 1);
    } else {
        const uint32_t typical = hb_profile_radius(problem);
        family = hb_covering_choose(family, items, typical, NEAREST_RECALL);
        params[RADIUS] = hb_value_integer(hb_least(hb_covering_reach(family), items->bits));
        snprintf(note, 256,
                 "Three in four sampled items have their k-th neighbour within %u; neighbours "
                 "beyond the chosen radius of %u may be missed.",
                 typical, (uint32_t)params[RADIUS].integer);
    }
    params[PARTITIONS] = hb_value_integer(family.partitions);
    params[DRAW] = hb_value_integer(family.is_balanced ? BALANCED : INDEPENDENT);
    return true;
}

static hb_projection_plan plan_for(hb_covering_family family)
{
    const size_t terms = ((size_t)1 << family.replication) - 1;
    const double cells = fmin(hb_covering_tables(family), HB_MAX_TABLES) + family.partitions;
    return (hb_projection_plan){
        .cells = (size_t)cells, .terms_per_position = (double)terms, .most_terms = terms};
}

static bool applies_masks(const hb_items *items, hb_covering_family family)
{
    return items->kind == HB_ITEMS_CODES && hb_covering_tables(family) <= FEW_TABLES;
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    const hb_covering_family family = family_of(problem, params);
    const hb_projection_plan plan = plan_for(family);
    const double tables = hb_covering_tables(family);
    return sizeof(covering_index) + hb_keyed_index_bytes(&problem->items, tables, 0) +
           tables * sizeof(uint32_t) +
           (applies_masks(&problem->items, family) ? tables * problem->items.row_bytes
                                                   : hb_projection_bytes(&problem->items, &plan));
}

static double predict_recall(const hb_problem *problem, const hb_value *params, double distance)
{
    return problem->goal.kind == HB_GOAL_LADDER
               ? -1
               : hb_covering_recall(family_of(problem, params), problem->items.bits,
                                    (uint32_t)distance);
}

/* The random choices of a build. */
typedef struct {
    const covering_index *index;
    uint64_t seed;
    uint32_t *turns; /* the order in which the positions are dealt to the blocks */
    uint32_t *decks; /* for each block, the order in which a balanced draw takes the vectors */
} drawing;

/* A mask keeps a position unless all t parities are even. That is a sum of characters, one for each
 * XOR of a subset of the position's vectors, so its weight goes to all of those cells. */
static size_t terms_of(const void *context, uint32_t position, hb_term *terms)
{
    const drawing *draw = context;
    const hb_covering_family family = draw->index->family;
    const uint32_t masks = draw->index->block_cells - 1;
    const uint32_t block = draw->turns[position] % family.partitions;
    const uint32_t turn = draw->turns[position] / family.partitions;
    hb_random random = hb_random_stream(draw->seed, (uint64_t)position + 1);
    const uint32_t weight = (uint32_t)hb_random_next(&random);
    size_t count = 0;
    for (uint32_t copy = 0; copy < family.replication; copy++) {
        const uint32_t vector =
            1 + (family.is_balanced ? draw->decks[block * masks + turn % masks]
                                    : (uint32_t)hb_random_below(&random, masks));
        for (size_t subset = 0; subset < count; subset++) {
            terms[count + subset] = (hb_term){terms[subset].cell ^ vector, weight};
        }
        count *= 2;
        terms[count++] = (hb_term){block * draw->index->block_cells + vector, weight};
    }
    return count;
}

static bool write_masks(covering_index *index, const drawing *draw)
{
    const hb_items *items = &index->keyed.problem->items;
    const size_t tables = (size_t)hb_covering_tables(index->family);
    const uint32_t vector_bits = index->block_cells - 1;
    index->masks = hb_allocate_zeroed(index->keyed.allocator, tables, items->row_bytes);
    for (uint32_t position = 0; index->masks && position < items->bits; position++) {
        hb_term terms[1 << MOST_REPLICATION];
        for (size_t i = terms_of(draw, position, terms); i-- > 0;) {
            for (size_t table = 0; table < tables; table++) {
                const uint32_t cell = index->table_cells[table];
                const bool shares_block = (cell ^ terms[i].cell) <= vector_bits;
                if (shares_block && __builtin_parity(cell & terms[i].cell & vector_bits)) {
                    hb_mask_keep(index->masks, items, table, position);
                }
            }
        }
    }
    return index->masks != NULL;
}

static bool draw_vectors(covering_index *index, const hb_build *build)
{
    const uint32_t bits = build->problem->items.bits;
    const uint32_t masks = index->block_cells - 1;
    const drawing draw = {
        index, build->seed, hb_allocate(build->allocator, bits, sizeof(uint32_t)),
        hb_allocate(build->allocator, index->family.partitions, masks * sizeof(uint32_t))};
    bool drawn = draw.turns && draw.decks;
    if (drawn) {
        hb_random random = hb_random_stream(build->seed, 0);
        hb_random_permutation(&random, draw.turns, bits);
        for (size_t block = 0; block < index->family.partitions; block++) {
            hb_random_permutation(&random, draw.decks + block * masks, masks);
        }
        hb_projection_plan plan = plan_for(index->family);
        plan.terms_of = terms_of;
        plan.context = &draw;
        drawn = applies_masks(&build->problem->items, index->family)
                    ? write_masks(index, &draw)
                    : hb_projection_build(&index->projection, &plan, build);
    }
    hb_release(build->allocator, draw.turns);
    hb_release(build->allocator, draw.decks);
    return drawn;
}

/* How many of a block's masks cover every radius below `levels`. */
static uint32_t masks_covering(const covering_index *index, uint32_t levels)
{
    return levels == 0 ? 0 : (UINT32_C(2) << (index->family.replication * (levels - 1))) - 1;
}

/* Radius b * s + a needs the first a + 1 blocks covered to s, and the rest to s - 1. */
static uint32_t tables_below(const covering_index *index, uint64_t radius)
{
    const uint32_t blocks = index->family.partitions;
    const uint32_t steps = hb_least(radius, hb_covering_reach(index->family) + 1);
    const uint32_t levels = steps / blocks, deeper = steps % blocks;
    return (blocks - deeper) * masks_covering(index, levels) +
           (deeper > 0 ? deeper * masks_covering(index, levels + 1) : 0);
}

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

/* After the transform, cell 0 less cell v is 2^t times the weight of the set bits under mask v. */
static void hash(const hb_keyed_index *keyed, const hb_items *items, uint32_t row, uint32_t *keys,
                 uint32_t *cells)
{
    const covering_index *index = (const covering_index *)keyed;
    const uint32_t tables = keyed->buckets.shape.tables;
    if (index->masks) {
        hb_masked_keys(index->masks, tables, items, row, keys);
        return;
    }
    hb_project(&index->projection, items, row, cells);
    hb_hamming_kernels_now()->walsh_hadamard(cells, index->projection.cells, index->block_cells);
    const uint32_t block_start = ~(index->block_cells - 1);
    for (uint32_t table = 0; table < tables; table++) {
        const uint32_t cell = index->table_cells[table];
        keys[table] = cells[cell & block_start] - cells[cell];
    }
}

static void probe(const hb_keyed_index *keyed, hb_probing *search, uint32_t from, uint32_t to)
{
    const covering_index *index = (const covering_index *)keyed;
    hb_probe_tables(search, tables_below(index, from), tables_below(index, (uint64_t)to + 1));
}

static void release(hb_keyed_index *keyed)
{
    covering_index *index = (covering_index *)keyed;
    hb_projection_free(&index->projection, keyed->allocator);
    hb_release(keyed->allocator, index->masks);
    hb_release(keyed->allocator, index->table_cells);
}

static bool fill(hb_keyed_index *keyed, const hb_build *build, hb_error *error)
{
    covering_index *index = (covering_index *)keyed;
    index->family = family_of(build->problem, build->params);
    const double tables = hb_covering_tables(index->family);
    if (tables > HB_MAX_TABLES) {
        return hb_fail(error, HB_ERROR_MEMORY,
                       "%.3g tables cannot be held; raise \"partitions\" or leave it out", tables);
    }
    index->block_cells = UINT32_C(1) << (uint32_t)hb_covering_vector_bits(index->family);
    if (!order_tables(index, (uint32_t)tables) || !draw_vectors(index, build)) {
        return hb_fail_memory(error);
    }
    keyed->scratch_cells = index->projection.cells;
    keyed->is_certain = true;
    keyed->reach = hb_least(hb_covering_reach(index->family), build->problem->items.bits);
    return hb_keyed_index_fill(keyed, (uint32_t)tables, 0, build, error);
}

static const hb_keying covering_keying = {sizeof(covering_index), fill, hash, probe, release};

static void *build_index(const hb_build *build, hb_error *error)
{
    return hb_keyed_index_build(&covering_keying, build, error);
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
    .params = covering_params,
    .param_count = HB_COUNT(covering_params),
    .resolve = resolve,
    .estimate_bytes = estimate_bytes,
    .predict_recall = predict_recall,
    .build = build_index,
    .destroy = hb_keyed_index_destroy,
    .open_cursor = hb_probing_open,
    .search = hb_probing_search,
    .close_cursor = hb_probing_close,
    .counters = hb_keyed_index_counters,
    .report_counters = hb_keyed_index_report,
};
