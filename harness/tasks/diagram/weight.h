/* An edge's weight or a matrix's entry while it is being computed, before the scalar store has seen
 * it. */
#ifndef HB_HARNESS_TASKS_DIAGRAM_WEIGHT_H
#define HB_HARNESS_TASKS_DIAGRAM_WEIGHT_H

#include "harness/tasks/diagram/wide.h"

/* A trial computes in its task's precision, and a reference in wide numbers. */
typedef enum { HB_IN_DOUBLES, HB_IN_LONG_DOUBLES, HB_IN_WIDE_NUMBERS } hb_arithmetic;

static inline hb_arithmetic hb_arithmetic_of(hb_precision precision)
{
    return precision == HB_PRECISION_DOUBLE ? HB_IN_DOUBLES : HB_IN_LONG_DOUBLES;
}

typedef union {
    hb_scalar scalar;
    hb_wide_complex wide;
} hb_weight;

/* The result may be one of the operands. */

static inline void hb_weight_add(hb_arithmetic in, hb_weight *sum, const hb_weight *a,
                                 const hb_weight *b)
{
    if (in == HB_IN_DOUBLES) {
        const hb_complex x = a->scalar.plain, y = b->scalar.plain;
        sum->scalar.plain = (hb_complex){x.re + y.re, x.im + y.im};
    } else if (in == HB_IN_LONG_DOUBLES) {
        const hb_long_complex x = a->scalar.extended, y = b->scalar.extended;
        sum->scalar.extended = (hb_long_complex){x.re + y.re, x.im + y.im};
    } else {
        sum->wide = hb_wide_add(a->wide, b->wide);
    }
}

static inline void hb_weight_multiply(hb_arithmetic in, hb_weight *product, const hb_weight *a,
                                      const hb_weight *b)
{
    if (in == HB_IN_DOUBLES) {
        const hb_complex x = a->scalar.plain, y = b->scalar.plain;
        product->scalar.plain = (hb_complex){x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
    } else if (in == HB_IN_LONG_DOUBLES) {
        const hb_long_complex x = a->scalar.extended, y = b->scalar.extended;
        product->scalar.extended =
            (hb_long_complex){x.re * y.re - x.im * y.im, x.re * y.im + x.im * y.re};
    } else {
        product->wide = hb_wide_multiply(a->wide, b->wide);
    }
}

static inline void hb_weight_divide(hb_arithmetic in, hb_weight *quotient, const hb_weight *a,
                                    const hb_weight *b)
{
    if (in == HB_IN_DOUBLES) {
        const hb_complex x = a->scalar.plain, y = b->scalar.plain;
        const double size = y.re * y.re + y.im * y.im;
        quotient->scalar.plain =
            (hb_complex){(x.re * y.re + x.im * y.im) / size, (x.im * y.re - x.re * y.im) / size};
    } else if (in == HB_IN_LONG_DOUBLES) {
        const hb_long_complex x = a->scalar.extended, y = b->scalar.extended;
        const long double size = y.re * y.re + y.im * y.im;
        quotient->scalar.extended = (hb_long_complex){(x.re * y.re + x.im * y.im) / size,
                                                      (x.im * y.re - x.re * y.im) / size};
    } else {
        quotient->wide = hb_wide_divide(a->wide, b->wide);
    }
}

static inline bool hb_weight_equals(hb_arithmetic in, const hb_weight *a, const hb_weight *b)
{
    if (in == HB_IN_DOUBLES) {
        return a->scalar.plain.re == b->scalar.plain.re && a->scalar.plain.im == b->scalar.plain.im;
    }
    if (in == HB_IN_LONG_DOUBLES) {
        return a->scalar.extended.re == b->scalar.extended.re &&
               a->scalar.extended.im == b->scalar.extended.im;
    }
    return hb_wide_size(hb_wide_subtract(a->wide, b->wide)) == 0;
}

/* The squared magnitude. */
static inline double hb_weight_size(hb_arithmetic in, const hb_weight *weight)
{
    if (in == HB_IN_DOUBLES) {
        const hb_complex x = weight->scalar.plain;
        return x.re * x.re + x.im * x.im;
    }
    if (in == HB_IN_LONG_DOUBLES) {
        const hb_long_complex x = weight->scalar.extended;
        return (double)(x.re * x.re + x.im * x.im);
    }
    return hb_wide_size(weight->wide);
}

static inline hb_weight hb_weight_of_constant(hb_arithmetic in, const hb_constant *constant)
{
    return in == HB_IN_DOUBLES        ? (hb_weight){.scalar.plain = constant->plain}
           : in == HB_IN_LONG_DOUBLES ? (hb_weight){.scalar.extended = constant->extended}
                                      : (hb_weight){.wide = hb_wide_of_constant(constant)};
}

static inline hb_wide_complex hb_weight_widen(hb_arithmetic in, const hb_weight *weight)
{
    return in == HB_IN_DOUBLES
               ? (hb_wide_complex){{weight->scalar.plain.re, 0}, {weight->scalar.plain.im, 0}}
           : in == HB_IN_LONG_DOUBLES ? hb_wide_of_long(weight->scalar.extended)
                                      : weight->wide;
}

#endif
