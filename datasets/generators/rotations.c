#include "datasets/generators/rotations.h"

void hb_add_rotation_in(hb_circuit_builder *builder, mpfr_srcptr unit, hb_rotation gate,
                        hb_qubits controls, uint32_t target)
{
    mpfr_t angles[HB_ANGLE_COUNT];
    for (int i = 0; i < HB_ANGLE_COUNT; i++) {
        mpfr_init2(angles[i], HB_ANGLE_BITS);
        mpfr_mul_d(angles[i], unit, gate.angles[i], MPFR_RNDN);
    }
    hb_circuit_add_controlled(builder, (mpfr_srcptr)angles, controls, target);
    for (int i = 0; i < HB_ANGLE_COUNT; i++) {
        mpfr_clear(angles[i]);
    }
}

void hb_add_rotation(hb_circuit_builder *builder, hb_rotation gate, hb_qubits controls,
                     uint32_t target)
{
    MPFR_DECL_INIT(pi, HB_ANGLE_BITS);
    mpfr_const_pi(pi, MPFR_RNDN);
    hb_add_rotation_in(builder, pi, gate, controls, target);
}
