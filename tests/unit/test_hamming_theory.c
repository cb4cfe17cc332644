/* The Hamming indexes against their theory: recall, numbers of tables, and derived parameters. */
#include <math.h>
#include <setjmp.h>

#include "tests/unit/support/hamming_fixture.h"

#include <cmocka.h>

/* Two items at a given distance, of which the first is the query. */
typedef struct {
    hamming_case made;
    uint64_t rows[2][16];
    uint32_t extents[3];
} pair;

static void start_pair(pair *two, hb_items items)
{
    items.count = 2;
    items.data = two->rows;
    two->made = (hamming_case){.problem = {.items = items, .goal = {.k = 1}}, .queries = items};
    two->made.queries.count = 1;
}

/* The differences are the top bits of the words, and then the next ones down. */
static void make_code_pair(pair *two, uint32_t bits, uint32_t distance)
{
    *two = (pair){0};
    const uint32_t words = (bits + 63) / 64;
    uint64_t *second = two->rows[0] + words;
    for (uint32_t i = 0; distance > 0; i++) {
        const uint32_t bit = i % words * 64 + 63 - i / words;
        if (bit < bits) {
            second[bit / 64] |= UINT64_C(1) << (bit % 64);
            distance--;
        }
    }
    start_pair(two, (hb_items){.kind = HB_ITEMS_CODES, .bits = bits, .row_bytes = words * 8});
}

static void make_vector_pair(pair *two, uint32_t distance)
{
    *two = (pair){.extents = {200, 3, 97}};
    const uint8_t values[2][16] = {{77, 3, 90}, {77 + distance / 2, 2, 91 - (distance + 1) / 2}};
    memcpy(two->rows, values, sizeof values);
    start_pair(two, (hb_items){.kind = HB_ITEMS_VECTORS,
                               .bits = 300,
                               .row_bytes = 16,
                               .dimensions = 3,
                               .value_bytes = 1,
                               .extents = two->extents});
}

/* Every build is an independent trial, so the finds are binomial. Returns the prediction. */
static double assert_recall_as_predicted(hamming_run run, const hamming_case *made)
{
    enum { BUILDS = 2000 };
    double found = 0;
    for (run.seed = 0; run.seed < BUILDS; run.seed++) {
        assert_true(hamming_run_try(&run, made));
        found += run.answers[0].count;
        hamming_run_free(&run);
    }
    const double predicted =
        run.algorithm->predict_recall(&made->problem, run.params, hamming_distance(made, 0, 1));
    const double error = sqrt(predicted * (1 - predicted) / BUILDS);
    if (predicted < 0.05 || predicted > 0.99 || fabs(found / BUILDS - predicted) > 3.5 * error) {
        fail_msg("found %.4f, predicted %.4f", found / BUILDS, predicted);
    }
    return predicted;
}

static void classical_recall_is_as_predicted(void **state)
{
    (void)state;
    static const struct {
        double tables, density;
        uint32_t distance;
    } settings[] = {{8, 0.5, 4}, {1, 0.1, 7}, {12, 0.04, 70}};
    for (size_t i = 0; i < 2 * HB_COUNT(settings); i++) {
        const double tables = settings[i / 2].tables, density = settings[i / 2].density;
        const uint32_t distance = settings[i / 2].distance;
        pair two;
        if (i % 2) {
            make_vector_pair(&two, distance);
        } else {
            make_code_pair(&two, 256, distance);
        }
        hamming_run run = hamming_run_of(&hb_hamming_classical, 0);
        hamming_run_set(&run, "tables", tables);
        hamming_run_set(&run, "density", density);
        assert_float_equal(assert_recall_as_predicted(run, &two.made),
                           (1 - pow(1 - pow(1 - density, distance), tables)), 1e-6);
    }
}

static void covering_recall_beyond_the_radius_is_as_predicted(void **state)
{
    (void)state;
    static const struct {
        uint32_t bits, distance, radius, partitions, replication, is_independent;
    } settings[] = {
        {100, 5, 3, 1, 1, 1}, {30, 5, 3, 1, 1, 0}, {101, 17, 8, 3, 1, 0},
        {64, 17, 8, 3, 1, 1}, {77, 5, 3, 2, 3, 1}, {256, 52, 23, 8, 1, 0},
        {0, 14, 5, 3, 1, 0},  {0, 3, 2, 1, 2, 1},  {500, 190, 39, 40, 1, 0},
    };
    for (size_t i = 0; i < HB_COUNT(settings); i++) {
        pair two;
        if (settings[i].bits == 0) {
            make_vector_pair(&two, settings[i].distance);
        } else {
            make_code_pair(&two, settings[i].bits, settings[i].distance);
        }
        hamming_run run = hamming_run_of(&hb_hamming_covering, 0);
        hamming_run_set(&run, "radius", settings[i].radius);
        hamming_run_set(&run, "partitions", settings[i].partitions);
        hamming_run_set(&run, "replication", settings[i].replication);
        hamming_run_set(&run, "draw", settings[i].is_independent);
        assert_recall_as_predicted(run, &two.made);
    }
}

