/* The sketches against their theory. Seeds are fixed, and tolerances are 4.5 standard errors. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "algorithms/jaccard/sketch/sketch.h"
#include "algorithms/support/simd.h"
#include "harness/meters/allocator.h"

enum { LARGEST = 6000, MOST_HASHES = 128 };

/* The second is classic MinHash for long sets. */
static const hb_sketch_family families[] = {
    {.kind = HB_SKETCH_CLASSIC},
    {.kind = HB_SKETCH_CLASSIC, .mean_size = 300},
    {.kind = HB_SKETCH_ONE_PERMUTATION},
    {.kind = HB_SKETCH_SUPERMINHASH},
};

static hb_counting_allocator allocator;
static uint32_t numbers[LARGEST]; /* consecutive, which is the hard case for a weak hash */

static int set_up(void **state)
{
    (void)state;
    hb_counting_allocator_init(&allocator, SIZE_MAX);
    for (uint32_t i = 0; i < LARGEST; i++) {
        numbers[i] = i;
    }
    return 0;
}

static hb_sketcher open_sketcher(hb_sketch_family family, uint32_t hashes, uint64_t seed)
{
    family.hashes = hashes;
    family.seed = seed;
    hb_sketcher sketcher;
    assert_true(hb_sketcher_open(&sketcher, family, &allocator.base));
    return sketcher;
}

typedef struct {
    uint32_t left_only, shared, right_only;
} overlap;

typedef struct {
    double truth, mean, variance, seeds;
} estimates;

static estimates estimate(hb_sketch_family family, uint32_t hashes, overlap pair)
{
    const uint32_t united = pair.left_only + pair.shared + pair.right_only;
    const uint32_t seeds = united > 1000 ? 500 : 1500;
    double sum = 0;
    double squares = 0;
    for (uint32_t seed = 0; seed < seeds; seed++) {
        hb_sketcher sketcher = open_sketcher(family, hashes, seed);
        uint32_t left[MOST_HASHES];
        hb_sketch(&sketcher, (hb_set){numbers, pair.left_only + pair.shared}, false);
        memcpy(left, sketcher.least, hashes * sizeof *left);
        hb_sketch(&sketcher, (hb_set){numbers + pair.left_only, united - pair.left_only}, false);
        double matches = 0;
        for (uint32_t place = 0; place < hashes; place++) {
            matches += left[place] == sketcher.least[place];
        }
        sum += matches / hashes;
        squares += matches / hashes * (matches / hashes);
        hb_sketcher_close(&sketcher, &allocator.base);
    }
    const double mean = sum / seeds;
    return (estimates){(double)pair.shared / united, mean, squares / seeds - mean * mean, seeds};
}

static const overlap pairs[] = {
    {0, 1, 0},  {1, 0, 1},    {0, 1, 1},    {1, 1, 1},       {1, 2, 4},        {0, 1, 19},
    {9, 20, 3}, {40, 0, 400}, {0, 30, 270}, {100, 200, 150}, {500, 2000, 900},
};

static void every_estimate_is_unbiased_for_small_and_large_sets(void **state)
{
    (void)state;
    for (size_t f = 0; f < HB_COUNT(families); f++) {
        for (size_t p = 0; p < HB_COUNT(pairs); p++) {
            const estimates found = estimate(families[f], p % 2 ? 50 : 128, pairs[p]);
            const double tolerance = 4.5 * sqrt(found.variance / found.seeds);
            if (fabs(found.mean - found.truth) > tolerance) {
                fail_msg("family %zu, pair %zu: %g, not %g", f, p, found.mean, found.truth);
            }
        }
    }
}

/* Ertl's factor on the binomial variance. It is 1 for independent hashes. */
static double superminhash_factor(double m, double united)
{
    double sum = 0;
    for (uint32_t step = 1; step < m; step++) {
        const double l = step;
        sum += pow(l / (m - 1), united) *
               (pow((l + 1) / m, united) + pow((l - 1) / m, united) - 2 * pow(l / m, united)) *
               (m - 1);
    }
    return 1 - sum / (united - 1);
}

