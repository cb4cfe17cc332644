#include <float.h>
#include <math.h>

#include "harness/verify/samples/samples.h"
#include "hashbench/random.h"

enum { FINEST = -1 };

static const struct {
    int region_bits, zero_widening;
    double epsilon;
} tolerances[] = {{5, 0, 0.25}, {20, 3, 0.125}, {FINEST, 0, 0.25}, {10, 0, 0}, {10, 2, 0.45}};

/* A multiple of w/16 within `reach` regions of an anchor, so that borders and distances of exactly
 * e are common. Now and then it is huge or tiny. */
static long double draw_part(hb_random *random, const hb_tolerance *tolerance, uint64_t reach)
{
    static const long double anchors[] = {0, 0, 0, 1, -1, 1e300L, -1e-300L};
    const long double anchor = anchors[hb_random_below(random, HB_COUNT(anchors))];
    const long double sixteenths = (long double)hb_random_below(random, 32 * reach) - 16.0L * reach;
    return anchor == anchors[HB_COUNT(anchors) - 1]
               ? anchor * sixteenths
               : anchor + ldexpl(sixteenths, -tolerance->region_bits - 4);
}

static const hb_store_step *draw_steps(const hb_tolerance *tolerance, hb_allocator *memory)
{
    hb_store_step *steps = hb_allocate_zeroed(memory, HB_STORE_STEPS, sizeof *steps);
    hb_random random = hb_random_stream(3, (uint64_t)tolerance->region_bits);
    /* The first step stays zero. */
    for (uint32_t i = 1; i < HB_STORE_STEPS; i++) {
        steps[i].is_removal = hb_random_below(&random, 5) == 0;
        steps[i].earlier = (uint32_t)hb_random_below(&random, i);
        const long double re = draw_part(&random, tolerance, tolerance->is_complex ? 5 : 40);
        const long double im = tolerance->is_complex ? draw_part(&random, tolerance, 2) : 0;
        if (tolerance->precision == HB_PRECISION_DOUBLE) {
            steps[i].value.plain = (hb_complex){i == 1 ? -0.0 : (double)re, (double)im};
        } else {
            steps[i].value.extended = (hb_long_complex){i == 1 ? -0.0L : re, im};
        }
    }
    /* The second half offers the first's values again, so that one that was lost shows. */
    for (uint32_t i = HB_STORE_STEPS / 2; i < HB_STORE_STEPS; i++) {
        const hb_store_step *first = &steps[i - HB_STORE_STEPS / 2];
        steps[i].value = first->value;
        steps[i].is_removal = first->is_removal;
    }
    return steps;
}

size_t hb_store_samples(hb_allocator *memory, hb_verify_sample *samples)
{
    size_t count = 0;
    for (size_t i = 0; i < HB_COUNT(tolerances); i++) {
        for (int kind = 0; kind < 4; kind++) {
            const bool is_double = kind < 2;
            const int finest = (is_double ? DBL_MANT_DIG : LDBL_MANT_DIG) - 2;
            const int bits =
                tolerances[i].region_bits == FINEST ? finest : tolerances[i].region_bits;
            const hb_tolerance tolerance = {
                .region_bits = bits,
                .zero_region_bits = bits - tolerances[i].zero_widening,
                .epsilon = tolerances[i].epsilon,
                .precision = is_double ? HB_PRECISION_DOUBLE : HB_PRECISION_LONG_DOUBLE,
                .is_complex = kind % 2 == 1,
            };
            hb_verify_sample *sample = &samples[count++];
            *sample = (hb_verify_sample){.problem.tolerance = tolerance,
                                         .is_basic = i == 0,
                                         .steps = draw_steps(&tolerance, memory)};
            snprintf(sample->name, sizeof sample->name,
                     "%s %s, region_bits %d, zero_region_bits %d, epsilon %g",
                     tolerance.is_complex ? "complex" : "real",
                     is_double ? "double" : "long double", bits, tolerance.zero_region_bits,
                     tolerance.epsilon);
        }
    }
    return count;
}
