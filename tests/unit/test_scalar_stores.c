/* The scalar stores' contract: refusals, removal, memory and hash collisions. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "algorithms/scalar/store/store.h"
#include "tests/unit/support/scalar_fixture.h"

static void for_every_store(void (*test)(store_kind kind, hb_tolerance tolerance))
{
    for (store_kind kind = 0; kind < STORE_KINDS; kind++) {
        for (int layout = 0; layout < LAYOUTS; layout++) {
            test(kind, tolerance_for(layout, 20, 20, 0.25));
        }
    }
}

/* Distinct for distinct numbers, many regions apart, and anywhere within their regions. */
static hb_long_complex spread(hb_tolerance tolerance, uint32_t number)
{
    hb_random random = hb_random_stream(1, number);
    const double re = ldexp(8.0 * number + 4 + hb_random_unit(&random), -tolerance.region_bits);
    return (hb_long_complex){number % 2 ? re : -re,
                             tolerance.is_complex ? hb_random_unit(&random) : 0};
}

static hb_scalar_id intern_spread(scalar_fixture *fixture, uint32_t number)
{
    const hb_long_complex value = spread(fixture->problem.tolerance, number);
    return fixture_intern(fixture, value.re, value.im);
}

static void check_special_values(store_kind kind, hb_tolerance tolerance)
{
    scalar_fixture fixture;
    assert_true(fixture_open(&fixture, kind, tolerance, 0));
    assert_int_equal(fixture_intern(&fixture, -0.0L, -0.0L), 0);
    const long double bad[] = {NAN, INFINITY, -INFINITY};
    hb_scalar_id id = 0;
    for (size_t i = 0; i < HB_COUNT(bad); i++) {
        assert_false(fixture_try_intern(&fixture, (hb_long_complex){bad[i], 0}, &id));
        assert_false(fixture_try_intern(&fixture, (hb_long_complex){1, bad[i]}, &id));
        assert_non_null(strstr(fixture.error.message, "not finite"));
    }
    assert_int_equal(fixture_intern(&fixture, 1, 0), 1);
    assert_int_equal(fixture_intern(&fixture, 1, -0.0L), 1);
    assert_int_equal(fixture_try_intern(&fixture, (hb_long_complex){1, 1}, &id),
                     tolerance.is_complex);
    fixture_close(&fixture);
}

static void minus_zero_is_zero_and_nan_is_refused(void **state)
{
    (void)state;
    for_every_store(check_special_values);
}

static void check_removal(store_kind kind, hb_tolerance tolerance)
{
    scalar_fixture fixture;
    assert_true(fixture_open(&fixture, kind, tolerance, 0));
    assert_int_equal(fixture_intern(&fixture, 3, 0), 1);
    fixture_remove(&fixture, 1);
    const hb_scalar_id refused[] = {0, 1, 2, UINT32_MAX};
    for (size_t i = 0; i < HB_COUNT(refused); i++) {
        assert_false(fixture.algorithm->remove(fixture.store, refused[i], &fixture.error));
    }
    assert_int_equal(fixture_intern(&fixture, 3, 0), 2);
    fixture_close(&fixture);
}

static void a_removed_id_is_gone_for_good(void **state)
{
    (void)state;
    for_every_store(check_removal);
}

static void check_churn(store_kind kind, hb_tolerance tolerance)
{
    enum { KEPT = 500, TOTAL = 20000 };
    scalar_fixture fixture;
    assert_true(fixture_open(&fixture, kind, tolerance, 0));
    size_t early_bytes = 0;
    for (uint32_t id = 1; id <= TOTAL; id++) {
        assert_int_equal(intern_spread(&fixture, id), id);
        if (id > KEPT) {
            assert_int_equal(intern_spread(&fixture, id - KEPT), id - KEPT);
            fixture_remove(&fixture, id - KEPT);
        }
        early_bytes = id == 4 * KEPT ? fixture.allocator.bytes : early_bytes;
    }
    assert_true(fixture.allocator.bytes < early_bytes * 3 / 2);
    assert_false(fixture.algorithm->remove(fixture.store, TOTAL / 2, &fixture.error));
    fixture_close(&fixture);
}

static void memory_stays_level_under_churn(void **state)
{
    (void)state;
    for_every_store(check_churn);
}

/* False once the failing request lies beyond the last. */
static bool survives_failure(store_kind kind, hb_tolerance tolerance, uint64_t request)
{
    scalar_fixture fixture;
    const bool opened = fixture_open(&fixture, kind, tolerance, request);
    for (uint32_t number = 1; opened && number <= 1100; number++) {
        hb_scalar_id id = 0;
        if (!fixture_try_intern(&fixture, spread(tolerance, number), &id)) {
            fixture_check(&fixture);
            id = intern_spread(&fixture, number);
        }
        assert_int_equal(id, number);
    }
    const bool was_refused = fixture.allocator.was_refused;
    assert_int_equal(fixture.error.kind, was_refused ? HB_ERROR_MEMORY : HB_ERROR_NONE);
    fixture_close(&fixture);
    return was_refused;
}

