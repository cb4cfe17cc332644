/* The noise model on a simulated machine, whose true times are known. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "analysis/timing/timings.h"
#include "base/json.h"
#include "hashbench/random.h"

enum { MOST_SETTINGS = 10, MOST_SEEDS = 3, ROUNDS = 8, BLOCKS = 8, RUNS = 200 };

#define FIELD "query_seconds"
#define EVERYONE (~0U)

/* Its speed jumps between blocks and wanders between rounds. Each process has its own luck, and
 * now and then other work takes the CPU from one slice. */
typedef struct {
    hb_arena *arena;
    hb_random random;
    size_t settings, seeds;
    double truth[MOST_SETTINGS];
    double seed_spread;
    double first_slowed_by; /* a logarithm: what the run's state does to the first setting alone */
    double block_seconds;
    double seed_effect[MOST_SETTINGS][MOST_SEEDS];
    cJSON *records[MOST_SETTINGS][MOST_SEEDS];
    int block_count;
    hb_timings *timings;
} machine;

static double normal(machine *self, double deviation)
{
    const double radius = sqrt(-2 * log(1 - hb_random_unit(&self->random)));
    return deviation * radius * cos(2 * M_PI * hb_random_unit(&self->random));
}

static void start(machine *self)
{
    for (size_t i = 0; i < self->settings; i++) {
        for (size_t seed = 0; seed < self->seeds; seed++) {
            cJSON *record = self->records[i][seed] = cJSON_CreateObject();
            cJSON_AddStringToObject(record, "id", hb_arena_printf(self->arena, "%zu-%zu", i, seed));
            cJSON_AddNumberToObject(record, "seed", (double)seed);
            cJSON_AddObjectToObject(record, "metrics");
            cJSON *timings = cJSON_AddObjectToObject(record, "timings");
            cJSON_AddArrayToObject(cJSON_AddObjectToObject(timings, "query"), "blocks");
            self->seed_effect[i][seed] = normal(self, self->seed_spread);
        }
    }
}

/* `members` has a bit for each setting that takes part. */
static void time_block(machine *self, unsigned members, size_t seed, const char *stage)
{
    double slowness[ROUNDS] = {normal(self, 0.2)};
    for (size_t round = 1; round < ROUNDS; round++) {
        slowness[round] = slowness[round - 1] + normal(self, 0.05);
    }
    const int number = self->block_count++;
    for (size_t i = 0; i < self->settings; i++) {
        if (!(members >> i & 1)) {
            continue;
        }
        const double luck =
            normal(self, 0.02) + self->seed_effect[i][seed] + (i == 0 ? self->first_slowed_by : 0);
        double seconds[ROUNDS];
        for (size_t round = 0; round < ROUNDS; round++) {
            const double stall = hb_random_unit(&self->random) < 0.1 ? 3 : 1;
            seconds[round] =
                self->truth[i] * stall * exp(slowness[round] + luck + normal(self, 0.03));
        }
        cJSON *block = cJSON_CreateObject();
        cJSON_AddStringToObject(block, "block", hb_arena_printf(self->arena, "%d", number));
        cJSON_AddStringToObject(block, "stage", stage);
        cJSON_AddNumberToObject(block, "at",
                                (self->block_seconds > 0 ? self->block_seconds : 4) * number);
        hb_json_set(block, "seconds", cJSON_CreateDoubleArray(seconds, ROUNDS));
        cJSON_AddItemToArray(hb_json_get(self->records[i][seed], "timings.query.blocks"), block);
    }
}

static void time_blocks(machine *self, unsigned members, const char *stage)
{
    for (size_t block = 0; block < BLOCKS; block++) {
        time_block(self, members, block % self->seeds, stage);
    }
}

static hb_trials trials_of(const machine *self, size_t setting)
{
    return (hb_trials){(const cJSON *const *)self->records[setting], self->seeds};
}