static void classic_hashes_are_independent_and_superminhash_varies_less(void **state)
{
    (void)state;
    static const overlap cases[] = {{1, 2, 4}, {9, 20, 3}, {100, 200, 150}};
    for (size_t f = 0; f < HB_COUNT(families); f++) {
        const hb_sketch_kind kind = families[f].kind;
        for (size_t c = 0; c < HB_COUNT(cases) && kind != HB_SKETCH_ONE_PERMUTATION; c++) {
            const estimates found = estimate(families[f], 128, cases[c]);
            const double united = cases[c].left_only + cases[c].shared + cases[c].right_only;
            const double factor = kind == HB_SKETCH_CLASSIC ? 1 : superminhash_factor(128, united);
            const double ratio = found.variance / (factor * found.truth * (1 - found.truth) / 128);
            if (fabs(ratio - 1) > 4.5 * sqrt(2 / found.seeds)) {
                fail_msg("family %zu, case %zu: %g times the variance of theory", f, c, ratio);
            }
        }
    }
}

/* Taking out one element changes just the places that it had won, to their runners-up. */
static void assert_runners_up(hb_sketcher *sketcher, uint32_t size)
{
    const uint32_t hashes = sketcher->family.hashes;
    uint32_t least[MOST_HASHES];
    uint32_t second[MOST_HASHES];
    uint32_t changes[MOST_HASHES] = {0};
    uint32_t others[LARGEST];
    hb_sketch(sketcher, (hb_set){numbers, size}, true);
    memcpy(least, sketcher->least, hashes * sizeof *least);
    memcpy(second, sketcher->second, hashes * sizeof *second);
    memcpy(others, numbers + 1, (size - 1) * sizeof *others);
    for (uint32_t missing = 0; missing < size; missing++) {
        hb_sketch(sketcher, (hb_set){others, size - 1}, false);
        for (uint32_t place = 0; place < hashes; place++) {
            if (sketcher->least[place] != least[place]) {
                assert_int_equal(sketcher->least[place], second[place]);
                changes[place]++;
            }
        }
        others[missing] = missing;
    }
    for (uint32_t place = 0; place < hashes; place++) {
        assert_int_equal(changes[place], 1);
    }
}

static void the_second_hash_is_what_the_set_has_without_the_winner(void **state)
{
    (void)state;
    static const uint32_t sizes[] = {2, 3, 17, 96, 97, 300, HB_SKETCH_CHUNK + 1};
    for (size_t f = 0; f < HB_COUNT(families); f++) {
        for (size_t s = 0; s < HB_COUNT(sizes); s++) {
            hb_sketcher sketcher = open_sketcher(families[f], s % 2 ? 128 : 37, s);
            assert_runners_up(&sketcher, sizes[s]);
            hb_sketcher_close(&sketcher, &allocator.base);
        }
    }
}

static void signatures_are_the_same_at_every_simd_level(void **state)
{
    (void)state;
    const hb_simd best = hb_simd_level();
    for (size_t f = 0; f < HB_COUNT(families); f++) {
        hb_simd_force(HB_SIMD_SCALAR);
        hb_sketcher plain = open_sketcher(families[f], 100, 1);
        for (hb_simd level = HB_SIMD_SCALAR; level < HB_SIMD_COUNT; level++) {
            hb_simd_force(hb_simd_supported(level) ? level : HB_SIMD_SCALAR);
            hb_sketcher other = open_sketcher(families[f], 100, 1);
            for (uint32_t size = 0; size <= LARGEST; size += size / 3 + 1) {
                hb_sketch(&plain, (hb_set){numbers, size}, true);
                hb_sketch(&other, (hb_set){numbers, size}, false);
                assert_memory_equal(plain.least, other.least, 100 * sizeof(uint32_t));
                hb_sketch(&other, (hb_set){numbers, size}, true);
                assert_memory_equal(plain.second, other.second, 100 * sizeof(uint32_t));
            }
            hb_sketcher_close(&other, &allocator.base);
        }
        hb_sketcher_close(&plain, &allocator.base);
    }
    hb_simd_force(best);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_estimate_is_unbiased_for_small_and_large_sets),
        cmocka_unit_test(classic_hashes_are_independent_and_superminhash_varies_less),
        cmocka_unit_test(the_second_hash_is_what_the_set_has_without_the_winner),
        cmocka_unit_test(signatures_are_the_same_at_every_simd_level),
    };
    return cmocka_run_group_tests(tests, set_up, NULL);
}
