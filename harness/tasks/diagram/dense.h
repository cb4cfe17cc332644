/* A plain simulation on all 2^qubits amplitudes, in numbers of 106 bits. It shares nothing with the
 * diagrams but the circuit. */
#ifndef HB_HARNESS_TASKS_DIAGRAM_DENSE_H
#define HB_HARNESS_TASKS_DIAGRAM_DENSE_H

#include "harness/tasks/diagram/wide.h"

/* As many as take a few seconds. */
#define HB_QUICK_DENSE_UPDATES 0x1p27

/* The amplitudes that one simulation writes. */
double hb_dense_updates(const hb_circuit *circuit);
/* Applies the circuit to the basis state `start`. */
void hb_dense_simulate(const hb_circuit *circuit, uint64_t start, hb_wide_complex *amplitudes);

#endif
