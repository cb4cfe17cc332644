#include "datasets/generators/rotations.h"

void hb_radians_start(hb_radians *angles, hb_rotation gate)
{
    for (int i = 0; i < HB_ANGLE_COUNT; i++) {
        mpfr_init2(angles->at[i], HB_ANGLE_BITS);
        mpfr_const_pi(angles->at[i], MPFR_RNDN);
        mpfr_mul_d(angles->at[i], angles->at[i], gate.angles[i], MPFR_RNDN);
    }
}

void hb_add_radians(hb_circuit_builder *builder, hb_radians *angles, hb_qubits controls,
                    uint32_t target)
{
    hb_circuit_add_controlled(builder, (mpfr_srcptr)angles->at, controls, target);
    for (int i = 0; i < HB_ANGLE_COUNT; i++) {
        mpfr_clear(angles->at[i]);
    }
}

void hb_add_rotation(hb_circuit_builder *builder, hb_rotation gate, hb_qubits controls,
                     uint32_t target)
{
    hb_radians angles;
    hb_radians_start(&angles, gate);
    hb_add_radians(builder, &angles, controls, target);
}
