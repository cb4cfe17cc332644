/* Numbers of 106 bits, for references. The arithmetic is Dekker's, and needs each operation rounded
 * by itself. */
#ifndef HB_HARNESS_TASKS_DIAGRAM_WIDE_H
#define HB_HARNESS_TASKS_DIAGRAM_WIDE_H

#include "datasets/circuit.h"

/* The unevaluated sum of two doubles. */
typedef struct {
    double head, tail;
} hb_wide;

typedef struct {
    hb_wide re, im;
} hb_wide_complex;

static inline hb_wide hb_wide_normalised(double large, double small)
{
    const double head = large + small;
    return (hb_wide){head, small - (head - large)};
}

static inline hb_wide hb_wide_negated(hb_wide value)
{
    return (hb_wide){-value.head, -value.tail};
}

static inline hb_wide hb_wide_sum(hb_wide a, hb_wide b)
{
    const double head = a.head + b.head;
    const double from_b = head - a.head;
    return hb_wide_normalised(head,
                              (a.head - (head - from_b)) + (b.head - from_b) + a.tail + b.tail);
}

static inline hb_wide hb_wide_halves(double value)
{
    const double scaled = (0x1p27 + 1) * value;
    const double head = scaled - (scaled - value);
    return (hb_wide){head, value - head};
}

static inline hb_wide hb_wide_product(hb_wide a, hb_wide b)
{
    const hb_wide x = hb_wide_halves(a.head);
    const hb_wide y = hb_wide_halves(b.head);
    const double head = a.head * b.head;
    const double lost =
        x.head * y.head - head + x.head * y.tail + x.tail * y.head + x.tail * y.tail;
    return hb_wide_normalised(head, lost + (a.head * b.tail + a.tail * b.head));
}

static inline void hb_wide_accumulate(hb_wide *sum, hb_wide factor, hb_wide value)
{
    if (factor.head != 0 && value.head != 0) {
        *sum = hb_wide_sum(*sum, hb_wide_product(factor, value));
    }
}

static inline void hb_wide_add_product(hb_wide_complex *sum, const hb_wide_complex *factor,
                                       const hb_wide_complex *value)
{
    hb_wide_accumulate(&sum->re, factor->re, value->re);
    hb_wide_accumulate(&sum->re, hb_wide_negated(factor->im), value->im);
    hb_wide_accumulate(&sum->im, factor->re, value->im);
    hb_wide_accumulate(&sum->im, factor->im, value->re);
}

static inline hb_wide_complex hb_wide_of_constant(const hb_constant *constant)
{
    return (hb_wide_complex){{constant->plain.re, constant->tail.re},
                             {constant->plain.im, constant->tail.im}};
}

static inline hb_wide_complex hb_wide_conjugate(hb_wide_complex value)
{
    return (hb_wide_complex){value.re, hb_wide_negated(value.im)};
}

/* The squared magnitude, as a double. */
static inline double hb_wide_size(hb_wide_complex value)
{
    return value.re.head * value.re.head + value.im.head * value.im.head;
}

hb_wide_complex hb_wide_of_long(hb_long_complex value);
hb_long_complex hb_wide_to_long(hb_wide_complex value);

hb_wide_complex hb_wide_add(hb_wide_complex a, hb_wide_complex b);
hb_wide_complex hb_wide_subtract(hb_wide_complex a, hb_wide_complex b);
hb_wide_complex hb_wide_multiply(hb_wide_complex a, hb_wide_complex b);
hb_wide_complex hb_wide_divide(hb_wide_complex a, hb_wide_complex b);

#endif
