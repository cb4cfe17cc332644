/* Every store against the brute-force model, on inputs crowded around the places that go wrong. */
#include <float.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>

#include <cmocka.h>

#include "hashbench/random.h"
#include "tests/unit/support/scalar_model.h"

#ifdef __SANITIZE_ADDRESS__
enum { SCENARIOS = 48, STEPS = 120 };
#else
enum { SCENARIOS = 160, STEPS = 120 };
#endif

typedef enum { ORDINARY, BESIDE_ZERO_REGION, HUGE_VALUES, TINY_VALUES } terrain;

typedef struct {
    hb_random random;
    hb_tolerance tolerance;
    long double anchors[2];
    model_space space;
    model_store models[STORE_KINDS];
    scalar_fixture stores[STORE_KINDS];
    size_t guarded_inputs, lsh_misses; /* over all scenarios, to show that the cases arise */
} scenario;

static int pick(scenario *s, int low, int high)
{
    return low + (int)hb_random_below(&s->random, (uint64_t)high - (uint64_t)low + 1);
}

static bool is_double(const scenario *s)
{
    return s->tolerance.precision == HB_PRECISION_DOUBLE;
}

static long double pick_anchor(scenario *s, terrain where)
{
    const int digits = is_double(s) ? DBL_MANT_DIG : LDBL_MANT_DIG;
    const int bits = s->tolerance.region_bits;
    const long double sign = pick(s, 0, 1) ? 1 : -1;
    switch (where) {
    case ORDINARY:
        return sign * ldexpl(pick(s, 0, 1000), pick(s, 0, 30) - bits);
    case BESIDE_ZERO_REGION:
        return sign * ldexpl(pick(s, 0, 5) > 0, -s->tolerance.zero_region_bits - 1);
    case HUGE_VALUES:
        /* Around where neighbouring numbers come to lie a region apart, or far beyond. */
        return pick(s, 0, 3) ? sign * ldexpl(1, digits - bits + pick(s, -5, 3))
                             : sign * ldexpl(is_double(s) ? DBL_MAX : LDBL_MAX, -pick(s, 0, 2));
    default:
        return 0;
    }
}

static long double nudge(scenario *s, long double x)
{
    const long double largest = is_double(s) ? DBL_MAX : LDBL_MAX;
    const int steps = pick(s, 0, 1) ? 0 : pick(s, -2, 2);
    x = is_double(s) ? (double)x : x;
    for (int step = 0; step < abs(steps); step++) {
        const long double towards = steps > 0 ? largest : -largest;
        x = is_double(s) ? nextafter((double)x, (double)towards) : nextafterl(x, towards);
    }
    return x;
}

/* On or beside a border, a tile's midpoint, or the distance e from an earlier input. */
static long double pick_part(scenario *s, terrain where, int axis, long double earlier)
{
    const long double w = ldexpl(1, -s->tolerance.region_bits);
    switch (pick(s, 0, where == TINY_VALUES ? 6 : 4)) {
    case 0:
    case 1:
        return nudge(s, earlier + w * s->tolerance.epsilon * pick(s, -1, 1));
    case 2:
    case 3:
        return nudge(s, s->anchors[axis] + w * pick(s, -16, 16) / 8);
    case 4:
        return nudge(s, s->anchors[axis] + w * (hb_random_unit(&s->random) - 0.5) * 4);
    default:
        return nudge(s, ldexpl(w * pick(s, -3, 3), -pick(s, 0, 1) * 900 - pick(s, 50, 140)));
    }
}

static void intern_everywhere(scenario *s, hb_long_complex value)
{
    const model_scalar *input = model_space_add(&s->space, value);
    hb_scalar_id ids[STORE_KINDS];
    for (store_kind kind = 0; kind < STORE_KINDS; kind++) {
        model_store *model = &s->models[kind];
        const hb_scalar_id unused = model->next;
        const bool has_near = model_nearest(model, input) < unused;
        ids[kind] = fixture_intern(&s->stores[kind], value.re, value.im);
        if (ids[kind] != model_intern(model, input)) {
            fail_msg("%s at %d and %d bits, epsilon %g, gave %La%+Lai the wrong id %u",
                     s->stores[kind].algorithm->name, s->tolerance.region_bits,
                     s->tolerance.zero_region_bits, s->tolerance.epsilon, value.re, value.im,
                     ids[kind]);
        }
        s->lsh_misses += has_near && kind == STORE_LSH && ids[kind] == unused;
        if (has_near && kind == STORE_LPH) {
            s->guarded_inputs++;
            assert_true(ids[kind] < unused);
            assert_true(model_is_within_e(&s->space, model->stored[ids[kind]], input));
        }
        if (has_near && kind == STORE_MAR && s->tolerance.epsilon <= 0.25) {
            assert_true(ids[kind] < unused);
        }
    }
    assert_int_equal(ids[STORE_PROBE], ids[STORE_LPH]);
}

