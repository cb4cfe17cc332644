#include "tests/unit/support/scalar_fixture.h"

#include <setjmp.h>
#include <stddef.h>

#include <cmocka.h>

bool fixture_open(scalar_fixture *fixture, store_kind kind, hb_tolerance tolerance,
                  uint64_t failing_request)
{
    static const scalar_fixture kinds[STORE_KINDS] = {
        {.algorithm = &hb_scalar_exact, .check = hb_scalar_exact_check},
        {.algorithm = &hb_scalar_lsh, .check = hb_regions_check},
        {.algorithm = &hb_scalar_lph, .check = hb_scalar_lph_check},
        {.algorithm = &hb_scalar_lph_probe, .check = hb_regions_check},
        {.algorithm = &hb_scalar_mar, .check = hb_scalar_mar_check},
    };
    *fixture = kinds[kind];
    fixture->problem.tolerance = tolerance;
    hb_counting_allocator_init(&fixture->allocator, SIZE_MAX);
    fixture->allocator.failing_request = failing_request;
    hb_value params[HB_MAX_PARAMS];
    hb_values_default(fixture->algorithm->params, fixture->algorithm->param_count, params);
    const hb_build build = {.params = params,
                            .problem = &fixture->problem,
                            .allocator = &fixture->allocator.base,
                            .threads = 1};
    fixture->store = fixture->algorithm->build(&build, &fixture->error);
    return fixture->store != NULL;
}

bool fixture_try_intern(scalar_fixture *fixture, hb_long_complex value, hb_scalar_id *id)
{
    static unsigned char padding;
    hb_scalar scalar;
    memset(&scalar, ++padding, sizeof scalar);
    if (fixture->problem.tolerance.precision == HB_PRECISION_DOUBLE) {
        scalar.plain = (hb_complex){(double)value.re, (double)value.im};
    } else {
        /* Volatile, or the compiler may copy the padding of `value` too. */
        *(volatile long double *)&scalar.extended.re = value.re;
        *(volatile long double *)&scalar.extended.im = value.im;
    }
    return fixture->algorithm->intern(fixture->store, &scalar, id, &fixture->error);
}

hb_scalar_id fixture_intern(scalar_fixture *fixture, long double re, long double im)
{
    hb_scalar_id id = 0;
    assert_true(fixture_try_intern(fixture, (hb_long_complex){re, im}, &id));
    return id;
}

void fixture_remove(scalar_fixture *fixture, hb_scalar_id id)
{
    assert_true(fixture->algorithm->remove(fixture->store, id, &fixture->error));
}

void fixture_check(scalar_fixture *fixture)
{
    if (!fixture->check(fixture->store, &fixture->error)) {
        fail_msg("%s: %s", fixture->algorithm->name, fixture->error.message);
    }
}

void fixture_close(scalar_fixture *fixture)
{
    if (fixture->store) {
        fixture_check(fixture);
        fixture->algorithm->destroy(fixture->store);
    }
    assert_int_equal(fixture->allocator.bytes, 0);
}

hb_tolerance tolerance_for(int layout, int region_bits, int zero_region_bits, double epsilon)
{
    return (hb_tolerance){.region_bits = region_bits,
                          .zero_region_bits = zero_region_bits,
                          .epsilon = epsilon,
                          .precision = layout / 2 ? HB_PRECISION_LONG_DOUBLE : HB_PRECISION_DOUBLE,
                          .is_complex = layout % 2};
}
