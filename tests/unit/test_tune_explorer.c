/* The tuner's search on modelled LSH indexes, whose best setting is known by trying all. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "harness/tune/model/explorer.h"
#include "hashbench/random.h"

enum { SIDE = 12, SETTINGS = SIDE * SIDE, BUDGET = SETTINGS / 5 - 3, MODELS = 24 };

#define TARGET 0.95

typedef struct {
    hb_grid_setting settings[SETTINGS];
    double recall[SETTINGS], seconds[SETTINGS], candidates[SETTINGS];
    double least_seconds; /* of the settings that reach the target */
} model;

/* Tables against rows. Neighbours have two similarities, and all other items a third. */
static void draw_model(model *index, hb_random *random, bool has_theory)
{
    const double near = 0.6 + 0.25 * hb_random_unit(random);
    const double far = 0.1 + 0.25 * hb_random_unit(random);
    const double table_cost = 1 + 20 * hb_random_unit(random);
    *index = (model){.least_seconds = INFINITY};
    for (int i = 0; i < SETTINGS; i++) {
        const int rows = 1 + i % SIDE;
        const int step = i / SIDE;
        const double tables = round(4 * exp2(step / 2.0));
        const double candidates = 1e5 * (1 - pow(1 - pow(far, rows), tables));
        index->recall[i] =
            1 - pow(1 - pow(near, rows), tables) / 2 - pow(1 - pow(near + 0.1, rows), tables) / 2;
        index->candidates[i] = candidates;
        index->seconds[i] = 50 + table_cost * tables + candidates;
        index->settings[i] = (hb_grid_setting){
            .features = {2.0 * step / (SIDE - 1) - 1, 2 * log(rows) / log(SIDE) - 1},
            .expected_recall = has_theory ? index->recall[i] : NAN,
            .theory_is_exact = has_theory,
            .expected_work = 1 + 3 * tables + (has_theory ? candidates : 0),
        };
        if (index->recall[i] >= TARGET) {
            index->least_seconds = fmin(index->least_seconds, index->seconds[i]);
        }
    }
}

/* Returns the trials that it took, in which timings are up to 5% off. */
static int search(hb_explorer *explorer, model *index, hb_random *random)
{
    explorer->settings = index->settings;
    explorer->count = SETTINGS;
    explorer->target = TARGET;
    int trials = 0;
    for (hb_grid_setting *next = NULL; trials < BUDGET && (next = hb_explorer_next(explorer));
         trials++) {
        assert_false(next->is_tried || next->is_ruled_out);
        next->is_tried = true;
        next->recall = index->recall[next - index->settings];
        next->seconds =
            index->seconds[next - index->settings] * (0.95 + 0.1 * hb_random_unit(random));
    }
    return trials;
}

static int trials_to_come_within_15_percent(bool has_theory)
{
    static hb_explorer explorer;
    static model index;
    int trials = 0;
    for (uint64_t seed = 0; seed < MODELS; seed++) {
        hb_random random = hb_random_stream(seed, 0);
        draw_model(&index, &random, has_theory);
        trials += search(&explorer, &index, &random);
        const hb_grid_setting *best = hb_explorer_best(&explorer);
        assert_non_null(best);
        assert_true(best->recall >= TARGET);
        assert_true(index.least_seconds / index.seconds[best - index.settings] >= 0.85);
    }
    return trials;
}

static void a_fifth_of_the_grid_is_enough_and_theory_saves_trials(void **state)
{
    (void)state;
    assert_true(trials_to_come_within_15_percent(true) < trials_to_come_within_15_percent(false));
}

/* The cap is one candidate a query. */
static void the_search_learns_where_a_cap_is_kept(void **state)
{
    (void)state;
    static hb_explorer explorer;
    static model index;
    for (uint64_t seed = 0; seed < MODELS / 4; seed++) {
        hb_random random = hb_random_stream(seed, 0);
        draw_model(&index, &random, true);
        double least_seconds = INFINITY;
        for (int i = 0; i < SETTINGS; i++) {
            hb_grid_setting *setting = &index.settings[i];
            setting->expected_slack = NAN;
            setting->slack = log(1 / index.candidates[i]);
            setting->is_off_target = setting->slack < 0;
            if (!setting->is_off_target && index.recall[i] >= TARGET) {
                least_seconds = fmin(least_seconds, index.seconds[i]);
            }
        }
        search(&explorer, &index, &random);
        const hb_grid_setting *best = hb_explorer_best(&explorer);
        assert_true(best ? least_seconds / index.seconds[best - index.settings] >= 0.85
                         : isinf(least_seconds));
        assert_false(best && best->is_off_target);
    }
}

static void a_hopeless_search_ends_early(void **state)
{
    (void)state;
    static hb_explorer explorer;
    static model index;
    hb_random random = hb_random_stream(1, 0);
    draw_model(&index, &random, true);
    for (int i = 0; i < SETTINGS; i++) {
        index.settings[i].is_ruled_out = index.recall[i] > 0.6;
    }
    assert_true(search(&explorer, &index, &random) < BUDGET / 2);
    assert_null(hb_explorer_best(&explorer));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_fifth_of_the_grid_is_enough_and_theory_saves_trials),
        cmocka_unit_test(the_search_learns_where_a_cap_is_kept),
        cmocka_unit_test(a_hopeless_search_ends_early),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
