/* Classical LSH by bit sampling (Indyk and Motwani, 1998).
 *
 * 1. Each table draws a random mask, which keeps each position with probability `density`.
 * 2. An item's key in a table is its bits under that mask.
 * 3. The candidates for a query are the items that have its key in some table.
 *
 * A pair at distance D meets in one table if the mask drops all D positions where they differ,
 * which has probability (1 - density)^D. So it is found with probability
 * 1 - (1 - (1 - density)^D)^tables, and may always be missed.
 *
 * A ladder of radii shares the tables: each rung reads as many as give it the top rung's miss
 * rate. The parameters, and the choice of their defaults, are in classical/params.c. */
#include "algorithms/hamming/classical/params.h"
#include "algorithms/support/hamming/keyed_methods.h"
#include "algorithms/support/hamming/masks.h"
#include "algorithms/support/hamming/projection.h"

typedef struct {
    hb_keyed_index keyed;
    uint32_t tables;
    double density;
    uint64_t seed;
    uint64_t *masks;          /* codes */
    hb_projection projection; /* vectors: a key is the weight of the set bits under the mask */
    uint32_t rung_tables[HB_MAX_RADII];
} classical_index;

/* Tosses a coin for each table, and lists those whose masks keep this position. The random weight
 * beside each is what the position adds to that table's key, where it is set in a vector. */
static size_t draw_position(const void *context, uint32_t position, hb_term *terms)
{
    const classical_index *index = context;
    hb_random random = hb_random_stream(index->seed, position);
    size_t count = 0;
    if (index->density > 0.05) {
        const uint64_t threshold = (uint64_t)(index->density * 0x1p32);
        for (uint32_t table = 0; table < index->tables; table++) {
            const uint64_t draw = hb_random_next(&random);
            terms[count] = (hb_term){table, (uint32_t)draw};
            count += draw >> 32 < threshold;
        }
        return count;
    }
    /* Few tosses come up heads, so it is quicker to draw how many tails lie between two heads. */
    const double rate = fmax(-log1p(-index->density), 1e-200);
    for (uint64_t table = 0;; table++) {
        table += (uint64_t)fmin(-log1p(-hb_random_unit(&random)) / rate, index->tables);
        if (table >= index->tables) {
            return count;
        }
        terms[count++] = (hb_term){(uint32_t)table, (uint32_t)hb_random_next(&random)};
    }
}

static bool draw_code_masks(classical_index *index, const hb_items *items)
{
    hb_allocator *allocator = index->keyed.allocator;
    index->masks = hb_allocate_zeroed(allocator, index->tables, items->row_bytes);
    hb_term *terms = hb_allocate(allocator, (size_t)index->tables + 1, sizeof *terms);
    const bool drawn = index->masks && terms;
    for (uint32_t position = 0; drawn && position < items->bits; position++) {
        for (size_t i = draw_position(index, position, terms); i-- > 0;) {
            hb_mask_keep(index->masks, items, terms[i].cell, position);
        }
    }
    hb_release(allocator, terms);
    return drawn;
}

static hb_projection_plan plan_for(const hb_value *params, const classical_index *index)
{
    const size_t tables = (size_t)params[HB_CLASSICAL_TABLES].integer;
    return (hb_projection_plan){.cells = tables,
                                .terms_per_position =
                                    params[HB_CLASSICAL_DENSITY].real * (double)tables,
                                .most_terms = tables,
                                .terms_of = draw_position,
                                .context = index};
}

static bool draw_masks(classical_index *index, const hb_build *build)
{
    if (build->problem->items.kind == HB_ITEMS_CODES) {
        return draw_code_masks(index, &build->problem->items);
    }
    const hb_projection_plan plan = plan_for(build->params, index);
    return hb_projection_build(&index->projection, &plan, build);
}

