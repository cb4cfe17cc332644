/* Holds the Hamming searches to brute force on seeded random problems: codes of awkward lengths,
 * vectors of every width, duplicates, radius 0, and all three goals. */
#include <math.h>
#include <setjmp.h>
#include <stdlib.h>

#include "algorithms/support/simd.h"
#include "tests/unit/support/hamming_fixture.h"

#include <cmocka.h>

static const hb_algorithm *const algorithms[] = {&hb_hamming_exact, &hb_hamming_classical,
                                                 &hb_hamming_covering, &hb_hamming_mih};

static uint32_t below(hb_random *random, uint32_t bound)
{
    return (uint32_t)hb_random_below(random, bound);
}

static hb_goal random_goal(hb_random *random)
{
    hb_goal goal = {.kind = below(random, 3), .k = 1 + below(random, below(random, 4) ? 6 : 60)};
    if (goal.kind == HB_GOAL_WITHIN) {
        goal.radius = below(random, 13);
        goal.k = below(random, 3) ? 0 : goal.k;
    } else if (goal.kind == HB_GOAL_LADDER) {
        goal.c = 1 + below(random, 3) / 2.0;
        for (uint32_t radius = below(random, 3); radius < 10; radius += 1 + below(random, 9)) {
            goal.radius = goal.radii[goal.radius_count++] = radius;
        }
    }
    return goal;
}

static void random_case(hamming_case *made, hb_random *random)
{
    static const uint32_t lengths[] = {1, 2, 7, 13, 31, 63, 64, 65, 100, 129, 256, 301, 777};
    static const uint32_t extents[] = {1, 3, 16, 255, 256, 3000, 66000};
    hamming_recipe recipe = {.count = 1 + below(random, below(random, 8) ? 150 : 1100),
                             .dimensions = lengths[below(random, HB_COUNT(lengths))],
                             .spread = below(random, 9)};
    if (below(random, 2)) {
        recipe.extent = extents[below(random, HB_COUNT(extents))];
        recipe.dimensions = 1 + below(random, recipe.extent > 256 ? 2 : below(random, 2) ? 3 : 40);
    }
    hamming_case_make(made, recipe, random);
    made->problem.goal = random_goal(random);
}

/* Each parameter is either left to its default or drawn, within what builds quickly. */
static hamming_run random_run(const hb_algorithm *algorithm, const hamming_case *made,
                              hb_random *random)
{
    hamming_run run = hamming_run_of(algorithm, hb_random_next(random));
    const hb_problem *problem = &made->problem;
    if (algorithm == &hb_hamming_covering && below(random, 4)) {
        const uint32_t radius = problem->goal.radius + below(random, 2) * below(random, 6);
        const uint32_t replication = below(random, 2) ? 1 : 1 + below(random, 4);
        hamming_run_set(&run, "radius", radius);
        hamming_run_set(&run, "replication", replication);
        hamming_run_set(&run, "draw", below(random, 2));
        if (below(random, 4)) {
            const uint32_t fewest = 1 + radius / (8 / replication + 1);
            hamming_run_set(&run, "partitions", fewest + below(random, 2) * below(random, 9));
        }
    } else if (algorithm == &hb_hamming_mih && below(random, 4)) {
        hamming_run_set(&run, "substrings",
                        1 + below(random, problem->items.bits < 24 ? problem->items.bits : 24));
    } else if (algorithm == &hb_hamming_classical && below(random, 4)) {
        static const double densities[] = {0, 0.001, 0.04, 0.2, 0.5, 1};
        hamming_run_set(&run, "tables", 1 + below(random, 40));
        hamming_run_set(&run, "density", densities[below(random, HB_COUNT(densities))]);
    }
    return run;
}

static uint32_t farthest(const hb_goal *goal)
{
    return goal->kind == HB_GOAL_NEAREST  ? UINT32_MAX
           : goal->kind == HB_GOAL_WITHIN ? goal->radius
                                          : (uint32_t)(goal->c * goal->radius);
}

