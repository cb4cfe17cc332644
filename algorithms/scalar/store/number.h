/* Exact arithmetic on scalars of any layout: where one lies on a grid, and how far two are apart.
 *
 * A scalar is passed as the address of its real part, which the imaginary part follows if there is
 * one. The layout is a constant wherever speed matters, so each function compiles to one case. */
#ifndef HB_SCALAR_NUMBER_H
#define HB_SCALAR_NUMBER_H

#include <float.h>
#include <math.h>
#include <string.h>

#include "algorithms/support/basics.h"
#include "hashbench/scalar.h"

/* One half, as a 64-bit fraction. */
#define HB_HALF (UINT64_C(1) << 63)

typedef struct {
    bool extended;
    int axes; /* 1 if real, 2 if complex */
} hb_number_layout;

__extension__ typedef __int128 hb_wide;

/* Numbers the cells of a grid, as low + laps * 2^64. Compilers make slow code of 128-bit integers,
 * and nearly all indexes have no laps; those of doubles never do. */
typedef struct {
    int64_t low, laps;
} hb_index;

#if LDBL_MANT_DIG == 64 || LDBL_MANT_DIG == 53
typedef uint64_t hb_significand;
#elif LDBL_MANT_DIG == 113
__extension__ typedef unsigned __int128 hb_significand;
#else
#error "long double must be an IEEE double, an x87 extended or an IEEE quadruple"
#endif

/* The magnitude is significand * 2^(exponent - bias - digits + 1). */
typedef struct {
    hb_significand significand;
    int exponent, bias, digits;
    bool negative;
} hb_number;

/* A magnitude in cells. A fraction that lost bits is odd, so it never passes for 0 or one half. */
typedef struct {
    hb_wide whole;
    uint64_t fraction;
    bool isolated; /* the next number on either side is two cells away or more */
} hb_position;

HB_INLINE size_t hb_layout_bytes(hb_number_layout layout)
{
    return (size_t)layout.axes * (layout.extended ? sizeof(long double) : sizeof(double));
}

HB_INLINE hb_number hb_number_of_ieee(hb_significand bits, int digits, int bias, int width)
{
    const hb_significand implied = (hb_significand)1 << (digits - 1);
    const int exponent = (int)(bits >> (digits - 1)) & (2 * bias + 1);
    return (hb_number){(bits & (implied - 1)) | (exponent ? implied : 0), exponent ? exponent : 1,
                       bias, digits, (bits >> (width - 1)) != 0};
}

/* Reads no padding. */
HB_INLINE hb_number hb_number_of(hb_number_layout layout, const void *scalar, int axis)
{
    if (!layout.extended) {
        uint64_t bits = 0;
        memcpy(&bits, (const double *)scalar + axis, sizeof bits);
        return hb_number_of_ieee(bits, DBL_MANT_DIG, DBL_MAX_EXP - 1, 64);
    }
    const char *bytes = (const char *)((const long double *)scalar + axis);
    hb_significand bits = 0;
    memcpy(&bits, bytes, sizeof bits);
#if LDBL_MANT_DIG == 64
    uint16_t head = 0;
    memcpy(&head, bytes + sizeof bits, sizeof head);
    const int exponent = head & 0x7fff;
    return (hb_number){bits, exponent ? exponent : 1, LDBL_MAX_EXP - 1, LDBL_MANT_DIG, head >> 15};
#else
    return hb_number_of_ieee(bits, LDBL_MANT_DIG, LDBL_MAX_EXP - 1, 8 * sizeof bits);
#endif
}

HB_INLINE bool hb_number_is_finite(hb_number number)
{
    return number.exponent <= 2 * number.bias;
}

/* Without a branch, since signs are unpredictable. */
HB_INLINE int64_t hb_signed(int64_t magnitude, bool negative)
{
    const int64_t mask = -(int64_t)negative;
    return (magnitude ^ mask) - mask;
}

HB_INLINE hb_index hb_index_of(hb_wide magnitude, bool negative)
{
    const hb_wide mask = -(hb_wide)negative;
    const hb_wide index = (magnitude ^ mask) - mask;
    return (hb_index){(int64_t)index, (int64_t)((index - (int64_t)index) >> 64)};
}

HB_INLINE hb_index hb_index_moved(hb_index index, int step)
{
    if (__builtin_expect(__builtin_add_overflow(index.low, step, &index.low), 0)) {
        index.laps += step > 0 ? 1 : -1;
    }
    return index;
}

/* The bits of the significand that lie below a cell 2^-bits wide. */
HB_INLINE int hb_number_dropped_bits(hb_number number, int bits)
{
    return number.bias + number.digits - 1 - number.exponent - bits;
}

/* Whether the magnitude is under 2^62 cells, and has bits below a cell. */
HB_INLINE bool hb_number_is_narrow(hb_number number, int bits)
{
    const int least = number.digits > 62 ? number.digits - 62 : 1;
    return __builtin_expect(hb_number_dropped_bits(number, bits) >= least, 1);
}

