/* What the generators of circuits share. */
#ifndef HB_DATASETS_GENERATORS_ROTATIONS_H
#define HB_DATASETS_GENERATORS_ROTATIONS_H

#include "datasets/circuits/builder.h"
#include "datasets/source.h"

/* Each generator's first field. */
enum { HB_FIELD_QUBITS };

#define HB_QUBITS_FIELD(usual, most)                                                               \
    {                                                                                              \
        .name = "qubits", .type = HB_PARAM_INTEGER, .fallback = (usual), .minimum = 1,             \
        .maximum = (most), .help = "A state has 2^qubits amplitudes, and a matrix as many rows"    \
    }

/* The angles of a gate, in units of pi. */
typedef struct {
    double angles[HB_ANGLE_COUNT];
} hb_rotation;

#define HB_HADAMARD ((hb_rotation){{0.5, 0, 1, 0}})
#define HB_NOT ((hb_rotation){{1, 0, 1, 0}})

static inline hb_rotation hb_phase_gate(double half_turns)
{
    return (hb_rotation){{0, 0, half_turns, 0}};
}

void hb_add_rotation(hb_circuit_builder *builder, hb_rotation gate, hb_qubits controls,
                     uint32_t target);
/* The same with another unit than pi, for an angle that no double holds. */
void hb_add_rotation_in(hb_circuit_builder *builder, mpfr_srcptr unit, hb_rotation gate,
                        hb_qubits controls, uint32_t target);

#endif
