/* Classic MinHash (Broder, 1997): the least value of each of `hashes` independent hash functions.
 *
 * For short sets, function i is the scrambled element times multiplier i, and all are evaluated.
 *
 * Long sets use functions whose small values can be listed directly. Each element throws a Poisson
 * number of points, each into a random place with a random "early" value. Function i of an element
 * is its least point in place i or, if it has none there, a "late" value made from the product.
 * A Poisson count split at random gives independent counts, so these functions are independent as
 * well; but products are needed only for the few places that no point has reached. */
#include <math.h>

#include "algorithms/jaccard/sketch/sketch.h"
#include "hashbench/random.h"

#define LATE UINT32_C(0x80000000)

enum {
    POINTS_PER_PLACE = 4, /* in a set of the mean size, which leaves 2% of places late */
    LONG_SET = 256,
    FEW_HASHES = 32, /* up to which all products cost less than the points */
    FEW_ELEMENTS = 96,
    FETCHED_PER_POINT = 4, /* elements */
};

static double points_per_element(hb_sketch_family family)
{
    if (family.hashes <= FEW_HASHES || family.mean_size < fmax(LONG_SET, 2.0 * family.hashes)) {
        return 0;
    }
    return POINTS_PER_PLACE * (double)family.hashes / family.mean_size;
}

void hb_classic_prepare(hb_sketcher *sketcher, uint32_t *spare)
{
    const size_t cells = hb_sketcher_cells(sketcher);
    sketcher->classic.early_least = spare;
    sketcher->classic.early_second = spare + cells;
    sketcher->classic.owners = spare + 2 * cells;
    sketcher->classic.thrown = spare + 3 * cells;
    sketcher->classic.points = sketcher->classic.thrown + HB_SKETCH_CHUNK;

    /* An element throws a point in each round whose limit its scrambled value is below. */
    const double rate = points_per_element(sketcher->family);
    double exactly = exp(-rate);
    double more = 1 - exactly;
    uint32_t round = 0;
    for (; round < HB_SKETCH_ROUNDS && more >= 0x1p-32; round++) {
        sketcher->classic.limits[round] = (uint32_t)(more * 0x1p32);
        exactly *= rate / (round + 1);
        more -= exactly;
    }
    sketcher->classic.round_count = round;
}

static inline uint32_t late(uint32_t product)
{
    return LATE | product >> 1;
}

/* An element may throw twice into one place, and must not be its own runner-up. */
static void keep_two_owners(hb_sketcher *sketcher, size_t place, uint32_t value, uint32_t owner)
{
    uint32_t *least = sketcher->classic.early_least + place;
    if (*least != HB_NO_HASH && sketcher->classic.owners[place] == owner) {
        hb_keep_least(least, value);
        return;
    }
    if (value < *least) {
        sketcher->classic.owners[place] = owner;
    }
    hb_keep_two_least(least, sketcher->classic.early_second + place, value);
}

/* The elements that follow in memory are fetched meanwhile, as the points leave the bus idle. */
static void throw_points(hb_sketcher *sketcher, size_t count, const uint32_t *following,
                         bool with_second)
{
    const hb_set_kernels *kernels = sketcher->kernels;
    const uint64_t hashes = sketcher->family.hashes;
    uint32_t *thrown = sketcher->classic.thrown;
    uint32_t *points = sketcher->classic.points;
    uint32_t *least = sketcher->classic.early_least;
    for (uint32_t round = 0; round < sketcher->classic.round_count && count > 0; round++) {
        count = kernels->keep_below(round == 0 ? sketcher->chunk : thrown, count,
                                    sketcher->classic.limits[round], thrown);
        kernels->scramble(thrown, count, hb_mix(sketcher->key + round), points);
        if (with_second) {
            for (size_t i = 0; i < count; i++) {
                const uint64_t point = points[i] * hashes;
                keep_two_owners(sketcher, point >> 32, (uint32_t)point >> 1, thrown[i]);
            }
            continue;
        }
#pragma GCC unroll 4
        for (size_t i = 0; i < count; i++) {
            const uint64_t point = points[i] * hashes;
            __builtin_prefetch(following + FETCHED_PER_POINT * i, 0, 2);
            hb_keep_least(least + (point >> 32), (uint32_t)point >> 1);
        }
        following += FETCHED_PER_POINT * count;
    }
}

static void multiply_late_places(hb_sketcher *sketcher, hb_set set)
{
    uint32_t *places = sketcher->classic.owners;
    size_t place_count = 0;
    for (uint32_t place = 0; place < sketcher->family.hashes; place++) {
        places[place_count] = place;
        place_count += sketcher->classic.early_least[place] == HB_NO_HASH;
    }
    for (size_t first = 0; first < set.size && place_count > 0; first += HB_SKETCH_CHUNK) {
        const bool is_loaded = set.size <= HB_SKETCH_CHUNK;
        const size_t count = is_loaded ? set.size : hb_sketcher_load(sketcher, set, first);
        for (size_t i = 0; i < place_count; i++) {
            const uint32_t multiplier = sketcher->multipliers[places[i]];
            hb_keep_least(sketcher->least + places[i],
                          sketcher->kernels->least_product(sketcher->chunk, count, multiplier));
        }
    }
}

static uint32_t runner_up(const hb_sketcher *sketcher, uint32_t place)
{
    if (sketcher->classic.early_second[place] != HB_NO_HASH) {
        return sketcher->classic.early_second[place];
    }
    const bool least_has_won =
        sketcher->classic.early_least[place] == HB_NO_HASH ||
        sketcher->classic.owners[place] * sketcher->multipliers[place] == sketcher->least[place];
    return late(least_has_won ? sketcher->second[place] : sketcher->least[place]);
}

static void sketch_by_points(hb_sketcher *sketcher, hb_set set, bool with_second)
{
    const uint32_t hashes = sketcher->family.hashes;
    const bool needs_all_products = with_second || set.size < FEW_ELEMENTS;
    hb_sketcher_reset(sketcher, sketcher->classic.early_least);
    hb_sketcher_reset(sketcher, sketcher->classic.early_second);
    for (size_t first = 0; first < set.size; first += HB_SKETCH_CHUNK) {
        const size_t count = hb_sketcher_load(sketcher, set, first);
        throw_points(sketcher, count, set.elements + first + count, with_second);
        if (needs_all_products) {
            hb_sketcher_multiply(sketcher, sketcher->chunk, count, with_second);
        }
    }
    if (!needs_all_products) {
        multiply_late_places(sketcher, set);
    }
    for (uint32_t place = 0; place < hashes && with_second; place++) {
        sketcher->second[place] = runner_up(sketcher, place);
    }
    uint32_t *least = sketcher->least;
    const uint32_t *early = sketcher->classic.early_least;
#pragma omp simd
    for (size_t place = 0; place < hashes; place++) {
        least[place] = early[place] == HB_NO_HASH ? late(least[place]) : early[place];
    }
}

void hb_classic_sketch(hb_sketcher *sketcher, hb_set set, bool with_second)
{
    if (sketcher->classic.round_count > 0) {
        sketch_by_points(sketcher, set, with_second);
        return;
    }
    for (size_t first = 0; first < set.size; first += HB_SKETCH_CHUNK) {
        hb_sketcher_multiply(sketcher, sketcher->chunk, hb_sketcher_load(sketcher, set, first),
                             with_second);
    }
}
