/* The Jaccard algorithms against brute force. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "algorithms/support/jaccard/ranker.h"
#include "hashbench/random.h"
#include "tests/unit/support/set_fixture.h"

enum { MOST_ITEMS = 3000, QUERIES = 24 };

/* Empty sets, duplicates and ties; a few very frequent elements; long lists that are worth
 * skipping; fewer elements than a mask has bits; values too large for 16 bits; a single item. */
static const char *const collections[][2] = {
    {"coauthors", "authors=1500"},
    {"families", "count=3000 size=5 universe=300 skew=1.3 family=2 change=0.5"},
    {"families", "count=3000 size=40 universe=700 skew=0.8 family=12"},
    {"families", "count=600 size=6 universe=14 skew=0 family=3 change=0.3"},
    {"families", "count=200 size=400 universe=66000 skew=0.3 family=20"},
    {"families", "count=1 size=1 universe=1 change=0"},
};

static const hb_goal goals[] = {
    {.kind = HB_GOAL_NEAREST, .k = 10},
    {.kind = HB_GOAL_NEAREST, .k = 1},
    {.kind = HB_GOAL_NEAREST, .k = 70},
    {.kind = HB_GOAL_NEAREST, .k = UINT32_MAX},
    {.kind = HB_GOAL_WITHIN, .threshold_numerator = 1, .threshold_denominator = 3},
    {.kind = HB_GOAL_WITHIN, .threshold_numerator = 3, .threshold_denominator = 5, .k = 4},
    {.kind = HB_GOAL_WITHIN, .threshold_numerator = 1, .threshold_denominator = 1},
    {.kind = HB_GOAL_WITHIN, .threshold_numerator = 0, .threshold_denominator = 1},
};

static const char *const settings[][2] = {
    {"jaccard-exact", ""},
    {"minhash-basic", "hashes=50"},
    {"minhash-basic", "hashes=16 rows=2 rank=1"},
    {"minhash-multiprobe", "hashes=16 probes=3 buckets=5 perturbation=9"},
    {"minhash-multiprobe", "hashes=20 window=1"},
    {"minhash-control", "hashes=20 buckets=300"},
    {"minhash-banded", "hashes=50 rows=3"},
    {"minhash-banded", "hashes=40 sketch=1 probes=2"},
    {"minhash-banded", "hashes=7 rows=1 sketch=2 probes=9"},
};

typedef struct {
    uint32_t row;
    uint64_t shared, united;
} neighbour;

static int compare_neighbours(const void *left, const void *right)
{
    const neighbour *a = left;
    const neighbour *b = right;
    if (a->shared * b->united != b->shared * a->united) {
        return a->shared * b->united > b->shared * a->united ? -1 : 1;
    }
    return (a->row > b->row) - (a->row < b->row);
}

static neighbour measure(const hb_items *items, uint32_t query, uint32_t row)
{
    const hb_set a = hb_items_set(items, query);
    const hb_set b = hb_items_set(items, row);
    const uint32_t shared = shared_elements(a, b);
    return (neighbour){row, shared, a.size + b.size - shared};
}

static bool qualifies(neighbour found, const hb_goal *goal)
{
    return found.shared > 0 &&
           found.shared * goal->threshold_denominator >= found.united * goal->threshold_numerator;
}

/* Every item that shares something with the query, in order. */
static uint32_t scan(const hb_items *items, uint32_t query, bool excludes_itself, neighbour *all)
{
    uint32_t count = 0;
    for (uint32_t row = 0; row < items->count; row++) {
        all[count] = measure(items, query, row);
        count += all[count].shared > 0 && !(excludes_itself && row == query);
    }
    qsort(all, count, sizeof *all, compare_neighbours);
    return count;
}

static void assert_true_answer(hb_answer answer, const neighbour *all, uint32_t count,
                               const hb_goal *goal)
{
    uint32_t expected = 0;
    while (expected < count && (goal->k == 0 || expected < goal->k) &&
           qualifies(all[expected], goal)) {
        expected++;
    }
    assert_int_equal(answer.count, expected);
    for (uint32_t i = 0; i < expected; i++) {
        assert_int_equal(answer.rows[i], all[i].row);
    }
}

