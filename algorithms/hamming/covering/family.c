#include "algorithms/hamming/covering/family.h"

#include <math.h>

#include "algorithms/support/basics.h"

enum {
    MOST_VECTOR_BITS = 64, /* beyond this, a family is only ever estimated */
    EXACT_EXCESS = 128,    /* recall is summed exactly this far beyond the reach */
};

double hb_covering_vector_bits(hb_covering_family family)
{
    return (double)family.replication * family.block_radius + 1;
}

double hb_covering_block_masks(hb_covering_family family)
{
    return exp2(fmin(hb_covering_vector_bits(family), MOST_VECTOR_BITS)) - 1;
}

double hb_covering_tables(hb_covering_family family)
{
    return family.partitions * hb_covering_block_masks(family);
}

uint64_t hb_covering_reach(hb_covering_family family)
{
    return family.partitions * ((uint64_t)family.block_radius + 1) - 1;
}

/* A block misses a pair if every mask keeps a position where they differ. That happens just when
 * the vectors of those positions have full rank. `ranks` holds the chance of each rank, as the
 * positions are added one by one. */
typedef struct {
    hb_covering_family family;
    int full_rank;
    double copies; /* of each vector in a balanced block, as a position sees it; else 0 */
    double drawn;
    double ranks[MOST_VECTOR_BITS + 1];
} span;

static span span_start(hb_covering_family family, double length)
{
    span empty = {
        .family = family, .full_rank = (int)hb_covering_vector_bits(family), .ranks = {1}};
    if (family.is_balanced) {
        const double rounds = floor(length / hb_covering_block_masks(family));
        const double extra = length - rounds * hb_covering_block_masks(family);
        empty.copies = rounds + extra * (rounds + 1) / length;
    }
    return empty;
}

/* Returns the chance that the rank is now full. */
static double span_add_position(span *vectors)
{
    const double all = hb_covering_block_masks(vectors->family);
    for (uint32_t copy = 0; copy < vectors->family.replication; copy++, vectors->drawn++) {
        for (int rank = vectors->full_rank - 1; rank >= 0; rank--) {
            const double spanned = ldexp(1, rank) - 1;
            const double stays = vectors->copies == 0
                                     ? spanned / all
                                     : fmax(vectors->copies * spanned - vectors->drawn, 0) /
                                           fmax(vectors->copies * all - vectors->drawn, 1);
            vectors->ranks[rank + 1] += vectors->ranks[rank] * (1 - stays);
            vectors->ranks[rank] *= stays;
        }
    }
    return vectors->ranks[vectors->full_rank];
}

/* The log of the chance that `hits` of `length` positions differ, if each does with chance
 * `share`. */
static double log_binomial(double length, double hits, double share)
{
    int sign = 0;
    return hits > length ? -INFINITY
                         : lgamma_r(length + 1, &sign) - lgamma_r(hits + 1, &sign) -
                               lgamma_r(length - hits + 1, &sign) + hits * log(share) +
                               (length - hits) * log1p(-share);
}

/* The first `count` coefficients of a * b, into a; b may be a. */
static void multiply(double *a, const double *b, uint32_t count)
{
    for (uint32_t i = count; i-- > 0;) {
        double sum = 0;
        for (uint32_t j = 0; j <= i; j++) {
            sum += a[j] * b[i - j];
        }
        a[i] = sum;
    }
}

/* Multiplies `product` by the chance that each of `blocks` blocks of `length` loses the pair, as a
 * polynomial in the differences that they hold beyond the fewest that can do so. */
static void multiply_by_blocks(hb_covering_family family, uint32_t blocks, double length,
                               double share, double *product, uint32_t count)
{
    double block[EXACT_EXCESS + 1];
    span vectors = span_start(family, fmax(length, 1));
    for (uint32_t hits = 1; hits <= family.block_radius + count; hits++) {
        const double lost = span_add_position(&vectors);
        if (hits > family.block_radius) {
            block[hits - family.block_radius - 1] = lost * exp(log_binomial(length, hits, share));
        }
    }
    for (; blocks > 0; blocks /= 2) {
        if (blocks % 2) {
            multiply(product, block, count);
        }
        multiply(block, block, count);
    }
}

/* If each position differed independently, so would the blocks, and their chances would multiply.
 * Dividing by the chance of `distance` differences in all gives the miss chance at that distance.
 */
static double miss_chance(hb_covering_family family, uint32_t bits, uint32_t distance)
{
    const uint32_t count = (uint32_t)(distance - hb_covering_reach(family));
    const uint32_t length = bits / family.partitions, longer = bits % family.partitions;
    const double share = distance / (bits + 1.0);
    double product[EXACT_EXCESS + 1] = {1};
    multiply_by_blocks(family, family.partitions - longer, length, share, product, count);
    multiply_by_blocks(family, longer, length + 1.0, share, product, count);
    return product[count - 1] / exp(log_binomial(bits, distance, share));
}

/* Far beyond the reach, the blocks' numbers of differences are close to independent. */
static double far_miss_chance(hb_covering_family family, uint32_t bits, uint32_t distance)
{
    const double length = (double)bits / family.partitions;
    const double share = distance / (bits + 1.0);
    span vectors = span_start(family, length);
    double found = exp(log_binomial(length, 0, share));
    for (int hits = 1; hits <= vectors.full_rank + 50; hits++) {
        found += (1 - span_add_position(&vectors)) * exp(log_binomial(length, hits, share));
    }
    return pow(fmax(1 - found, 0), family.partitions);
}

double hb_covering_recall(hb_covering_family family, uint32_t bits, uint32_t distance)
{
    distance = hb_least(distance, bits);
    if (distance <= hb_covering_reach(family)) {
        return 1;
    }
    if (hb_covering_vector_bits(family) > MOST_VECTOR_BITS) {
        return -1;
    }
    const bool is_near = distance - hb_covering_reach(family) <= EXACT_EXCESS;
    return fmax(1 - (is_near ? miss_chance : far_miss_chance)(family, bits, distance), 0);
}