static void covering_has_the_published_number_of_tables(void **state)
{
    (void)state;
    static const double settings[][4] = {{0, 1, 1, 1},    {5, 1, 1, 63},  {10, 1, 1, 2047},
                                         {31, 8, 1, 120}, {10, 3, 1, 45}, {2, 1, 3, 127}};
    for (size_t i = 0; i < HB_COUNT(settings); i++) {
        pair two;
        make_code_pair(&two, 256, 1);
        hamming_run run = hamming_run_of(&hb_hamming_covering, 1);
        hamming_run_set(&run, "radius", settings[i][0]);
        hamming_run_set(&run, "partitions", settings[i][1]);
        hamming_run_set(&run, "replication", settings[i][2]);
        assert_true(hamming_run_try(&run, &two.made));
        assert_int_equal(run.tables, settings[i][3]);
        hamming_run_free(&run);
    }
}

static double miss_rate(const hamming_run *run, double fewer_tables, double radius)
{
    return pow(1 - pow(1 - hamming_run_get(run, "density"), radius),
               hamming_run_get(run, "tables") - fewer_tables);
}

static void classical_derives_what_is_missing_from_the_miss_rate(void **state)
{
    (void)state;
    hamming_case made;
    hamming_case_make(&made, (hamming_recipe){2000, 128, 0, 4}, &(hb_random){1});
    made.problem.goal = (hb_goal){.kind = HB_GOAL_WITHIN, .radius = 12};

    hamming_run run = hamming_run_of(&hb_hamming_classical, 1);
    assert_true(hamming_run_resolve(&run, &made));
    assert_float_equal(miss_rate(&run, 0, 12), 0.00995, 0.00005);

    run = hamming_run_of(&hb_hamming_classical, 1);
    hamming_run_set(&run, "density", 0.25);
    hamming_run_set(&run, "miss_rate", 0.2);
    assert_true(hamming_run_resolve(&run, &made));
    assert_true(miss_rate(&run, 0, 12) <= 0.2 && miss_rate(&run, 1, 12) > 0.2);

    run = hamming_run_of(&hb_hamming_classical, 1);
    hamming_run_set(&run, "match_covering", 1);
    hamming_run covering = hamming_run_of(&hb_hamming_covering, 1);
    assert_true(hamming_run_try(&run, &made) && hamming_run_try(&covering, &made));
    assert_int_equal(run.tables, covering.tables);
    assert_float_equal(miss_rate(&run, 0, 12), 0.00995, 0.00005);
    hamming_run_free(&run);
    hamming_run_free(&covering);
    hamming_case_free(&made);
}

static void impossible_settings_have_a_huge_estimate_and_fail_cleanly(void **state)
{
    (void)state;
    pair two;
    make_code_pair(&two, 256, 1);
    two.made.problem.goal = (hb_goal){.kind = HB_GOAL_WITHIN, .radius = 200};
    hamming_run runs[] = {hamming_run_of(&hb_hamming_covering, 1),
                          hamming_run_of(&hb_hamming_classical, 1)};
    hamming_run_set(&runs[0], "partitions", 1);
    hamming_run_set(&runs[1], "density", 0.999);
    for (size_t i = 0; i < HB_COUNT(runs); i++) {
        assert_false(hamming_run_try(&runs[i], &two.made));
        assert_int_equal(runs[i].error.kind, HB_ERROR_MEMORY);
        assert_true(isfinite(runs[i].estimate_bytes) && runs[i].estimate_bytes > 1e10);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(classical_recall_is_as_predicted),
        cmocka_unit_test(covering_recall_beyond_the_radius_is_as_predicted),
        cmocka_unit_test(covering_has_the_published_number_of_tables),
        cmocka_unit_test(classical_derives_what_is_missing_from_the_miss_rate),
        cmocka_unit_test(impossible_settings_have_a_huge_estimate_and_fail_cleanly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
