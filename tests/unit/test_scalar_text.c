#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>
#include <float.h>
#include <math.h>
#include <string.h>

#include "datasets/scalar_text.h"

static void reads_every_form(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        double re, im;
    } cases[] = {
        {"1.5", 1.5, 0},   {" -2\t.25 ", -2, 0.25}, {"1 -2", 1, -2},
        {"1-2i", 1, -2},   {"1 - 2j", 1, -2},       {"1+-2i", 1, -2},
        {"(3+4j)", 3, 4},  {"(3, -4)", 3, -4},      {"1+I*-2", 1, -2},
        {"1-2*I", 1, -2},  {"-i", 0, -1},           {"2+i", 2, 1},
        {"1e+2i", 0, 100}, {"0x1e+2i", 30, 2},      {"0x1.8p1-0x1p-2i", 3, -0.25},
    };
    for (size_t i = 0; i < HB_COUNT(cases); i++) {
        hb_complex plain;
        hb_long_complex extended;
        hb_error error;
        assert_true(hb_scalar_parse(cases[i].text, &plain, &extended, &error));
        assert_true(plain.re == cases[i].re && plain.im == cases[i].im);
        assert_true(extended.re == cases[i].re && extended.im == cases[i].im);
    }
}

static void refuses_what_is_no_finite_number(void **state)
{
    (void)state;
    static const char *const cases[] = {"",    "x",      "1-2",       "1 - 2",  "1 2 3", "2i+1",
                                        "1,2", "(5)",    "(1+2i",     "1.5.2",  "--1",   "2*",
                                        "nan", "1+infi", "-Infinity", "1e99999"};
    for (size_t i = 0; i < HB_COUNT(cases); i++) {
        hb_complex plain;
        hb_long_complex extended;
        hb_error error;
        assert_false(hb_scalar_parse(cases[i], &plain, &extended, &error));
        assert_non_null(strstr(error.message, cases[i]));
    }
}

/* Just above the midpoint of two doubles, and so exactly on it once rounded to 64 bits. */
static void rounds_each_precision_once(void **state)
{
    (void)state;
    hb_complex plain;
    hb_long_complex extended;
    hb_error error;
    assert_true(hb_scalar_parse("0x1.00000000000008000001p0 0.1", &plain, &extended, &error));
    assert_true(plain.re == 1 + DBL_EPSILON);
    assert_true(plain.im == 0.1 && extended.im == 0.1L);
    assert_true(hb_scalar_parse("1e4000", &plain, &extended, &error));
    assert_true(isinf(plain.re) && extended.re == 1e4000L);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_every_form),
        cmocka_unit_test(refuses_what_is_no_finite_number),
        cmocka_unit_test(rounds_each_precision_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