static void assert_exact_for_all_goals(const char *algorithm, const char *setting)
{
    static neighbour all[MOST_ITEMS];
    for (size_t c = 0; c < HB_COUNT(collections); c++) {
        hb_dataset dataset = generate_sets(collections[c][0], collections[c][1], c);
        const hb_items items = hb_dataset_items(&dataset);
        set_search searches[HB_COUNT(goals)];
        for (size_t g = 0; g < HB_COUNT(goals); g++) {
            set_search_plan(&searches[g], algorithm, setting, &dataset, goals[g]);
            assert_true(set_search_open(&searches[g], 1));
        }
        for (uint32_t q = 0; q < (*setting ? QUERIES : 6 * QUERIES); q++) {
            const uint32_t count = scan(&items, q % items.count, q % 3, all);
            for (size_t g = 0; g < HB_COUNT(goals); g++) {
                const hb_answer answer = set_search_ask(&searches[g], q % items.count, q % 3);
                assert_true_answer(answer, all, count, &goals[g]);
            }
        }
        for (size_t g = 0; g < HB_COUNT(goals); g++) {
            set_search_close(&searches[g]);
        }
        hb_dataset_free(&dataset);
    }
}

static void exact_search_equals_a_scan(void **state)
{
    (void)state;
    assert_exact_for_all_goals("jaccard-exact", "");
}

static void exact_reranking_of_one_bucket_equals_a_scan(void **state)
{
    (void)state;
    assert_exact_for_all_goals("minhash-basic", "hashes=4 buckets=1 rank=1");
}

static void assert_sound(const set_search *search, uint32_t query, bool is_ordered)
{
    const hb_items *items = &search->problem.items;
    const hb_answer answer = search->answer;
    assert_true(search->problem.goal.k == 0 || answer.count <= search->problem.goal.k);
    assert_true(hb_items_set(items, query).size > 0 || answer.candidates == 0);
    for (uint32_t i = 0; i < answer.count; i++) {
        const neighbour found = measure(items, query, answer.rows[i]);
        assert_true(found.row != query && qualifies(found, &search->problem.goal));
        const neighbour before = measure(items, query, answer.rows[i - (i > 0)]);
        assert_true(i == 0 || !is_ordered || compare_neighbours(&before, &found) < 0);
    }
}

static void check_setting(const hb_dataset *dataset, const char *const setting[2], hb_goal goal)
{
    set_search one;
    set_search three;
    set_search_plan(&one, setting[0], setting[1], dataset, goal);
    set_search_plan(&three, setting[0], setting[1], dataset, goal);
    three.threads = 3;
    assert_true(set_search_open(&one, 7) && set_search_open(&three, 7));
    const double estimate = one.algorithm->estimate_bytes(&one.problem, one.params);
    assert_true(fabs(estimate - (double)one.index_bytes) <= 0.02 * estimate + 1024);

    const bool is_ordered =
        goal.kind == HB_GOAL_WITHIN || strstr(setting[1], "rank=1") || strstr(setting[0], "banded");
    for (uint32_t q = 0; q < QUERIES && q < dataset->shape.count; q++) {
        const hb_answer a = set_search_ask(&one, q, true);
        assert_sound(&one, q, is_ordered);
        set_search_ask(&three, dataset->shape.count - 1 - q, false);
        const hb_answer b = set_search_ask(&three, q, true);
        assert_true(a.count == b.count && a.candidates == b.candidates);
        assert_memory_equal(a.rows, b.rows, a.count * sizeof *a.rows);
    }
    set_search_close(&one);
    set_search_close(&three);
}

static void answers_are_sound_and_depend_on_neither_threads_nor_earlier_queries(void **state)
{
    (void)state;
    for (size_t c = 0; c < HB_COUNT(collections); c++) {
        hb_dataset dataset = generate_sets(collections[c][0], collections[c][1], c);
        for (size_t s = 0; s < HB_COUNT(settings); s++) {
            check_setting(&dataset, settings[s], goals[0]);
            check_setting(&dataset, settings[s], goals[4]);
        }
        hb_dataset_free(&dataset);
    }
}

typedef struct {
    double found, candidates, bytes;
} totals;

static totals search_in_universe(const hb_dataset *dataset, const char *algorithm,
                                 uint32_t universe)
{
    totals sums = {0};
    for (uint64_t seed = 1; seed <= 3; seed++) {
        set_search search;
        set_search_plan(&search, algorithm, "hashes=24", dataset, goals[0]);
        search.problem.items.universe = universe;
        assert_true(set_search_open(&search, seed));
        for (uint32_t q = 0; q < 400; q++) {
            const hb_answer answer = set_search_ask(&search, q, true);
            sums.found += answer.count;
            sums.candidates += answer.candidates;
        }
        sums.bytes = (double)search.index_bytes;
        set_search_close(&search);
    }
    return sums;
}

