#include "harness/tasks/diagram/wide.h"

static hb_wide split(long double value)
{
    const double head = (double)value;
    return (hb_wide){head, (double)(value - head)};
}

hb_wide_complex hb_wide_of_long(hb_long_complex value)
{
    return (hb_wide_complex){split(value.re), split(value.im)};
}

hb_long_complex hb_wide_to_long(hb_wide_complex value)
{
    return (hb_long_complex){(long double)value.re.head + value.re.tail,
                             (long double)value.im.head + value.im.tail};
}

hb_wide_complex hb_wide_add(hb_wide_complex a, hb_wide_complex b)
{
    return (hb_wide_complex){hb_wide_sum(a.re, b.re), hb_wide_sum(a.im, b.im)};
}

hb_wide_complex hb_wide_subtract(hb_wide_complex a, hb_wide_complex b)
{
    return hb_wide_add(a, (hb_wide_complex){hb_wide_negated(b.re), hb_wide_negated(b.im)});
}

hb_wide_complex hb_wide_multiply(hb_wide_complex a, hb_wide_complex b)
{
    hb_wide_complex product = {0};
    hb_wide_add_product(&product, &a, &b);
    return product;
}

static hb_wide quotient(hb_wide a, hb_wide b)
{
    const double first = a.head / b.head;
    const hb_wide rest = hb_wide_sum(a, hb_wide_product(b, (hb_wide){-first, 0}));
    return hb_wide_normalised(first, rest.head / b.head);
}

hb_wide_complex hb_wide_divide(hb_wide_complex a, hb_wide_complex b)
{
    const hb_wide_complex above = hb_wide_multiply(a, hb_wide_conjugate(b));
    const hb_wide below = hb_wide_multiply(b, hb_wide_conjugate(b)).re;
    return (hb_wide_complex){quotient(above.re, below), quotient(above.im, below)};
}