/* Writes each trial's figure as the supervisor does, and reads the records afresh. */
static void analyse(machine *self)
{
    const cJSON *all[MOST_SETTINGS * MOST_SEEDS] = {0};
    double seconds[MOST_SETTINGS * MOST_SEEDS];
    const size_t count = self->settings * self->seeds;
    for (size_t i = 0; i < count; i++) {
        all[i] = self->records[i / self->seeds][i % self->seeds];
    }
    hb_timing_figures(self->arena, all, count, "query", seconds);
    for (size_t i = 0; i < count; i++) {
        hb_json_set(hb_json_get(all[i], "metrics"), FIELD, cJSON_CreateNumber(seconds[i]));
    }
    self->timings = hb_timings_create(self->arena);
    for (size_t i = 0; i < self->settings; i++) {
        hb_timings_add(self->timings, trials_of(self, i));
    }
}

static hb_time_ratio ratio_of(const machine *self, size_t a, size_t b, size_t choices)
{
    const hb_trials above = trials_of(self, a);
    const hb_trials below = trials_of(self, b);
    return hb_timings_ratio(self->timings,
                            &(hb_time_question){&above, &below, 1, FIELD, FIELD, choices});
}

static bool holds(hb_estimate estimate, double value)
{
    return estimate.low <= value && value <= estimate.high;
}

/* Counts, over many runs, how often each of a scenario's statements was true. */
typedef struct {
    machine plan;
    void (*scenario)(machine *self, int *counts);
    int *counts;
} repeated;

static bool run_once(hb_arena *arena, const void *argument, hb_error *error)
{
    (void)error;
    const repeated *work = argument;
    machine self = work->plan;
    self.arena = arena;
    start(&self);
    work->scenario(&self, work->counts);
    for (size_t i = 0; i < self.settings * self.seeds; i++) {
        cJSON_Delete(self.records[i / self.seeds][i % self.seeds]);
    }
    return true;
}

static void repeat(machine plan, void (*scenario)(machine *, int *), int *counts)
{
    for (uint64_t run = 0; run < RUNS; run++) {
        plan.random = hb_random_stream(run, 0);
        hb_error error;
        assert_true(hb_arena_run(run_once, &(repeated){plan, scenario, counts}, &error));
    }
}

/* A 95% interval holds fewer times than this in under 1% of all series of 200 runs. */
enum { MOSTLY = 182, RARELY = RUNS / 20 };

enum { HELD, TOLD, EXPECTED_BASIS, NARROW, COUNTS };

static void count_ratio(const machine *self, size_t a, size_t b, hb_timing_basis basis, int *counts)
{
    const hb_time_ratio found = ratio_of(self, a, b, 0);
    counts[HELD] += holds(found.ratio, self->truth[a] / self->truth[b]);
    counts[TOLD] += found.ratio.low > 1;
    counts[EXPECTED_BASIS] += found.basis == basis;
    counts[NARROW] += found.ratio.high / found.ratio.mean < 1.1;
}

static void together(machine *self, int *counts)
{
    time_blocks(self, EVERYONE, "survey");
    analyse(self);
    count_ratio(self, 1, 0, HB_TIMED_TOGETHER, counts);
    assert_true(fabs(ratio_of(self, 0, 1, 0).ratio.low * ratio_of(self, 1, 0, 0).ratio.high - 1) <
                1e-9);
}

static void a_tenth_is_told_apart_with_one_seed(void **state)
{
    (void)state;
    int counts[COUNTS] = {0};
    repeat((machine){.settings = 2, .seeds = 1, .truth = {1e-5, 1.1e-5}}, together, counts);
    assert_in_range(counts[HELD], MOSTLY, RUNS);
    assert_in_range(counts[TOLD], RUNS - RARELY, RUNS);
    assert_int_equal(counts[EXPECTED_BASIS], RUNS);
}

static void the_interval_holds_what_seeds_differ_by(void **state)
{
    (void)state;
    int counts[COUNTS] = {0};
    repeat((machine){.settings = 2, .seeds = 3, .truth = {1, 1}, .seed_spread = 0.1}, together,
           counts);
    assert_in_range(counts[HELD], MOSTLY, RUNS);
}

