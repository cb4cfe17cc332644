/* More partitions mean fewer tables, and more candidates in each. The default is the family that
 * costs least on a sample of the data. */
#include "algorithms/hamming/covering/params.h"

#include <math.h>

#include "algorithms/support/basics.h"
#include "algorithms/support/hamming/profile.h"

enum { RADIUS, PARTITIONS, REPLICATION, DRAW };
enum { BALANCED, INDEPENDENT };

/* Where the task has no radius, the default finds a typical k-th neighbour this often. */
#define NEAREST_RECALL 0.99

const hb_param hb_covering_params[HB_COVERING_PARAM_COUNT] = {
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
                     .maximum = HB_MOST_REPLICATION,
                     .help = "Parities joined in each mask; more of them mean denser masks and "
                             "many more tables, which suits small radii"},
    [DRAW] = {.name = "draw",
              .type = HB_PARAM_CHOICE,
              .choices = (const char *const[]){"balanced", "independent", NULL},
              .help = "Whether positions draw their vectors without replacement, which evens out "
                      "the masks, or independently, as published and always with replication"},
};

static bool suffices(hb_covering_family family, uint32_t bits, uint32_t distance, double recall)
{
    return distance <= hb_covering_reach(family) ||
           (recall < 1 && hb_covering_recall(family, bits, distance) >= recall);
}

/* Recall grows with the partitions, and with the radius that each covers. This finds the least
 * value of either that suffices, given that `high` does. */
static void minimise(hb_covering_family *family, uint32_t *member, uint32_t low, uint32_t high,
                     uint32_t bits, uint32_t distance, double recall)
{
    while (low < high) {
        *member = low + (high - low) / 2;
        if (suffices(*family, bits, distance, recall)) {
            high = *member;
        } else {
            low = *member + 1;
        }
    }
    *member = high;
}

static double mask_density(hb_covering_family family)
{
    const double parity =
        (hb_covering_block_masks(family) + 1) / 2 / hb_covering_block_masks(family);
    return (1 - pow(1 - parity, family.replication)) / family.partitions;
}

hb_covering_family hb_covering_choose(hb_covering_family wanted, const hb_items *items,
                                      uint32_t distance, double recall)
{
    distance = hb_least(distance, items->bits);
    hb_covering_family family = wanted;
    if (wanted.partitions > 0) {
        minimise(&family, &family.block_radius, 0, distance / wanted.partitions, items->bits,
                 distance, recall);
        return family;
    }
    hb_distance_profile profile;
    hb_profile_sample(&profile, items);
    hb_covering_family best = family;
    double least = INFINITY;
    for (family.block_radius = 0; family.block_radius <= distance; family.block_radius++) {
        if (family.block_radius > 0 &&
            hb_covering_block_masks(family) > hb_affordable_tables(items)) {
            break;
        }
        minimise(&family, &family.partitions, 1,
                 hb_least(distance / (family.block_radius + 1) + UINT64_C(1), UINT32_MAX),
                 items->bits, distance, recall);
        const double tables = hb_covering_tables(family);
        const double cost =
            tables > hb_affordable_tables(items)
                ? 1e30 * tables
                : hb_profile_cost(&profile, tables, mask_density(family), family.is_balanced);
        if (cost < least) {
            least = cost;
            best = family;
        }
    }
    return best;
}

hb_covering_family hb_covering_family_of(const hb_problem *problem, const hb_value *params)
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

bool hb_covering_resolve(const hb_problem *problem, hb_value *params, char note[256],
                         hb_error *error)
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
    hb_covering_family family = hb_covering_family_of(problem, params);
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
