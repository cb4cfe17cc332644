/* Self-joins of sets, and the checks of minhash-banded, against models that look at every pair. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "algorithms/jaccard/sketch/sketch.h"
#include "tests/unit/support/set_fixture.h"

enum { MOST_ITEMS = 400, SEED = 5 };

/* Empty sets and a wide range of sizes; frequent elements; hardly any shared; a single item. */
static const char *const collections[][2] = {
    {"coauthors", "authors=400"},
    {"families", "count=400 size=5 universe=60 skew=1.3 family=2 change=0.5"},
    {"families", "count=300 size=50 universe=400 skew=0.8 family=12"},
    {"families", "count=200 size=90 universe=900000 skew=0 family=5 change=0.15"},
    {"families", "count=1 size=1 universe=1 change=0"},
};

static const uint32_t thresholds[][2] = {{0, 1}, {1, 10}, {1, 3}, {1, 2}, {7, 10}, {9, 10}, {1, 1}};

typedef struct {
    hb_pairs base;
    uint8_t reports[MOST_ITEMS][MOST_ITEMS];
} pair_matrix;

static void mark_pairs(hb_pairs *self, int thread, uint32_t row, const uint32_t *partners,
                       uint32_t count)
{
    (void)thread;
    for (uint32_t i = 0; i < count; i++) {
        ((pair_matrix *)self)->reports[row][partners[i]]++;
    }
}

static hb_goal goal_of(const uint32_t threshold[2])
{
    return (hb_goal){HB_GOAL_WITHIN, .threshold_numerator = threshold[0],
                     .threshold_denominator = threshold[1]};
}

static uint64_t join(const char *algorithm, const char *settings, const hb_dataset *dataset,
                     hb_goal goal, hb_pairs *pairs)
{
    set_search plan;
    set_search_plan(&plan, algorithm, settings, dataset, goal);
    const hb_build build = {&plan.problem, plan.params, &plan.allocator.base, SEED, 1, NULL};
    uint64_t candidates = 0;
    assert_true(plan.algorithm->join(&build, pairs, &candidates, &plan.error));
    set_search_close(&plan);
    return candidates;
}

static bool is_similar(const hb_items *items, uint32_t a, uint32_t b, const uint32_t threshold[2])
{
    const hb_set x = hb_items_set(items, a), y = hb_items_set(items, b);
    const uint32_t shared = shared_elements(x, y);
    return shared > 0 && shared * threshold[1] >= (x.size + y.size - shared) * threshold[0];
}

static void the_prefix_join_finds_every_pair_once(void **state)
{
    (void)state;
    static pair_matrix found;
    for (size_t c = 0; c < HB_COUNT(collections); c++) {
        hb_dataset dataset = generate_sets(collections[c][0], collections[c][1], c);
        const hb_items items = hb_dataset_items(&dataset);
        for (size_t t = 0; t < HB_COUNT(thresholds); t++) {
            found = (pair_matrix){.base = {mark_pairs}};
            join("jaccard-exact", "", &dataset, goal_of(thresholds[t]), &found.base);
            for (uint32_t a = 0; a < items.count; a++) {
                for (uint32_t b = 0; b < items.count; b++) {
                    assert_int_equal(found.reports[a][b],
                                     b < a && is_similar(&items, a, b, thresholds[t]));
                }
            }
        }
        hb_dataset_free(&dataset);
    }
}

enum { HASHES = 20, ROWS = 3 };

static void sign_all(const hb_items *items, uint32_t signatures[][HASHES])
{
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, SIZE_MAX);
    hb_sketcher sketcher;
    assert_true(hb_sketcher_open(&sketcher, (hb_sketch_family){HB_SKETCH_CLASSIC, HASHES, SEED, 0},
                                 &allocator.base));
    for (uint32_t row = 0; row < items->count; row++) {
        hb_sketch(&sketcher, hb_items_set(items, row), false);
        memcpy(signatures[row], sketcher.least, sizeof signatures[row]);
    }
    hb_sketcher_close(&sketcher, &allocator.base);
}

static bool share_a_band(const uint32_t *a, const uint32_t *b)
{
    bool shares = false;
    for (size_t first = 0; first + ROWS <= HASHES; first += ROWS) {
        shares |= memcmp(a + first, b + first, ROWS * sizeof *a) == 0;
    }
    return shares;
}

static uint32_t matches_of(const uint32_t *a, const uint32_t *b)
{
    uint32_t matches = 0;
    for (size_t place = 0; place < HASHES; place++) {
        matches += a[place] == b[place];
    }
    return matches;
}