/* The whole cells and the fraction of a magnitude that has bits below a cell. */
HB_INLINE hb_significand hb_number_split(hb_number number, int bits, uint64_t *fraction)
{
    const int width = 8 * (int)sizeof(hb_significand);
    const int dropped = hb_number_dropped_bits(number, bits);
    if (dropped < width) {
        const hb_significand below = number.significand << (width - dropped);
        *fraction = (uint64_t)(below >> (width - 64)) | (width > 64 && (uint64_t)below != 0);
        return number.significand >> dropped;
    }
    const int excess = dropped - 64;
    const hb_significand kept = excess < width ? number.significand >> excess : 0;
    *fraction = (uint64_t)kept | ((excess < width ? kept << excess : 0) != number.significand);
    return 0;
}

/* Any magnitude on a grid of cells 2^-bits wide. From 2^(digits + 1) cells on, where a quotient
 * would overflow any integer, only the cells that hold a number are counted. */
HB_INLINE hb_position hb_number_position(hb_number number, int bits)
{
    const int dropped = hb_number_dropped_bits(number, bits);
    hb_position position = {.whole = (hb_wide)number.significand, .isolated = dropped < -1};
    if (dropped > 0) {
        position.whole = (hb_wide)hb_number_split(number, bits, &position.fraction);
    } else if (position.isolated) {
        position.whole += (hb_wide)(1 - dropped) << (number.digits - 1);
    } else {
        position.whole <<= -dropped;
    }
    return position;
}

HB_INLINE long double hb_part_of(hb_number_layout layout, const void *scalar, int axis)
{
    return layout.extended ? ((const long double *)scalar)[axis] : ((const double *)scalar)[axis];
}

/* A distance in both precisions, each rounded down. */
typedef struct {
    double plain;
    long double extended;
} hb_length;

/* factor * 2^-bits. */
static inline hb_length hb_length_of(double factor, int bits)
{
    const long double extended = ldexpl(factor, -bits);
    const double plain = (double)extended;
    return (hb_length){plain > extended ? nextafter(plain, 0) : plain, extended};
}

/* A distance is exactly rounded + residue, so distances compare as such pairs do. */
typedef struct {
    long double rounded, residue;
} hb_scalar_distance;

static inline bool hb_distance_is_less(hb_scalar_distance a, hb_scalar_distance b)
{
    return a.rounded < b.rounded || (a.rounded == b.rounded && a.residue < b.residue);
}

/* For scalars whose difference does not overflow. */
static inline hb_scalar_distance hb_distance_between(hb_number_layout layout, const void *a,
                                                     const void *b)
{
    hb_scalar_distance largest = {0, 0};
    for (int axis = 0; axis < layout.axes; axis++) {
        const long double x = hb_part_of(layout, a, axis);
        const long double y = hb_part_of(layout, b, axis);
        const long double high = x > y ? x : y;
        const long double low = x > y ? y : x;
        /* Dekker's sum, which takes the term of the larger magnitude first. */
        const long double rounded = high - low;
        const hb_scalar_distance distance = {
            rounded, fabsl(high) >= fabsl(low) ? (high - rounded) - low : high - (rounded + low)};
        largest = hb_distance_is_less(largest, distance) ? distance : largest;
    }
    return largest;
}

/* The sign of the rounded distance less `length`. Rounding is monotonic, so only 0 leaves doubt. */
HB_INLINE int hb_compare_distance(hb_number_layout layout, const void *a, const void *b,
                                  const hb_length *length)
{
    bool less = true;
    bool greater = false;
    for (int axis = 0; axis < layout.axes; axis++) {
        if (layout.extended) {
            const long double gap =
                fabsl(hb_part_of(layout, a, axis) - hb_part_of(layout, b, axis));
            less &= gap < length->extended;
            greater |= gap > length->extended;
        } else {
            const double gap = fabs(((const double *)a)[axis] - ((const double *)b)[axis]);
            less &= gap < length->plain;
            greater |= gap > length->plain;
        }
    }
    return less ? -1 : greater;
}

/* True only if they are closer than `length`; false may be a matter of rounding. */
HB_INLINE bool hb_is_surely_closer(hb_number_layout layout, const void *a, const void *b,
                                   const hb_length *length)
{
    return hb_compare_distance(layout, a, b, length) < 0;
}

/* Exact, and inclusive. */
HB_INLINE bool hb_is_within(hb_number_layout layout, const void *a, const void *b,
                            const hb_length *length)
{
    const int sign = hb_compare_distance(layout, a, b, length);
    return sign < 0 || (sign == 0 && !hb_distance_is_less((hb_scalar_distance){length->extended, 0},
                                                          hb_distance_between(layout, a, b)));
}

#endif