static void assert_well_formed(const hamming_case *made, uint32_t query, hamming_answer answer)
{
    const hb_goal *goal = &made->problem.goal;
    assert_true(goal->k == 0 || answer.count <= goal->k);
    assert_in_range(answer.candidates, answer.count,
                    made->problem.items.count - (made->own_rows[query] != HB_NO_ITEM));
    int64_t last_rank = -1;
    for (uint32_t i = 0; i < answer.count; i++) {
        assert_true(answer.rows[i] < made->problem.items.count);
        assert_int_not_equal(answer.rows[i], made->own_rows[query]);
        const int64_t distance = hamming_distance(made, query, answer.rows[i]);
        assert_true(distance <= farthest(goal));
        assert_true((distance << 32 | answer.rows[i]) > last_rank);
        last_rank = distance << 32 | answer.rows[i];
    }
}

/* A ladder stops by the first rung that has k items, and if it falls short it has missed none. */
static void assert_ladder_kept(const hamming_case *made, uint32_t query, hamming_answer answer,
                               hamming_answer truth)
{
    const hb_goal *goal = &made->problem.goal;
    if (answer.count < goal->k) {
        assert_memory_equal(answer.rows, truth.rows, truth.count * sizeof(uint32_t));
    }
    if (truth.count == goal->k) {
        uint32_t rung = 0;
        while (goal->radii[rung] < hamming_distance(made, query, truth.rows[goal->k - 1])) {
            rung++;
        }
        assert_true(hamming_distance(made, query, answer.rows[goal->k - 1]) <=
                    goal->c * goal->radii[rung]);
    }
}

static void assert_guarantee_kept(const hamming_case *made, const hamming_run *run, uint32_t query)
{
    const hb_goal *goal = &made->problem.goal;
    uint32_t certain = goal->kind == HB_GOAL_NEAREST ? UINT32_MAX : goal->radius;
    if (run->algorithm == &hb_hamming_classical) {
        certain = 0;
    } else if (run->algorithm == &hb_hamming_covering && goal->kind == HB_GOAL_NEAREST) {
        certain = (uint32_t)hamming_run_get(run, "radius");
    }
    const hamming_answer answer = run->answers[query];
    const hamming_answer truth = hamming_truth(made, query, goal->k, certain);
    assert_true(answer.count >= truth.count);
    if (goal->kind == HB_GOAL_LADDER && run->algorithm != &hb_hamming_classical) {
        assert_ladder_kept(made, query, answer, truth);
    } else if (goal->kind != HB_GOAL_LADDER) {
        assert_memory_equal(answer.rows, truth.rows, truth.count * sizeof(uint32_t));
    }
    free(truth.rows);
}

static void check_against_brute_force(const hb_algorithm *algorithm, uint64_t cases)
{
    for (uint64_t seed = 0; seed < cases; seed++) {
        hb_random random = hb_random_stream(seed, cases);
        hamming_case made;
        random_case(&made, &random);
        hamming_run run = random_run(algorithm, &made, &random);
        assert_true(hamming_run_try(&run, &made));
        for (uint32_t query = 0; query < made.queries.count; query++) {
            assert_well_formed(&made, query, run.answers[query]);
            assert_guarantee_kept(&made, &run, query);
        }
        assert_true(fabs(run.estimate_bytes / run.index_bytes - 1) < 0.1);
        hamming_run_free(&run);
        hamming_case_free(&made);
    }
}

static void the_scan_is_exact(void **state)
{
    (void)state;
    check_against_brute_force(&hb_hamming_exact, 200);
}

static void covering_misses_nothing_within_its_radius(void **state)
{
    (void)state;
    check_against_brute_force(&hb_hamming_covering, 600);
}

static void mih_is_exact(void **state)
{
    (void)state;
    check_against_brute_force(&hb_hamming_mih, 500);
}