static void in_one_state(machine *self, int *counts)
{
    self->first_slowed_by = normal(self, 0.05);
    together(self, counts);
}

static void a_short_run_allows_for_states_that_it_did_not_see(void **state)
{
    (void)state;
    int counts[COUNTS] = {0};
    repeat((machine){.settings = 2, .seeds = 1, .truth = {1, 4}, .block_seconds = 0.5},
           in_one_state, counts);
    assert_in_range(counts[HELD], MOSTLY, RUNS);
}

enum { CLOSE, NAIVE, WIDENED, CONFIRMED };

static void extremes(machine *self, int *counts)
{
    time_blocks(self, EVERYONE, "survey");
    analyse(self);
    size_t slowest = 0;
    size_t fastest = 0;
    double survey[MOST_SETTINGS] = {0};
    for (size_t i = 0; i < self->settings; i++) {
        survey[i] = hb_timings_survey(self->timings, trials_of(self, i), FIELD);
        slowest = survey[i] > survey[slowest] ? i : slowest;
        fastest = survey[i] < survey[fastest] ? i : fastest;
    }
    const size_t choices = self->settings * (self->settings - 1) / 2;
    counts[CLOSE] += survey[slowest] / survey[fastest] < 1.1;
    counts[NAIVE] += ratio_of(self, slowest, fastest, 0).ratio.low > 1;
    counts[WIDENED] += ratio_of(self, slowest, fastest, choices).ratio.low > 1;

    time_blocks(self, 1U << slowest | 1U << fastest, "confirm");
    analyse(self);
    const hb_time_ratio again = ratio_of(self, slowest, fastest, choices);
    counts[CONFIRMED] += again.ratio.low > 1;
    assert_int_equal(again.basis, HB_TIMED_AGAIN);
    assert_true(hb_timings_survey(self->timings, trials_of(self, slowest), FIELD) ==
                survey[slowest]);
}

static void the_extremes_of_equal_settings_do_not_differ(void **state)
{
    (void)state;
    int counts[COUNTS] = {0};
    repeat((machine){.settings = 10, .seeds = 1, .truth = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1}}, extremes,
           counts);
    assert_in_range(counts[CLOSE], RUNS - RARELY, RUNS);
    assert_in_range(counts[NAIVE], RARELY + 1, RUNS);
    assert_in_range(counts[WIDENED], 0, RARELY);
    assert_in_range(counts[CONFIRMED], 0, RARELY);
}

static void in_a_chain(machine *self, int *counts)
{
    for (size_t i = 0; i + 1 < self->settings; i++) {
        time_blocks(self, 3U << i, "survey");
    }
    analyse(self);
    const size_t last = self->settings - 1;
    count_ratio(self, last, 0, HB_TIMED_LINKED, counts);
    const double figures = hb_timings_estimate(self->timings, trials_of(self, last), FIELD).mean /
                           hb_timings_estimate(self->timings, trials_of(self, 0), FIELD).mean;
    assert_true(fabs(log(figures * self->truth[0] / self->truth[last])) < 0.1);
}

static void overlapping_blocks_link_their_ends(void **state)
{
    (void)state;
    int counts[COUNTS] = {0};
    repeat((machine){.settings = 4, .seeds = 1, .truth = {1, 5, 0.3, 1.2}}, in_a_chain, counts);
    assert_in_range(counts[HELD], MOSTLY, RUNS);
    assert_in_range(counts[TOLD], RUNS - RARELY, RUNS);
    assert_int_equal(counts[EXPECTED_BASIS], RUNS);
}

/* As the first release did: all of one setting's seeds in one state of the machine. */
static void without_blocks(machine *self, int *counts)
{
    self->timings = hb_timings_create(self->arena);
    for (size_t i = 0; i < self->settings; i++) {
        const double slowness = normal(self, 0.15);
        for (size_t seed = 0; seed < self->seeds; seed++) {
            cJSON_AddNumberToObject(hb_json_get(self->records[i][seed], "metrics"), FIELD,
                                    self->truth[i] * exp(slowness + normal(self, 0.02)));
        }
        hb_timings_add(self->timings, trials_of(self, i));
    }
    count_ratio(self, 1, 0, HB_TIMED_APART, counts);
}