static void check_allocation_failures(store_kind kind, hb_tolerance tolerance)
{
    uint64_t request = 1;
    while (survives_failure(kind, tolerance, request)) {
        request++;
    }
    assert_true(request > 10);
}

static void a_refused_allocation_leaves_the_store_whole(void **state)
{
    (void)state;
    for_every_store(check_allocation_failures);
}

static double bytes_for(store_kind kind, int layout, uint32_t count, double *estimate)
{
    scalar_fixture fixture;
    hb_tolerance tolerance = tolerance_for(layout, 20, 20, 0.25);
    tolerance.expected_inputs = count;
    assert_true(fixture_open(&fixture, kind, tolerance, 0));
    assert_true(fixture.allocator.bytes < 20000);
    for (uint32_t number = 1; number <= count; number++) {
        intern_spread(&fixture, number);
    }
    const double bytes = (double)fixture.allocator.bytes;
    *estimate = fixture.algorithm->estimate_bytes(&fixture.problem, NULL);
    fixture_close(&fixture);
    return bytes;
}

static void each_layout_pays_for_itself_as_estimated(void **state)
{
    (void)state;
    for (store_kind kind = 0; kind < STORE_KINDS; kind++) {
        double bytes[LAYOUTS];
        for (int layout = 0; layout < LAYOUTS; layout++) {
            double estimate = 0;
            bytes[layout] = bytes_for(kind, layout, 8000, &estimate);
            assert_true(fabs(estimate / bytes[layout] - 1) < 0.05);
        }
        assert_true(bytes[0] < bytes[1] && bytes[0] < bytes[2] && bytes[2] < bytes[3]);
    }
}

/* Among this many cells, dozens of pairs share a 32-bit hash. */
static void cells_with_one_hash_stay_apart(void **state)
{
    (void)state;
    enum { COUNT = 300000 };
    for (store_kind kind = 0; kind < STORE_KINDS; kind++) {
        scalar_fixture fixture;
        assert_true(fixture_open(&fixture, kind, tolerance_for(0, 20, 20, 0.25), 0));
        for (uint32_t number = 1; number <= COUNT; number++) {
            assert_true(intern_spread(&fixture, number) == number);
        }
        const hb_scalar_table *table = &((const hb_interner *)fixture.store)->table;
        size_t shared = 0;
        for (size_t i = 0; i < table->mask; i++) {
            shared += table->tags[i] && table->tags[i + 1] &&
                      table->slots[i].hash == table->slots[i + 1].hash;
        }
        assert_true(shared > 0);
        for (uint32_t number = 1; number <= COUNT; number += 2) {
            fixture_remove(&fixture, number);
        }
        fixture_close(&fixture);
    }
}

static void check_checker(store_kind kind, hb_tolerance tolerance)
{
    scalar_fixture fixture;
    assert_true(fixture_open(&fixture, kind, tolerance, 0));
    fixture_intern(&fixture, 3, 0);
    hb_pages *values = &((hb_interner *)fixture.store)->values;
    unsigned char *value = hb_pages_at(values, 1, values->item_bytes);
    value[6] ^= 4;
    assert_false(fixture.check(fixture.store, &fixture.error));
    value[6] ^= 4;
    fixture_close(&fixture);
}

static void the_checkers_notice_a_misplaced_scalar(void **state)
{
    (void)state;
    for_every_store(check_checker);
}

/* Only the short list of pages may still grow. */
static void check_hint(store_kind kind, hb_tolerance tolerance)
{
    enum { COUNT = 3000 };
    scalar_fixture fixture;
    assert_true(fixture_open(&fixture, kind, tolerance, 0));
    fixture.algorithm->reserve(fixture.store, COUNT + 1);
    const size_t reserved = fixture.allocator.bytes;
    for (uint32_t number = 1; number <= COUNT; number++) {
        assert_int_equal(fixture_intern(&fixture, number, 0), number);
    }
    assert_true(fixture.allocator.bytes <= reserved + 512);
    for (uint32_t number = 1; number < COUNT; number++) {
        fixture_remove(&fixture, number);
    }
    assert_int_equal(fixture_intern(&fixture, COUNT, 0), COUNT);
    for (uint32_t number = 1; number <= COUNT / 2; number++) {
        assert_int_equal(fixture_intern(&fixture, number, 0), COUNT + number);
    }
    fixture_close(&fixture);
}

static void a_hint_makes_room_at_once_and_is_no_limit(void **state)
{
    (void)state;
    for_every_store(check_hint);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(minus_zero_is_zero_and_nan_is_refused),
        cmocka_unit_test(a_removed_id_is_gone_for_good),
        cmocka_unit_test(memory_stays_level_under_churn),
        cmocka_unit_test(a_refused_allocation_leaves_the_store_whole),
        cmocka_unit_test(each_layout_pays_for_itself_as_estimated),
        cmocka_unit_test(a_hint_makes_room_at_once_and_is_no_limit),
        cmocka_unit_test(cells_with_one_hash_stay_apart),
        cmocka_unit_test(the_checkers_notice_a_misplaced_scalar),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
