#include "harness/tasks/matrix/reference.h"

#include <math.h>

#include "hashbench/random.h"

/* This keeps the reference within 32 MiB. */
#define MAX_ENTRIES 0x1p20

static uint64_t affordable_columns(const hb_circuit *circuit)
{
    const double rows = exp2(circuit->qubits);
    return (uint64_t)fmin(
        rows, fmin(MAX_ENTRIES / rows, HB_QUICK_DENSE_UPDATES / hb_dense_updates(circuit)));
}

/* An odd stride visits each column once, and this one spreads the first few evenly. */
uint64_t hb_reference_column(const hb_circuit *circuit, uint64_t position)
{
    const uint64_t stride = HB_GOLDEN >> (64 - circuit->qubits) | 1;
    return (position + 1) * stride % (UINT64_C(1) << circuit->qubits);
}

bool hb_reference_compute(const hb_question *question, hb_buffer *columns, hb_error *error)
{
    const hb_circuit circuit = hb_dataset_circuit(question->dataset);
    const uint64_t count = affordable_columns(&circuit);
    if (count == 0) {
        return true;
    }
    const size_t rows = (size_t)1 << circuit.qubits;
    hb_wide_complex *entries = hb_buffer_extend(columns, count * rows * sizeof *entries);
    if (!entries) {
        return hb_fail_memory(error);
    }
#pragma omp parallel for schedule(dynamic)
    for (uint64_t position = 0; position < count; position++) {
        hb_dense_simulate(&circuit, hb_reference_column(&circuit, position),
                          entries + position * rows);
    }
    return true;
}
