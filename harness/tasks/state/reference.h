/* The true state of a circuit, in numbers of 106 bits, and how far another state is from it. */
#ifndef HB_HARNESS_TASKS_STATE_REFERENCE_H
#define HB_HARNESS_TASKS_STATE_REFERENCE_H

#include "harness/tasks/state/snapshot.h"

/* Up to here a reference lists every amplitude, in 128 MiB at most. Beyond, it is a snapshot. */
enum { HB_MAX_DENSE_QUBITS = 22 };

/* Opens a reference; its amplitudes or nodes follow. */
typedef struct {
    double tolerance; /* within which its own weights merged; 0 for a dense simulation */
} hb_reference_header;

/* Leaves `reference` empty if no method is within its budget. */
bool hb_state_reference_compute(const hb_question *question, hb_buffer *reference, hb_error *error);

/* All NaN if there is no reference, or no memory to compare with it. */
typedef struct {
    double error; /* the largest in a real or imaginary part; against a snapshot, a bound on it */
    double distance; /* the Euclidean one */
    double fidelity; /* of the two states when normalised; 0 for a state that is zero */
    double reference_tolerance;
} hb_state_score;

hb_state_score hb_state_score_against(const hb_snapshot *state, const hb_buffer *reference);

#endif
