/* Classical LSH by bit sampling (Indyk and Motwani, 1998). Each table is keyed by the bits under a
 * random mask, which keeps each position with probability `density`. A pair at distance D meets in
 * one table with probability (1 - density)^D, so it may be missed by all.
 *
 * A ladder of radii shares the tables: each rung reads as many as give it the top rung's miss
 * rate. */
#include <math.h>

#include "algorithms/hamming/covering_family.h"
#include "algorithms/support/hamming/masks.h"
#include "algorithms/support/hamming/probing.h"
#include "algorithms/support/hamming/profile.h"
#include "algorithms/support/hamming/projection.h"

enum { TABLES, DENSITY, RADIUS, MISS_RATE, MATCH_COVERING };

#define DEFAULT_MISS_RATE 0.01

static const hb_param classical_params[] = {
    [TABLES] = {.name = "tables",
                .minimum = 1,
                .maximum = HB_MAX_TABLES,
                .when_unset = "from the radius and the miss rate",
                .help = "Hash tables, each with a random mask of its own"},
    [DENSITY] = {.name = "density",
                 .type = HB_PARAM_REAL,
                 .maximum = 1,
                 .when_unset = "from the radius and the miss rate",
                 .help = "The chance that a mask keeps a position"},
    [RADIUS] = {.name = "radius",
                .maximum = UINT32_MAX,
                .when_unset = "the task's, or the distance of a typical k-th neighbour",
                .help = "The distance at which the miss rate is to hold"},
    [MISS_RATE] = {.name = "miss_rate",
                   .type = HB_PARAM_REAL,
                   .minimum = 1e-12,
                   .maximum = 0.999,
                   .when_unset = "0.01, unless tables and density are both given",
                   .help = "The chance of missing an item at exactly the radius"},
    [MATCH_COVERING] = {.name = "match_covering",
                        .type = HB_PARAM_BOOLEAN,
                        .help = "Take as many tables as hamming-covering does by default for the "
                                "radius, to compare the two at equal memory"},
};

typedef struct {
    hb_keyed_index keyed;
    uint32_t tables;
    double density;
    uint64_t seed;
    uint64_t *masks;          /* codes */
    hb_projection projection; /* vectors: a key is the weight of the set bits under the mask */
    uint32_t rung_tables[HB_MAX_RADII];
} classical_index;

/* -log of the chance that one table misses a pair. */
static double strength(double density, double distance)
{
    return -log1p(-pow(1 - density, distance));
}

static double tables_for(double density, double radius, double miss_rate)
{
    const double tables = -log(miss_rate) / fmax(strength(density, radius), 1e-300);
    return fmin(fmax(ceil(tables * (1 - 1e-12)), 1), HB_MAX_TABLES);
}

/* Rounded down to four digits, which reads well and keeps the miss rate. */
static double density_for(double tables, double radius, double miss_rate)
{
    if (radius == 0) {
        return 1;
    }
    const double density = -expm1(log(-expm1(log(miss_rate) / tables)) / radius);
    const double scale = pow(10, 3 - floor(log10(density)));
    return floor(density * scale) / scale;
}

static double cheapest_tables(const hb_items *items, double radius, double miss_rate)
{
    hb_distance_profile profile;
    hb_profile_sample(&profile, items);
    double best = 1, least = INFINITY;
    for (uint32_t tables = 1; tables <= hb_affordable_tables(items); tables += tables / 8 + 1) {
        const double density = density_for(tables, radius, miss_rate);
        const double cost = hb_profile_cost(&profile, tables, density, false);
        if (cost < least) {
            least = cost;
            best = tables;
        }
    }
    return best;
}

static double covering_tables(const hb_items *items, uint32_t radius)
{
    const hb_covering_family usual = {.replication = 1, .is_balanced = true};
    return fmin(hb_covering_tables(hb_covering_choose(usual, items, radius, 1)), HB_MAX_TABLES);
}

static void derive(const hb_problem *problem, hb_value *params, char note[256])
{
    if (!params[RADIUS].is_set) {
        params[RADIUS] = hb_value_integer(hb_profile_radius(problem));
        if (problem->goal.kind == HB_GOAL_NEAREST) {
            snprintf(note, 256,
                     "The radius is %u, within which three in four sampled items have their k-th "
                     "neighbour.",
                     (uint32_t)params[RADIUS].integer);
        }
    }
    const uint32_t radius = hb_least((uint64_t)params[RADIUS].integer, problem->items.bits);
    if (params[MATCH_COVERING].integer) {
        params[TABLES] = hb_value_integer((int64_t)covering_tables(&problem->items, radius));
    }
    if (params[TABLES].is_set && params[DENSITY].is_set) {
        return;
    }
    if (!params[MISS_RATE].is_set) {
        params[MISS_RATE] = hb_value_real(DEFAULT_MISS_RATE);
    }
    const double miss_rate = params[MISS_RATE].real;
    if (!params[TABLES].is_set) {
        params[TABLES] = hb_value_integer((
            int64_t)(params[DENSITY].is_set ? tables_for(params[DENSITY].real, radius, miss_rate)
                                            : cheapest_tables(&problem->items, radius, miss_rate)));
    }
    if (!params[DENSITY].is_set) {
        params[DENSITY] =
            hb_value_real(density_for((double)params[TABLES].integer, radius, miss_rate));
    }
}

