/* Scalars, and the tolerance under which a store may merge them. */
#ifndef HASHBENCH_SCALAR_H
#define HASHBENCH_SCALAR_H

#include <stdbool.h>
#include <stdint.h>

typedef enum { HB_PRECISION_DOUBLE, HB_PRECISION_LONG_DOUBLE } hb_precision;

typedef struct {
    double re, im;
} hb_complex;

typedef struct {
    long double re, im;
} hb_long_complex;

/* The tolerance's precision says which member counts, so doubles never pass through the x87. */
typedef union {
    hb_complex plain;
    hb_long_complex extended;
} hb_scalar;

/* Ids count up from 0 in the order of storing and are never reused. A new store already holds
 * zero, as id 0. */
typedef uint32_t hb_scalar_id;

/* Regions are w = 2^-region_bits wide, and e = epsilon * w. The distance of two scalars is the
 * larger of their real and imaginary differences. */
typedef struct {
    int region_bits;
    int zero_region_bits; /* at most region_bits */
    double epsilon;       /* in [0, 1/2) */
    hb_precision precision;
    bool is_complex;          /* if false, every imaginary part is zero */
    uint64_t expected_inputs; /* for memory estimates only; 0 if unknown */
} hb_tolerance;

#endif
