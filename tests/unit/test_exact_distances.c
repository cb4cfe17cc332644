/* Distances are doubles, yet order, thresholds and bins must be those of exact fractions, for sets
 * of any size. The hard cases are fractions as close as their denominators allow. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "harness/measures/jaccard/jaccard.h"
#include "harness/tasks/dedup/tally.h"

enum { DRAWS = 100000 };

/* A similarity. */
typedef struct {
    uint64_t shared, united;
} fraction;

static hb_neighbour at(fraction similarity)
{
    const uint32_t shared = (uint32_t)similarity.shared;
    return hb_jaccard_neighbour(0, shared, (uint32_t)similarity.united, shared);
}

/* Two fractions between which lies none with a denominator up to `most`: a random walk down the
 * Stern-Brocot tree. */
static void draw_adjacent(hb_random *random, uint64_t most, fraction ends[2])
{
    ends[0] = (fraction){0, 1};
    ends[1] = (fraction){1, 1};
    while (ends[0].united + ends[1].united <= most) {
        ends[hb_random_below(random, 2)] =
            (fraction){ends[0].shared + ends[1].shared, ends[0].united + ends[1].united};
    }
}

static void fractions_that_round_alike_keep_their_order(void **state)
{
    (void)state;
    hb_random random = hb_random_stream(1, 0);
    int rounded_alike = 0;
    for (int i = 0; i < DRAWS; i++) {
        fraction ends[2];
        draw_adjacent(&random, UINT32_MAX >> i % 30, ends);
        const uint64_t times = UINT32_MAX / ends[0].united;
        const fraction unreduced = {ends[0].shared * times, ends[0].united * times};
        assert_int_equal(hb_distance_compare(at(ends[0]), at(ends[1])), 1);
        assert_int_equal(hb_distance_compare(at(ends[1]), at(unreduced)), -1);
        assert_int_equal(hb_distance_compare(at(ends[0]), at(unreduced)), 0);
        rounded_alike += at(ends[0]).distance == at(ends[1]).distance;
    }
    assert_true(rounded_alike > DRAWS / 20);
}

static void a_threshold_is_met_or_missed_exactly(void **state)
{
    (void)state;
    __extension__ typedef unsigned __int128 wide;
    const uint64_t scale = UINT64_C(1000000000000000);
    hb_random random = hb_random_stream(2, 0);
    for (int i = 0; i < DRAWS / 5; i++) {
        const uint64_t digits = 1 + hb_random_below(&random, scale);
        hb_problem problem = {.goal.kind = HB_GOAL_WITHIN};
        hb_jaccard_threshold.set(&problem, (double)digits / (double)scale);
        const hb_neighbour limit = hb_jaccard_threshold.limit(&problem);
        /* Every fraction on the way down the tree is nearer to the threshold than the last on its
         * side. A rare long run to one side is cut short. */
        fraction ends[2] = {{0, 1}, {1, 1}};
        for (int step = 0; step < 200 && ends[0].united + ends[1].united <= UINT32_MAX; step++) {
            const fraction next = {ends[0].shared + ends[1].shared,
                                   ends[0].united + ends[1].united};
            const bool meets = (wide)next.shared * scale >= (wide)digits * next.united;
            assert_int_equal(hb_is_within(at(next), limit), meets);
            ends[meets] = next;
        }
    }
}

static void sets_that_share_anything_are_neighbours_and_no_others(void **state)
{
    (void)state;
    const hb_neighbour limit = hb_jaccard_threshold.limit(&(hb_problem){0});
    assert_true(hb_is_within(at((fraction){1, UINT32_MAX}), limit));
    assert_false(hb_is_within(at((fraction){0, UINT32_MAX}), limit));
}

/* Tallies one near pair, and checks that it is in the given bin and level. */
static void expect_steps(hb_pair_tally *tally, hb_neighbour partner, uint64_t bin, uint64_t level)
{
    hb_tally_add(tally, 0, 1, partner);
    assert_int_equal(tally->counts->near[bin]--, 1);
    assert_int_equal(tally->counts->levels[level]--, 1);
}

static uint64_t ceiling(uint64_t numerator, uint64_t denominator)
{
    return (numerator + denominator - 1) / denominator;
}

static void open_tally(hb_pair_tally *tally, hb_originals *two, hb_data_kind kind, double limit)
{
    static uint32_t weights[] = {1, 1};
    const hb_measure *measure = hb_measure_of(&(hb_dataset){.shape.kind = kind});
    *two = (hb_originals){
        .problem = {.items = {.count = 2, .bits = UINT32_MAX}, .goal.kind = HB_GOAL_WITHIN},
        .weights = weights};
    measure->goals->set(&two->problem, limit);
    hb_error error;
    assert_true(hb_tally_open(tally, measure, two, 1, &error));
}

static void similarities_beside_an_edge_fall_into_the_right_step(void **state)
{
    (void)state;
    hb_originals two;
    hb_pair_tally tally;
    open_tally(&tally, &two, HB_DATA_SETS, 0);
    hb_random random = hb_random_stream(3, 0);
    for (int i = 0; i < 10 * DRAWS; i++) {
        const uint64_t united = 2 + hb_random_below(&random, (UINT32_MAX - 1) >> i % 31);
        const uint64_t edge = hb_random_below(&random, HB_PAIR_LEVELS);
        const uint64_t apart = (edge * united / HB_PAIR_LEVELS + i % 2) % united;
        expect_steps(&tally, at((fraction){united - apart, united}),
                     ceiling(apart * HB_PAIR_BINS, united),
                     ceiling(apart * HB_PAIR_LEVELS, united));
    }
    hb_tally_close(&tally);
}

static void whole_distances_beside_an_edge_fall_into_the_right_step(void **state)
{
    (void)state;
    static const uint32_t radii[] = {21, 4001, 123457, INT32_MAX};
    for (size_t i = 0; i < HB_COUNT(radii); i++) {
        hb_originals two;
        hb_pair_tally tally;
        open_tally(&tally, &two, HB_DATA_CODES, radii[i]);
        const uint64_t bin_width = ceiling(2 * (uint64_t)radii[i], HB_PAIR_BINS);
        const uint64_t level_width = ceiling(radii[i], HB_PAIR_LEVELS);
        for (uint64_t edge = 0; edge < radii[i]; edge += level_width) {
            for (uint64_t apart = edge; apart <= edge + 1; apart++) {
                expect_steps(&tally, (hb_neighbour){.distance = (double)apart},
                             ceiling(apart, bin_width), ceiling(apart, level_width));
            }
        }
        hb_tally_close(&tally);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fractions_that_round_alike_keep_their_order),
        cmocka_unit_test(a_threshold_is_met_or_missed_exactly),
        cmocka_unit_test(sets_that_share_anything_are_neighbours_and_no_others),
        cmocka_unit_test(similarities_beside_an_edge_fall_into_the_right_step),
        cmocka_unit_test(whole_distances_beside_an_edge_fall_into_the_right_step),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
