/* One-permutation hashing (Li, Owen and Zhang, 2012): one hash, whose range is cut into a bin for
 * each place. With optimal densification (Shrivastava, 2017), an empty place copies the first
 * filled bin in a random order of its own.
 *
 * Place i orders the bins by their tickets times its multiplier, so the first filled bin of all
 * places is found by the kernel of classic MinHash, and not by trial. A ticket's low bits are its
 * bin, and the multiplier's inverse gives the ticket back. */
#include "algorithms/jaccard/sketch/sketch.h"
#include "hashbench/random.h"

#define BIN_BITS UINT32_C(0xffff)

/* Modulo 2^32, by Newton's method: each step doubles the 3 bits that are right at the start. */
static uint32_t inverse(uint32_t odd)
{
    uint32_t result = odd;
    for (int step = 0; step < 4; step++) {
        result *= 2 - odd * result;
    }
    return result;
}

void hb_one_permutation_prepare(hb_sketcher *sketcher, uint32_t *spare)
{
    const size_t cells = hb_sketcher_cells(sketcher);
    sketcher->one_permutation.inverses = spare;
    sketcher->one_permutation.tickets = spare + cells;
    sketcher->one_permutation.filled_tickets = spare + 2 * cells;
    sketcher->one_permutation.bin_least = spare + 3 * cells;
    sketcher->one_permutation.bin_second = spare + 4 * cells;
    hb_random random = hb_random_stream(sketcher->family.seed, 1);
    for (uint32_t bin = 0; bin < sketcher->family.hashes; bin++) {
        sketcher->one_permutation.inverses[bin] = inverse(sketcher->multipliers[bin]);
        sketcher->one_permutation.tickets[bin] =
            ((uint32_t)hb_random_next(&random) & ~BIN_BITS) | (2 * bin + 1);
    }
}

static void fill_bins(hb_sketcher *sketcher, hb_set set, bool with_second)
{
    const uint64_t bins = sketcher->family.hashes;
    const uint32_t *values = sketcher->chunk;
    uint32_t *least = sketcher->one_permutation.bin_least;
    uint32_t *second = sketcher->one_permutation.bin_second;
    hb_sketcher_reset(sketcher, least);
    hb_sketcher_reset(sketcher, second);
    for (size_t first = 0; first < set.size; first += HB_SKETCH_CHUNK) {
        const size_t count = hb_sketcher_load(sketcher, set, first);
        for (size_t i = 0; i < count && with_second; i++) {
            const size_t bin = values[i] * bins >> 32;
            hb_keep_two_least(least + bin, second + bin, values[i]);
        }
        for (size_t i = 0; i < count && !with_second; i++) {
            hb_keep_least(least + (values[i] * bins >> 32), values[i]);
        }
    }
}

static size_t list_filled_bins(hb_sketcher *sketcher)
{
    const uint32_t bins = sketcher->family.hashes;
    uint32_t *filled = sketcher->one_permutation.filled_tickets;
    size_t count = 0;
    for (uint32_t bin = 0; bin < bins; bin++) {
        filled[count] = sketcher->one_permutation.tickets[bin];
        count += sketcher->one_permutation.bin_least[bin] != HB_NO_HASH;
    }
    return count;
}

static inline uint32_t bin_of(const hb_sketcher *sketcher, uint32_t place, uint32_t product)
{
    return (product * sketcher->one_permutation.inverses[place] & BIN_BITS) / 2;
}

/* From the products of a place's first two filled bins. */
static uint32_t runner_up(const hb_sketcher *sketcher, uint32_t place, size_t filled)
{
    const uint32_t *least = sketcher->one_permutation.bin_least;
    const uint32_t first = bin_of(sketcher, place, sketcher->least[place]);
    const uint32_t source = least[place] != HB_NO_HASH ? place : first;
    const uint32_t second = sketcher->one_permutation.bin_second[source];
    if (second != HB_NO_HASH || filled == 1) {
        return second;
    }
    return least[source != first ? first : bin_of(sketcher, place, sketcher->second[place])];
}

void hb_one_permutation_sketch(hb_sketcher *sketcher, hb_set set, bool with_second)
{
    const uint32_t hashes = sketcher->family.hashes;
    const uint32_t *least = sketcher->one_permutation.bin_least;
    const uint32_t *tickets = sketcher->one_permutation.filled_tickets;
    fill_bins(sketcher, set, with_second);
    const size_t filled = list_filled_bins(sketcher);
    if (filled == 0 || (filled == hashes && !with_second)) {
        memcpy(sketcher->least, least, hashes * sizeof *least);
        return;
    }
    hb_sketcher_multiply(sketcher, tickets, filled, with_second);
    for (uint32_t place = 0; place < hashes && with_second; place++) {
        sketcher->second[place] = runner_up(sketcher, place, filled);
    }
    for (uint32_t place = 0; place < hashes; place++) {
        const uint32_t copied = least[bin_of(sketcher, place, sketcher->least[place])];
        const uint32_t if_empty = 0 - (uint32_t)(least[place] == HB_NO_HASH);
        sketcher->least[place] = least[place] & (copied | ~if_empty);
    }
}