static void classical_answers_are_valid_and_hold_every_duplicate(void **state)
{
    (void)state;
    check_against_brute_force(&hb_hamming_classical, 150);
}

/* The scan first tries each query with room for a thousand answers or so. */
static void answers_may_hold_most_of_the_items(void **state)
{
    (void)state;
    hb_random random = {1};
    for (uint32_t extent = 0; extent <= 1; extent++) {
        hamming_case made;
        hamming_case_make(&made, (hamming_recipe){3000, extent ? 20 : 11, extent, 3}, &random);
        static const uint32_t radii[] = {4, 5, UINT32_MAX};
        for (size_t i = 0; i < HB_COUNT(radii) * HB_COUNT(algorithms); i++) {
            made.problem.goal = (hb_goal){.kind = HB_GOAL_WITHIN, .radius = radii[i % 3]};
            hamming_run run = hamming_run_of(algorithms[i / 3], 1);
            assert_true(hamming_run_try(&run, &made));
            for (uint32_t query = 0; query < made.queries.count; query++) {
                assert_well_formed(&made, query, run.answers[query]);
                assert_guarantee_kept(&made, &run, query);
            }
            hamming_run_free(&run);
        }
        hamming_case_free(&made);
    }
}

static void assert_same_answers(const hamming_run *a, const hamming_run *b, uint32_t queries)
{
    for (uint32_t query = 0; query < queries; query++) {
        assert_int_equal(a->answers[query].count, b->answers[query].count);
        assert_int_equal(a->answers[query].candidates, b->answers[query].candidates);
        assert_memory_equal(a->answers[query].rows, b->answers[query].rows,
                            a->answers[query].count * sizeof(uint32_t));
    }
}

static void answers_depend_on_neither_threads_nor_batches_nor_simd(void **state)
{
    (void)state;
    const hb_simd usual = hb_simd_level();
    for (uint64_t seed = 0; seed < 80; seed++) {
        hb_random random = hb_random_stream(seed, 0);
        hamming_case made;
        random_case(&made, &random);
        const hamming_run setting = random_run(algorithms[seed % 4], &made, &random);
        hamming_run first = setting;
        assert_true(hamming_run_try(&first, &made));
        for (hb_simd level = 0; level < HB_SIMD_COUNT; level++) {
            hb_simd_force(hb_simd_supported(level) ? level : usual);
            hamming_run again = setting;
            again.threads = level == HB_SIMD_NEON ? 3 : 1;
            again.batch_size = 1 + 3 * level;
            assert_true(hamming_run_try(&again, &made));
            assert_same_answers(&first, &again, made.queries.count);
            hamming_run_free(&again);
        }
        hb_simd_force(usual);
        hamming_run_free(&first);
        hamming_case_free(&made);
    }
}

static void a_refused_allocation_is_reported_and_leaks_nothing(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 40; seed++) {
        hb_random random = hb_random_stream(seed, 1);
        hamming_case made;
        random_case(&made, &random);
        hamming_run run = random_run(algorithms[seed % 4], &made, &random);
        for (run.failing_request = 1; !hamming_run_try(&run, &made); run.failing_request++) {
            assert_int_equal(run.error.kind, HB_ERROR_MEMORY);
            run.error.kind = HB_ERROR_NONE;
        }
        assert_true(run.failing_request > 4);
        hamming_run_free(&run);
        hamming_case_free(&made);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_scan_is_exact),
        cmocka_unit_test(covering_misses_nothing_within_its_radius),
        cmocka_unit_test(mih_is_exact),
        cmocka_unit_test(classical_answers_are_valid_and_hold_every_duplicate),
        cmocka_unit_test(answers_may_hold_most_of_the_items),
        cmocka_unit_test(answers_depend_on_neither_threads_nor_batches_nor_simd),
        cmocka_unit_test(a_refused_allocation_is_reported_and_leaks_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