static bool resolve(const hb_problem *problem, hb_value *params, char note[256], hb_error *error)
{
    const hb_value given_tables = params[TABLES];
    const bool is_fixed = params[TABLES].is_set && params[DENSITY].is_set;
    if (!is_fixed || params[MATCH_COVERING].integer) {
        derive(problem, params, note);
    } else if (params[MISS_RATE].is_set) {
        snprintf(note, 256, "With both tables and density given, miss_rate has no effect.");
    }
    return !given_tables.is_set || given_tables.integer == params[TABLES].integer ||
           hb_fail_input(error, "\"tables\" and \"match_covering\" both set the number of tables; "
                                "leave one out");
}

static hb_projection_plan plan_for(const hb_value *params)
{
    const size_t tables = (size_t)params[TABLES].integer;
    return (hb_projection_plan){.cells = tables,
                                .terms_per_position = params[DENSITY].real * (double)tables,
                                .most_terms = tables};
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    const hb_items *items = &problem->items;
    const hb_projection_plan plan = plan_for(params);
    const double tables = (double)params[TABLES].integer;
    return sizeof(classical_index) + hb_keyed_index_bytes(items, tables, 0) +
           (items->kind == HB_ITEMS_CODES ? tables * items->row_bytes
                                          : hb_projection_bytes(items, &plan));
}

static double predict_recall(const hb_problem *problem, const hb_value *params, double distance)
{
    return problem->goal.kind == HB_GOAL_LADDER
               ? -1
               : -expm1(-(double)params[TABLES].integer * strength(params[DENSITY].real, distance));
}

/* The tables whose masks keep a position, each with a random weight. */
static size_t terms_of(const void *context, uint32_t position, hb_term *terms)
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
    /* Sparse masks are quicker drawn by the gaps between the tables, which are geometric. */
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
        for (size_t i = terms_of(index, position, terms); i-- > 0;) {
            hb_mask_keep(index->masks, items, terms[i].cell, position);
        }
    }
    hb_release(allocator, terms);
    return drawn;
}

static bool draw_masks(classical_index *index, const hb_build *build)
{
    if (build->problem->items.kind == HB_ITEMS_CODES) {
        return draw_code_masks(index, &build->problem->items);
    }
    hb_projection_plan plan = plan_for(build->params);
    plan.terms_of = terms_of;
    plan.context = index;
    return hb_projection_build(&index->projection, &plan, build);
}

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

static void share_among_rungs(classical_index *index, const hb_goal *goal)
{
    const double top = strength(index->density, goal->radius);
    for (uint32_t rung = 0; rung < goal->radius_count; rung++) {
        const double own = strength(index->density, goal->radii[rung]);
        const double share = own > top ? top / own : 1;
        index->rung_tables[rung] = (uint32_t)fmax(ceil(share * index->tables), 1);
    }
}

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

static void release(hb_keyed_index *keyed)
{
    classical_index *index = (classical_index *)keyed;
    hb_projection_free(&index->projection, keyed->allocator);
    hb_release(keyed->allocator, index->masks);
}

static bool fill(hb_keyed_index *keyed, const hb_build *build, hb_error *error)
{
    classical_index *index = (classical_index *)keyed;
    index->tables = (uint32_t)build->params[TABLES].integer;
    index->density = build->params[DENSITY].real;
    index->seed = build->seed;
    share_among_rungs(index, &build->problem->goal);
    return draw_masks(index, build) ? hb_keyed_index_fill(keyed, index->tables, 0, build, error)
                                    : hb_fail_memory(error);
}

static const hb_keying classical_keying = {sizeof(classical_index), fill, hash, probe, release};

static void *build_index(const hb_build *build, hb_error *error)
{
    return hb_keyed_index_build(&classical_keying, build, error);
}

const hb_algorithm hb_hamming_classical = {
    .version = HB_ALGORITHM_VERSION,
    .name = "hamming-classical",
    .summary = "Classical LSH: independent random masks, with a chance of false negatives",
    .space = HB_SPACE_HAMMING,
    .title = "classical LSH",
    .params = classical_params,
    .param_count = HB_COUNT(classical_params),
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
