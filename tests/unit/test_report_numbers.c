/* The report's statistics against published tables and SciPy, and its numbers as text. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "plots/report/format.h"

static void student_quantiles_match_the_tables(void **state)
{
    (void)state;
    static const double rows[][3] = {{0.95, 1, 12.7062}, {0.95, 2, 4.3027},   {0.95, 3, 3.1824},
                                     {0.95, 9, 2.2622},  {0.95, 100, 1.9840}, {0.99, 4, 4.6041},
                                     {0.999, 7, 5.4079}, {0.95, 2.5, 3.5747}, {0.95, 1e6, 1.9600}};
    for (size_t i = 0; i < HB_COUNT(rows); i++) {
        const double tolerance = rows[i][1] == 2.5 || rows[i][1] > 100 ? 5e-3 : 1e-4;
        assert_true(fabs(hb_student_quantile(rows[i][0], rows[i][1]) / rows[i][2] - 1) < tolerance);
    }
}

static void equal_values_have_no_interval(void **state)
{
    (void)state;
    const hb_estimate mean = hb_estimate_mean((double[]){0.1, NAN, 0.1, 0.1}, 4);
    assert_true(mean.low == 0.1 && mean.high == 0.1 && mean.count == 3);
    assert_true(isnan(hb_estimate_mean(NULL, 0).mean));
}

static void a_difference_follows_welch(void **state)
{
    (void)state;
    /* Squared standard errors of 1/2 and 4/3, and so 3.533 degrees of freedom. */
    const hb_estimate difference =
        hb_estimate_difference(hb_estimate_mean((double[]){11, 12, 13, 14, 15}, 5),
                               hb_estimate_mean((double[]){2, 4, 6}, 3));
    assert_true(difference.mean == 9);
    assert_true(fabs(difference.high - 9 - 3.9637) < 0.01);
}

static bool check_formats(hb_arena *arena, const void *argument, hb_error *error)
{
    (void)argument;
    (void)error;
    static const struct {
        double value;
        const char *unit, *text;
    } rows[] = {{12233, NULL, "12,233"},
                {-1234567, NULL, "-1,234,567"},
                {0.955, NULL, "0.955"},
                {0.99996, NULL, "0.99996"},
                {9.999, NULL, "10.0"},
                {1e-17, NULL, "1e-17"},
                {31.24e-6, "s", "31.2 µs"},
                {0.9999e-3, "s", "1.00 ms"},
                {0, "s", "0 s"},
                {4.1e6, "bytes", "4.10 MB"},
                {999, "bytes", "999 B"},
                {1.25, "x", "1.25×"},
                {NAN, "s", "–"}};
    for (size_t i = 0; i < HB_COUNT(rows); i++) {
        assert_string_equal(hb_format_number(arena, rows[i].value, rows[i].unit), rows[i].text);
    }
    assert_string_equal(hb_format_estimate(arena, (hb_estimate){1.1e-3, 0.9e-3, 1.3e-3, 3}, "s"),
                        "1.10 ms (0.900 to 1.30)");
    return true;
}

static void numbers_read_well(void **state)
{
    (void)state;
    hb_error error;
    assert_true(hb_arena_run(check_formats, NULL, &error));
}

static bool ask_too_much(hb_arena *arena, const void *argument, hb_error *error)
{
    (void)error;
    hb_arena_printf(arena, "%s", (const char *)argument);
    hb_arena_array(arena, SIZE_MAX / 2, 8);
    return true;
}

static void a_pool_without_memory_fails_its_work(void **state)
{
    (void)state;
    hb_error error;
    assert_false(hb_arena_run(ask_too_much, "freed all the same", &error));
    assert_int_equal(error.kind, HB_ERROR_MEMORY);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(student_quantiles_match_the_tables),
        cmocka_unit_test(equal_values_have_no_interval),
        cmocka_unit_test(a_difference_follows_welch),
        cmocka_unit_test(numbers_read_well),
        cmocka_unit_test(a_pool_without_memory_fails_its_work),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
