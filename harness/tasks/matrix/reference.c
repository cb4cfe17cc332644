#include "harness/tasks/matrix/reference.h"

#include <math.h>

#include "hashbench/random.h"

/* These keep the reference within 32 MiB and a few seconds. */
#define MAX_ENTRIES 0x1p20
#define MAX_UPDATES 0x1p27

/* The arithmetic is Dekker's, and needs each operation rounded by itself. */

static inline hb_wide normalised(double large, double small)
{
    const double head = large + small;
    return (hb_wide){head, small - (head - large)};
}

static inline hb_wide wide_sum(hb_wide a, hb_wide b)
{
    const double head = a.head + b.head;
    const double from_b = head - a.head;
    return normalised(head, (a.head - (head - from_b)) + (b.head - from_b) + a.tail + b.tail);
}

static inline hb_wide halves(double value)
{
    const double scaled = (0x1p27 + 1) * value;
    const double head = scaled - (scaled - value);
    return (hb_wide){head, value - head};
}

static inline hb_wide wide_product(hb_wide a, hb_wide b)
{
    const hb_wide x = halves(a.head);
    const hb_wide y = halves(b.head);
    const double head = a.head * b.head;
    const double lost =
        x.head * y.head - head + x.head * y.tail + x.tail * y.head + x.tail * y.tail;
    return normalised(head, lost + (a.head * b.tail + a.tail * b.head));
}

static inline void accumulate(hb_wide *sum, hb_wide factor, hb_wide value)
{
    if (factor.head != 0 && value.head != 0) {
        *sum = wide_sum(*sum, wide_product(factor, value));
    }
}

static inline void add_product(hb_wide_complex *sum, const hb_constant *factor,
                               const hb_wide_complex *value)
{
    const hb_wide re = {factor->plain.re, factor->tail.re};
    const hb_wide im = {factor->plain.im, factor->tail.im};
    accumulate(&sum->re, re, value->re);
    accumulate(&sum->re, (hb_wide){-im.head, -im.tail}, value->im);
    accumulate(&sum->im, re, value->im);
    accumulate(&sum->im, im, value->re);
}

static void apply(const hb_circuit *circuit, const hb_gate *gate, hb_wide_complex *column)
{
    const hb_constant *constants = circuit->constants + gate->first_constant;
    const uint64_t target = UINT64_C(1) << gate->target;
    const uint64_t others = ((UINT64_C(1) << circuit->qubits) - 1) & ~(target | gate->controls);
    uint64_t subset = 0;
    do {
        const uint64_t row = subset | gate->controls;
        const hb_wide_complex pair[2] = {column[row], column[row | target]};
        for (uint64_t half = 0; half < 2; half++) {
            hb_wide_complex sum = {0};
            if (gate->kind == HB_GATE_BUTTERFLY) {
                sum = pair[0];
                add_product(&sum, &constants[half * target + row % target], &pair[1]);
            } else {
                add_product(&sum, &constants[2 * half], &pair[0]);
                add_product(&sum, &constants[2 * half + 1], &pair[1]);
            }
            column[row | half * target] = sum;
        }
        subset = (subset - others) & others;
    } while (subset != 0);
}

uint64_t hb_reference_columns(const hb_circuit *circuit)
{
    const double rows = exp2(circuit->qubits);
    double updates = rows;
    for (uint32_t i = 0; i < circuit->gate_count; i++) {
        updates += ldexp(rows, -__builtin_popcountll(circuit->gates[i].controls));
    }
    return (uint64_t)fmin(rows, fmin(MAX_ENTRIES / rows, MAX_UPDATES / updates));
}

/* An odd stride visits each column once, and this one spreads the first few evenly. */
uint64_t hb_reference_column(const hb_circuit *circuit, uint64_t position)
{
    const uint64_t stride = HB_GOLDEN >> (64 - circuit->qubits) | 1;
    return (position + 1) * stride % (UINT64_C(1) << circuit->qubits);
}

bool hb_reference_compute(const hb_circuit *circuit, hb_buffer *columns, hb_error *error)
{
    const uint64_t count = hb_reference_columns(circuit);
    if (count == 0) {
        return true;
    }
    const size_t rows = (size_t)1 << circuit->qubits;
    hb_wide_complex *entries = hb_buffer_extend(columns, count * rows * sizeof *entries);
    if (!entries) {
        return hb_fail_memory(error);
    }
#pragma omp parallel for schedule(dynamic)
    for (uint64_t position = 0; position < count; position++) {
        hb_wide_complex *column = memset(entries + position * rows, 0, rows * sizeof *entries);
        column[hb_reference_column(circuit, position)].re.head = 1;
        for (uint32_t i = 0; i < circuit->gate_count; i++) {
            apply(circuit, &circuit->gates[i], column);
        }
    }
    return true;
}