static void times_taken_apart_get_wide_intervals(void **state)
{
    (void)state;
    int counts[COUNTS] = {0};
    repeat((machine){.settings = 2, .seeds = 3, .truth = {1, 3}}, without_blocks, counts);
    assert_in_range(counts[HELD], MOSTLY, RUNS);
    assert_in_range(counts[TOLD], RUNS - RARELY, RUNS);
    assert_int_equal(counts[NARROW], 0);
    assert_int_equal(counts[EXPECTED_BASIS], RUNS);
}

static void learning_drift(machine *self, int *counts)
{
    for (int pass = 0; pass < 4; pass++) {
        time_blocks(self, EVERYONE, "survey");
    }
    analyse(self);
    /* The jumps between blocks, and half of the rounds' wandering. */
    const double deviation = sqrt(0.2 * 0.2 + 0.05 * 0.05 * ROUNDS / 2);
    counts[HELD] +=
        fabs(sqrt(hb_timings_drift(self->timings, FIELD).variance) / deviation - 1) < 0.3;
}

static void the_drift_is_learnt_from_the_blocks(void **state)
{
    (void)state;
    int counts[COUNTS] = {0};
    repeat((machine){.settings = 2, .seeds = 1, .truth = {1, 2}}, learning_drift, counts);
    assert_in_range(counts[HELD], MOSTLY, RUNS);
    assert_true(hb_drift_variance((hb_drift){1e-4, 500}) <
                hb_drift_variance((hb_drift){1e-4, 2}) / 10);
}

static void pooled(machine *self, int *counts)
{
    time_blocks(self, 3, "survey");
    time_blocks(self, 12, "survey");
    analyse(self);
    const hb_trials above[] = {trials_of(self, 1), trials_of(self, 3)};
    const hb_trials below[] = {trials_of(self, 0), trials_of(self, 2)};
    const hb_estimate mean =
        hb_timings_ratio(self->timings, &(hb_time_question){above, below, 2, FIELD, FIELD, 0})
            .ratio;
    counts[HELD] += holds(mean, 1);
    counts[NARROW] += mean.high / mean.mean < 1.1;
}

static void pairs_pool_to_their_geometric_mean(void **state)
{
    (void)state;
    int counts[COUNTS] = {0};
    repeat((machine){.settings = 4, .seeds = 1, .truth = {1, 1.25, 5, 4}}, pooled, counts);
    assert_in_range(counts[HELD], MOSTLY, RUNS);
    assert_in_range(counts[NARROW], MOSTLY, RUNS);
}

static void shares_have_wilsons_interval(void **state)
{
    (void)state;
    /* Newcombe (1998), "Two-sided confidence intervals for the single proportion", table II. */
    const hb_estimate some = hb_estimate_share(81.0 / 263, 263);
    const hb_estimate none = hb_estimate_share(0, 20);
    assert_true(fabs(some.low - 0.2553) < 1e-4 && fabs(some.high - 0.3662) < 1e-4);
    assert_true(none.low == 0 && fabs(none.high - 0.1611) < 1e-4);
    const hb_estimate wider = hb_estimate_widen((hb_estimate){10, 7, 13, 3}, 4 / 1.96);
    assert_true(fabs(wider.low - 5) < 1e-3 && fabs(wider.high - 15) < 1e-3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_tenth_is_told_apart_with_one_seed),
        cmocka_unit_test(the_interval_holds_what_seeds_differ_by),
        cmocka_unit_test(a_short_run_allows_for_states_that_it_did_not_see),
        cmocka_unit_test(the_extremes_of_equal_settings_do_not_differ),
        cmocka_unit_test(overlapping_blocks_link_their_ends),
        cmocka_unit_test(times_taken_apart_get_wide_intervals),
        cmocka_unit_test(the_drift_is_learnt_from_the_blocks),
        cmocka_unit_test(pairs_pool_to_their_geometric_mean),
        cmocka_unit_test(shares_have_wilsons_interval),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
