/* A circuit as a dataset: its gates in HB_PART_ITEMS, first applied first, and the numbers that
 * they name in HB_PART_EXTRA. Past 64 qubits, HB_PART_EXTENTS holds each gate's upper controls.
 * Qubit 0 is the lowest bit of a row or column. */
#ifndef HB_DATASETS_CIRCUIT_H
#define HB_DATASETS_CIRCUIT_H

#include "datasets/dataset.h"

#define HB_MAX_QUBITS 128
#define HB_MAX_GATES 1000000

/* A bit for each qubit. */
__extension__ typedef unsigned __int128 hb_qubits;

/* Each form is rounded once, from a value of far higher precision. */
typedef struct {
    hb_long_complex extended;
    hb_complex plain;
    hb_complex tail; /* what `plain` lacks, so that their sum has 106 bits */
} hb_constant;

typedef enum {
    /* A 2 x 2 unitary, as four constants by rows, on the target wherever all controls are 1. */
    HB_GATE_CONTROLLED,
    /* A factor of the FFT, sqrt(2) times a unitary: [[I, D], [I, -D]] on the target and all qubits
     * below it. Its 2^(target + 1) constants are the diagonal of D, then that of -D. */
    HB_GATE_BUTTERFLY,
} hb_gate_kind;

/* Has no padding. */
typedef struct {
    uint64_t controls; /* among the first 64 qubits; see hb_gate_controls */
    uint32_t first_constant;
    uint16_t target;
    uint16_t kind; /* hb_gate_kind */
} hb_gate;

typedef struct {
    uint32_t qubits;
    uint32_t gate_count;
    const hb_gate *gates;
    const hb_constant *constants;
    const uint64_t *upper_controls; /* by gate */
} hb_circuit;

static inline hb_circuit hb_dataset_circuit(const hb_dataset *dataset)
{
    return (hb_circuit){dataset->shape.qubits, dataset->shape.count,
                        (const hb_gate *)dataset->parts[HB_PART_ITEMS].data,
                        (const hb_constant *)dataset->parts[HB_PART_EXTRA].data,
                        (const uint64_t *)dataset->parts[HB_PART_EXTENTS].data};
}

static inline hb_qubits hb_qubit(uint32_t qubit)
{
    return (hb_qubits)1 << qubit;
}

/* `gate` points into the circuit's gates. */
static inline hb_qubits hb_gate_controls(const hb_circuit *circuit, const hb_gate *gate)
{
    const hb_qubits upper =
        circuit->qubits > 64 ? circuit->upper_controls[gate - circuit->gates] : 0;
    return upper << 64 | gate->controls;
}

#endif
