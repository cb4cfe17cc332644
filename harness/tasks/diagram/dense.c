#include "harness/tasks/diagram/dense.h"

#include <math.h>

static inline void add_product(hb_wide_complex *sum, const hb_constant *constant,
                               const hb_wide_complex *value)
{
    const hb_wide_complex factor = hb_wide_of_constant(constant);
    hb_wide_add_product(sum, &factor, value);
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

double hb_dense_updates(const hb_circuit *circuit)
{
    const double rows = exp2(circuit->qubits);
    double updates = rows;
    for (uint32_t i = 0; i < circuit->gate_count; i++) {
        updates += ldexp(rows, -__builtin_popcountll(circuit->gates[i].controls));
    }
    return updates;
}

void hb_dense_simulate(const hb_circuit *circuit, uint64_t start, hb_wide_complex *amplitudes)
{
    memset(amplitudes, 0, sizeof *amplitudes << circuit->qubits);
    amplitudes[start].re.head = 1;
    for (uint32_t i = 0; i < circuit->gate_count; i++) {
        apply(circuit, &circuit->gates[i], amplitudes);
    }
}