static void each_check_keeps_the_pairs_that_it_says(void **state)
{
    (void)state;
    static const char *const settings[] = {"hashes=20 rows=3 check=0", "hashes=20 rows=3 check=1",
                                           "hashes=20 rows=3 check=2"};
    static const uint32_t threshold[] = {3, 5};
    static pair_matrix found[3];
    static uint32_t signatures[MOST_ITEMS][HASHES];
    size_t unlike_exact[3] = {0};
    for (size_t c = 0; c < HB_COUNT(collections); c++) {
        hb_dataset dataset = generate_sets(collections[c][0], collections[c][1], c);
        const hb_items items = hb_dataset_items(&dataset);
        sign_all(&items, signatures);
        for (size_t check = 0; check < 3; check++) {
            found[check] = (pair_matrix){.base = {mark_pairs}};
            join("minhash-banded", settings[check], &dataset, goal_of(threshold),
                 &found[check].base);
        }
        for (uint32_t a = 0; a < items.count; a++) {
            for (uint32_t b = 0; b < a; b++) {
                const bool meet =
                    hb_items_set(&items, a).size > 0 && share_a_band(signatures[a], signatures[b]);
                const bool expected[] = {meet && is_similar(&items, a, b, threshold),
                                         meet && matches_of(signatures[a], signatures[b]) >= 12,
                                         meet};
                for (size_t check = 0; check < 3; check++) {
                    assert_int_equal(found[check].reports[a][b], expected[check]);
                    unlike_exact[check] += expected[check] != expected[0];
                }
            }
        }
        hb_dataset_free(&dataset);
    }
    assert_true(unlike_exact[1] > 0 && unlike_exact[2] > 0);
}

static void refuse_pairs(hb_pairs *self, int thread, uint32_t row, const uint32_t *partners,
                         uint32_t count)
{
    (void)self;
    (void)thread;
    (void)count;
    fail_msg("rows %u and %u share nothing", row, partners[0]);
}

/* Among so many sets, some dozens of keys collide by accident. */
static void an_accident_of_the_tables_is_no_pair(void **state)
{
    (void)state;
    enum { COUNT = 150000 };
    static uint32_t elements[COUNT];
    static uint64_t offsets[COUNT + 1];
    for (uint32_t row = 0; row < COUNT; row++) {
        elements[row] = row;
        offsets[row + 1] = row + 1;
    }
    hb_dataset unused = generate_sets("families", "count=1 size=1 universe=1 change=0", 0);
    set_search plan;
    set_search_plan(&plan, "minhash-banded", "hashes=16 rows=2 check=2", &unused,
                    goal_of(thresholds[3]));
    plan.problem.items =
        (hb_items){HB_ITEMS_SETS, COUNT, elements, .offsets = offsets, .universe = COUNT};
    const hb_build build = {&plan.problem, plan.params, &plan.allocator.base, SEED, 1, NULL};
    uint64_t candidates = 0;
    assert_true(plan.algorithm->join(&build, &(hb_pairs){refuse_pairs}, &candidates, &plan.error));
    assert_true(candidates > 0);
    hb_dataset_free(&unused);
}

/* 11 places: three bands of three, and two that only the check reads. */
static void the_predicted_recall_by_signature_is_a_sum_over_all_agreements(void **state)
{
    (void)state;
    hb_dataset dataset = generate_sets("families", "count=1 size=1 universe=1 change=0", 0);
    for (size_t t = 0; t < HB_COUNT(thresholds); t++) {
        set_search plan;
        set_search_plan(&plan, "minhash-banded", "hashes=11 rows=3 check=1", &dataset,
                        goal_of(thresholds[t]));
        for (int eighths = 0; eighths <= 8; eighths++) {
            const double similarity = eighths / 8.0;
            double expected = 0;
            for (unsigned agrees = 0; agrees < 1U << 11; agrees++) {
                const uint32_t matches = (uint32_t)__builtin_popcount(agrees);
                if ((agrees & agrees >> 1 & agrees >> 2 & 0111) &&
                    matches * thresholds[t][1] >= 11 * thresholds[t][0]) {
                    expected += pow(similarity, matches) * pow(1 - similarity, 11 - matches);
                }
            }
            const double predicted =
                plan.algorithm->predict_recall(&plan.problem, plan.params, 1 - similarity);
            assert_true(fabs(predicted - expected) < 1e-12);
        }
    }
    hb_dataset_free(&dataset);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_prefix_join_finds_every_pair_once),
        cmocka_unit_test(each_check_keeps_the_pairs_that_it_says),
        cmocka_unit_test(an_accident_of_the_tables_is_no_pair),
        cmocka_unit_test(the_predicted_recall_by_signature_is_a_sum_over_all_agreements),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