/* An item's key in each table stands for its bits under that table's mask. */
static void hash(const hb_keyed_index *keyed, const hb_items *items, uint32_t row, uint32_t *keys,
                 uint32_t *scratch)
{
    (void)scratch;
    const classical_index *index = (const classical_index *)keyed;
    if (items->kind == HB_ITEMS_VECTORS) {
        hb_project(&index->projection, items, row, keys);
    } else {
        hb_masked_keys(index->masks, index->tables, items, row, keys);
    }
}

/* A nearer pair meets in more tables, so a smaller radius reaches the same miss rate with fewer. */
static void share_among_rungs(classical_index *index, const hb_goal *goal)
{
    const double top = hb_classical_strength(index->density, goal->radius);
    for (uint32_t rung = 0; rung < goal->radius_count; rung++) {
        const double own = hb_classical_strength(index->density, goal->radii[rung]);
        const double share = own > top ? top / own : 1;
        index->rung_tables[rung] = (uint32_t)fmax(ceil(share * index->tables), 1);
    }
}

/* Reads the query's bucket in every table, or in those that the rungs `from` .. `to` add. */
static void probe(const hb_keyed_index *keyed, hb_probing *search, uint32_t from, uint32_t to)
{
    const classical_index *index = (const classical_index *)keyed;
    const hb_goal *goal = &keyed->problem->goal;
    uint32_t first = 0, end = index->tables;
    for (uint32_t rung = 0; goal->kind == HB_GOAL_LADDER && rung < goal->radius_count; rung++) {
        first = goal->radii[rung] < from ? index->rung_tables[rung] : first;
        end = goal->radii[rung] <= to ? index->rung_tables[rung] : end;
    }
    hb_probe_tables(search, first, end);
}

static bool fill(hb_keyed_index *keyed, const hb_build *build, hb_error *error)
{
    classical_index *index = (classical_index *)keyed;
    index->tables = (uint32_t)build->params[HB_CLASSICAL_TABLES].integer;
    index->density = build->params[HB_CLASSICAL_DENSITY].real;
    index->seed = build->seed;
    share_among_rungs(index, &build->problem->goal);
    return draw_masks(index, build) ? hb_keyed_index_fill(keyed, index->tables, 0, build, error)
                                    : hb_fail_memory(error);
}

static void release(hb_keyed_index *keyed)
{
    classical_index *index = (classical_index *)keyed;
    hb_projection_free(&index->projection, keyed->allocator);
    hb_release(keyed->allocator, index->masks);
}

static const hb_keying keying = {sizeof(classical_index), fill, hash, probe, release, NULL};

static double predict_recall(const hb_problem *problem, const hb_value *params, double distance)
{
    const double tables = (double)params[HB_CLASSICAL_TABLES].integer;
    const double strength = hb_classical_strength(params[HB_CLASSICAL_DENSITY].real, distance);
    return problem->goal.kind == HB_GOAL_LADDER ? -1 : -expm1(-tables * strength);
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    const hb_items *items = &problem->items;
    const hb_projection_plan plan = plan_for(params, NULL);
    const double tables = (double)params[HB_CLASSICAL_TABLES].integer;
    return sizeof(classical_index) + hb_keyed_index_bytes(items, tables, 0) +
           (items->kind == HB_ITEMS_CODES ? tables * items->row_bytes
                                          : hb_projection_bytes(items, &plan));
}

const hb_algorithm hb_hamming_classical = {
    .version = HB_ALGORITHM_VERSION,
    .name = "hamming-classical",
    .summary = "Classical LSH: independent random masks, with a chance of false negatives",
    .space = HB_SPACE_HAMMING,
    .title = "classical LSH",
    .params = hb_classical_params,
    .param_count = HB_CLASSICAL_PARAM_COUNT,
    .resolve = hb_classical_resolve,
    .estimate_bytes = estimate_bytes,
    .predict_recall = predict_recall,
    HB_KEYED_INDEX_MEMBERS,
};