/* The same sets, in the largest universe that has tables and in the smallest that has none. */
static void computed_permutations_find_what_tables_do_and_ignore_the_universe(void **state)
{
    (void)state;
    static const char *const algorithms[] = {"minhash-basic", "minhash-multiprobe"};
    hb_dataset dataset = generate_sets(
        "families", "count=3000 size=200 universe=60000 skew=0 family=5 change=0.15", 1);
    for (size_t a = 0; a < HB_COUNT(algorithms); a++) {
        const totals tabled = search_in_universe(&dataset, algorithms[a], 65535);
        const totals computed = search_in_universe(&dataset, algorithms[a], 65536);
        assert_true(tabled.found > 1000 && fabs(computed.found / tabled.found - 1) < 0.1);
        assert_true(fabs(computed.candidates / tabled.candidates - 1) < 0.1);
        assert_true(search_in_universe(&dataset, algorithms[a], 9000000).bytes == computed.bytes);
    }
    hb_dataset_free(&dataset);
}

static void no_failed_allocation_leaks(void **state)
{
    (void)state;
    hb_dataset dataset = generate_sets("coauthors", "authors=50", 1);
    for (size_t s = 0; s < HB_COUNT(settings); s++) {
        bool done = false;
        for (uint64_t failing = 1; !done; failing++) {
            set_search search;
            set_search_plan(&search, settings[s][0], settings[s][1], &dataset, goals[0]);
            search.allocator.failing_request = failing;
            search.threads = 2;
            done = set_search_open(&search, 1);
            assert_true(done ? search.allocator.requests < failing
                             : search.error.kind == HB_ERROR_MEMORY);
            set_search_close(&search);
        }
    }
    hb_dataset_free(&dataset);
}

/* n / (n + 1) and (n - 1) / n are as close as fractions of their size get. */
static void scores_order_the_closest_fractions_and_tie_equal_ones(void **state)
{
    (void)state;
    static const uint32_t universes[] = {100, (1 << 26) - 1, 1 << 26, 1 << 30, UINT32_MAX};
    for (size_t u = 0; u < HB_COUNT(universes); u++) {
        const uint32_t all = universes[u];
        for (uint32_t n = all - 1; n > all - 50; n--) {
            assert_true(hb_jaccard_score(n, n, all) < hb_jaccard_score(n, n + 1, all));
            assert_true(hb_jaccard_score(n, n + 1, all) < hb_jaccard_score(n - 1, n, all));
            assert_true(hb_jaccard_score(1, n, all) < hb_jaccard_score(1, n + 1, all));
            assert_true(hb_jaccard_score(n / 7 * 3, n / 7 * 7, all) == hb_jaccard_score(3, 7, all));
        }
    }
}

static void generated_sets_are_ascending_and_coauthorship_is_mutual(void **state)
{
    (void)state;
    for (size_t c = 0; c < HB_COUNT(collections); c++) {
        hb_dataset dataset = generate_sets(collections[c][0], collections[c][1], 3);
        const hb_items items = hb_dataset_items(&dataset);
        for (uint32_t row = 0; row < items.count; row++) {
            const hb_set set = hb_items_set(&items, row);
            for (uint32_t i = 0; i < set.size; i++) {
                const uint32_t element = set.elements[i];
                assert_true(element < items.universe && (i == 0 || set.elements[i - 1] < element));
                assert_true(c > 0 ||
                            (element != row &&
                             shared_elements(hb_items_set(&items, element), (hb_set){&row, 1})));
            }
        }
        hb_dataset_free(&dataset);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(exact_search_equals_a_scan),
        cmocka_unit_test(exact_reranking_of_one_bucket_equals_a_scan),
        cmocka_unit_test(answers_are_sound_and_depend_on_neither_threads_nor_earlier_queries),
        cmocka_unit_test(computed_permutations_find_what_tables_do_and_ignore_the_universe),
        cmocka_unit_test(no_failed_allocation_leaks),
        cmocka_unit_test(scores_order_the_closest_fractions_and_tie_equal_ones),
        cmocka_unit_test(generated_sets_are_ascending_and_coauthorship_is_mutual),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
