#include "algorithms/support/hamming/profile.h"

#include <math.h>
#include <stdlib.h>

#include "algorithms/support/hamming/distances.h"
#include "base/order.h"
#include "hashbench/random.h"

enum {
    CENTRES = 33, /* items whose neighbourhoods are sampled */
    FEWEST_CENTRES = 9,
    OTHERS = 4096, /* items that each is compared with, for a profile */
    CHUNK = 512,
    BINS_PER_OCTAVE = 64,
};

#define SCANNED_BYTES 0x1p30 /* a larger search for the k-th neighbours takes fewer centres */

/* Costs in nanoseconds, like HB_PROBE_COST. A table that has the key takes a second probe. */
#define BUILD_COST 120.0 /* an entry takes 30, and a query pays for four items */
#define ENTRY_COST 2.0
#define CANDIDATE_COST 20.0
#define BYTE_COST 0.15

static uint32_t bin_of(uint32_t distance)
{
    const uint32_t shift = distance < 128 ? 0 : 25 - (uint32_t)__builtin_clz(distance);
    return shift * BINS_PER_OCTAVE + (distance >> shift);
}

static uint32_t distance_of(uint32_t bin, const hb_items *items)
{
    const uint32_t shift = bin < 128 ? 0 : bin / BINS_PER_OCTAVE - 1;
    return hb_least(((uint64_t)(bin - shift * BINS_PER_OCTAVE + 1) << shift) - 1, items->bits);
}

/* Row `i` of `count` that are spread over the items: all of them, if there are no more. */
static uint32_t spread_row(const hb_items *items, uint64_t i, uint64_t count, hb_random *random)
{
    const uint64_t first = i * items->count / count;
    return (uint32_t)(first + hb_random_below(random, (i + 1) * items->count / count - first));
}

/* Adds `weight` to the bin of the distance from the centre to each of `others` rows. */
static void tally(const hb_items *items, uint32_t centre, uint32_t others, double weight,
                  double *bins)
{
    hb_random random = hb_random_stream(1, centre);
    for (uint64_t done = 0; done < others; done += CHUNK) {
        const uint32_t count = hb_least(others - done, CHUNK);
        uint32_t rows[CHUNK], distances[CHUNK];
        for (uint32_t i = 0; i < count; i++) {
            rows[i] = others == items->count ? (uint32_t)done + i
                                             : spread_row(items, done + i, others, &random);
        }
        hb_distances(items, hb_items_row(items, centre), rows, count, distances);
        for (uint32_t i = 0; i < count; i++) {
            bins[bin_of(distances[i])] += rows[i] == centre ? 0 : weight;
        }
    }
}

void hb_profile_sample(hb_distance_profile *profile, const hb_items *items)
{
    *profile = (hb_distance_profile){.items = items};
    const uint32_t centres = hb_least(items->count, CENTRES);
    const uint32_t others = hb_least(items->count, OTHERS);
    hb_random random = hb_random_stream(0, 0);
    for (uint32_t i = 0; i < centres; i++) {
        tally(items, spread_row(items, i, centres, &random), others,
              (double)items->count / others / centres, profile->neighbours);
    }
}

/* Or the farthest, if there are fewer than k. */
static uint32_t kth_distance(const hb_items *items, uint32_t centre, uint32_t k)
{
    double bins[HB_PROFILE_BINS] = {0};
    tally(items, centre, items->count, 1, bins);
    double nearer = 0;
    uint32_t last = 0;
    for (uint32_t bin = 0; bin < HB_PROFILE_BINS && nearer < k; bin++) {
        nearer += bins[bin];
        last = bins[bin] > 0 ? bin : last;
    }
    return distance_of(last, items);
}

uint32_t hb_profile_radius(const hb_problem *problem)
{
    const hb_items *items = &problem->items;
    if (problem->goal.kind != HB_GOAL_NEAREST) {
        return problem->goal.radius;
    }
    const double affordable = SCANNED_BYTES / (items->count * (items->row_bytes + 64.0) + 1);
    const uint32_t centres =
        hb_least(items->count, (uint64_t)fmin(fmax(affordable, FEWEST_CENTRES), CENTRES));
    uint32_t distances[CENTRES] = {0};
    hb_random random = hb_random_stream(0, 0);
    for (uint32_t i = 0; i < centres; i++) {
        distances[i] = kth_distance(items, spread_row(items, i, centres, &random), problem->goal.k);
    }
    qsort(distances, centres, sizeof *distances, hb_order_u32);
    return distances[centres * 3 / 4];
}

double hb_candidate_cost(const hb_items *items)
{
    return CANDIDATE_COST + BYTE_COST * items->row_bytes;
}

double hb_profile_cost(const hb_distance_profile *profile, double tables, double density,
                       bool is_balanced)
{
    const hb_items *items = profile->items;
    double cost = tables * (2 * HB_PROBE_COST + BUILD_COST);
    for (uint32_t bin = 0; bin < HB_PROFILE_BINS; bin++) {
        if (profile->neighbours[bin] > 0) {
            const double distance = distance_of(bin, items);
            double meets = pow(1 - density, distance);
            if (is_balanced && distance > 0) {
                meets = fmin(meets, pow(1 - distance / items->bits, density * items->bits));
            }
            const double found = 1 - pow(1 - meets, tables);
            cost += profile->neighbours[bin] *
                    (tables * meets * ENTRY_COST + found * hb_candidate_cost(items));
        }
    }
    return cost;
}

double hb_affordable_tables(const hb_items *items)
{
    return fmax(floor(0x1p28 / (items->count + 64.0)), 56);
}

double hb_profile_entropy(const hb_items *vectors)
{
    enum { PAIRS = 1024 };
    double entropy = 0;
    for (uint32_t j = 0; j < vectors->dimensions && vectors->count > 0; j++) {
        hb_random random = hb_random_stream(0, 0);
        double equal = 1;
        for (int pair = 0; pair < PAIRS; pair++) {
            const uint32_t a = (uint32_t)hb_random_below(&random, vectors->count);
            const uint32_t b = (uint32_t)hb_random_below(&random, vectors->count);
            equal += hb_items_component(vectors, a, j) == hb_items_component(vectors, b, j);
        }
        entropy += log2((PAIRS + 1) / equal);
    }
    return entropy;
}