static void remove_everywhere(scenario *s)
{
    const double share = hb_random_unit(&s->random);
    for (store_kind kind = 0; kind < STORE_KINDS; kind++) {
        model_store *model = &s->models[kind];
        hb_scalar_id id = 1 + (hb_scalar_id)(share * (model->next - 1));
        while (id < model->next && !model->stored[id]) {
            id++;
        }
        if (id < model->next) {
            model_remove(model, id);
            fixture_remove(&s->stores[kind], id);
            fixture_check(&s->stores[kind]);
        }
    }
}

static void open_scenario(scenario *s, terrain where, int number)
{
    static const int bits[] = {0, 5, 20, 51, 62, 64, 130, 1000};
    static const double epsilons[] = {0.25, 0.25, 0.25, 0, 0.1, 0x1.fffffffffffffp-2, 1e-25};
    s->random = hb_random_stream(where, (uint64_t)number);
    const int region_bits = bits[pick(s, 0, HB_COUNT(bits) - 1)];
    int widening = where == BESIDE_ZERO_REGION || pick(s, 0, 3) == 0 ? pick(s, 1, 4) : 0;
    widening += widening && pick(s, 0, 2) == 0 ? pick(s, 46, 66) : 0;
    s->tolerance = tolerance_for(number % LAYOUTS, region_bits,
                                 widening < region_bits ? region_bits - widening : 0,
                                 epsilons[pick(s, 0, HB_COUNT(epsilons) - 1)]);
    s->anchors[0] = pick_anchor(s, where);
    s->anchors[1] = pick_anchor(s, pick(s, 0, 1) ? where : (terrain)pick(s, 0, TINY_VALUES));
    model_space_open(&s->space, s->tolerance);
    for (store_kind kind = 0; kind < STORE_KINDS; kind++) {
        model_open(&s->models[kind], &s->space, kind);
        assert_true(fixture_open(&s->stores[kind], kind, s->tolerance, 0));
    }
}

static void explore(terrain where)
{
    static scenario s;
    s.guarded_inputs = s.lsh_misses = 0;
    for (int number = 0; number < SCENARIOS; number++) {
        open_scenario(&s, where, number);
        for (int step = 0; step < STEPS; step++) {
            const hb_long_complex earlier =
                s.space.inputs[pick(&s, 0, (int)s.space.input_count - 1)].value;
            const long double re = pick_part(&s, where, 0, earlier.re);
            const long double im = s.tolerance.is_complex ? pick_part(&s, where, 1, earlier.im) : 0;
            intern_everywhere(&s, (hb_long_complex){re, im});
            if (step > STEPS / 4 && pick(&s, 0, 2) == 0) {
                remove_everywhere(&s);
            }
        }
        for (store_kind kind = 0; kind < STORE_KINDS; kind++) {
            fixture_close(&s.stores[kind]);
        }
        model_space_close(&s.space);
    }
    assert_true(s.guarded_inputs > SCENARIOS * STEPS / 10);
    assert_true(s.lsh_misses > SCENARIOS / 4);
}

static void stores_follow_the_model_on_borders_and_corners(void **state)
{
    (void)state;
    explore(ORDINARY);
}

static void stores_follow_the_model_beside_the_zero_region(void **state)
{
    (void)state;
    explore(BESIDE_ZERO_REGION);
}

static void stores_follow_the_model_for_huge_values(void **state)
{
    (void)state;
    explore(HUGE_VALUES);
}

static void stores_follow_the_model_for_tiny_values(void **state)
{
    (void)state;
    explore(TINY_VALUES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(stores_follow_the_model_on_borders_and_corners),
        cmocka_unit_test(stores_follow_the_model_beside_the_zero_region),
        cmocka_unit_test(stores_follow_the_model_for_huge_values),
        cmocka_unit_test(stores_follow_the_model_for_tiny_values),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
