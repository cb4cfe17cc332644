/* A radius and a miss rate tie the tables to the density, so either gives the other. If neither is
 * given, the pair that costs least on a sample of the data is taken. */
#include "algorithms/hamming/classical/params.h"

#include "algorithms/hamming/covering/params.h"
#include "algorithms/support/hamming/keyed_index.h"
#include "algorithms/support/hamming/profile.h"

#define DEFAULT_MISS_RATE 0.01

const hb_param hb_classical_params[HB_CLASSICAL_PARAM_COUNT] = {
    [HB_CLASSICAL_TABLES] = {.name = "tables",
                             .minimum = 1,
                             .maximum = HB_MAX_TABLES,
                             .when_unset = "from the radius and the miss rate",
                             .help = "Hash tables, each with a random mask of its own"},
    [HB_CLASSICAL_DENSITY] = {.name = "density",
                              .type = HB_PARAM_REAL,
                              .maximum = 1,
                              .when_unset = "from the radius and the miss rate",
                              .help = "The chance that a mask keeps a position"},
    [HB_CLASSICAL_RADIUS] = {.name = "radius",
                             .maximum = UINT32_MAX,
                             .when_unset =
                                 "the task's, or the distance of a typical k-th neighbour",
                             .help = "The distance at which the miss rate is to hold"},
    [HB_CLASSICAL_MISS_RATE] = {.name = "miss_rate",
                                .type = HB_PARAM_REAL,
                                .minimum = 1e-12,
                                .maximum = 0.999,
                                .when_unset = "0.01, unless tables and density are both given",
                                .help = "The chance of missing an item at exactly the radius"},
    [HB_CLASSICAL_MATCH_COVERING] =
        {.name = "match_covering",
         .type = HB_PARAM_BOOLEAN,
         .help = "Take as many tables as hamming-covering does by default for the "
                 "radius, to compare the two at equal memory"},
};

static double tables_for(double density, double radius, double miss_rate)
{
    const double tables = -log(miss_rate) / fmax(hb_classical_strength(density, radius), 1e-300);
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
    if (!params[HB_CLASSICAL_RADIUS].is_set) {
        params[HB_CLASSICAL_RADIUS] = hb_value_integer(hb_profile_radius(problem));
        if (problem->goal.kind == HB_GOAL_NEAREST) {
            snprintf(note, 256,
                     "The radius is %u, within which three in four sampled items have their k-th "
                     "neighbour.",
                     (uint32_t)params[HB_CLASSICAL_RADIUS].integer);
        }
    }
    const uint32_t radius =
        hb_least((uint64_t)params[HB_CLASSICAL_RADIUS].integer, problem->items.bits);
    if (params[HB_CLASSICAL_MATCH_COVERING].integer) {
        params[HB_CLASSICAL_TABLES] =
            hb_value_integer((int64_t)covering_tables(&problem->items, radius));
    }
    if (params[HB_CLASSICAL_TABLES].is_set && params[HB_CLASSICAL_DENSITY].is_set) {
        return;
    }
    if (!params[HB_CLASSICAL_MISS_RATE].is_set) {
        params[HB_CLASSICAL_MISS_RATE] = hb_value_real(DEFAULT_MISS_RATE);
    }
    const double miss_rate = params[HB_CLASSICAL_MISS_RATE].real;
    if (!params[HB_CLASSICAL_TABLES].is_set) {
        params[HB_CLASSICAL_TABLES] = hb_value_integer(
            (int64_t)(params[HB_CLASSICAL_DENSITY].is_set
                          ? tables_for(params[HB_CLASSICAL_DENSITY].real, radius, miss_rate)
                          : cheapest_tables(&problem->items, radius, miss_rate)));
    }
    if (!params[HB_CLASSICAL_DENSITY].is_set) {
        params[HB_CLASSICAL_DENSITY] = hb_value_real(
            density_for((double)params[HB_CLASSICAL_TABLES].integer, radius, miss_rate));
    }
}

bool hb_classical_resolve(const hb_problem *problem, hb_value *params, char note[256],
                          hb_error *error)
{
    const hb_value given_tables = params[HB_CLASSICAL_TABLES];
    const bool is_fixed = params[HB_CLASSICAL_TABLES].is_set && params[HB_CLASSICAL_DENSITY].is_set;
    if (!is_fixed || params[HB_CLASSICAL_MATCH_COVERING].integer) {
        derive(problem, params, note);
    } else if (params[HB_CLASSICAL_MISS_RATE].is_set) {
        snprintf(note, 256, "With both tables and density given, miss_rate has no effect.");
    }
    return !given_tables.is_set || given_tables.integer == params[HB_CLASSICAL_TABLES].integer ||
           hb_fail_input(error, "\"tables\" and \"match_covering\" both set the number of tables; "
                                "leave one out");
}
