/* Appends gates to a circuit, and rounds their constants correctly. */
#ifndef HB_CIRCUITS_BUILDER_H
#define HB_CIRCUITS_BUILDER_H

#include "datasets/circuit.h"

#include <mpfr.h>

/* Angles are computed with HB_ANGLE_BITS, and trusted to HB_TRUSTED_BITS. What differs from zero or
 * from a right angle only beyond those is taken as exact, so that cos(pi/2) is 0. */
#define HB_ANGLE_BITS 384
#define HB_TRUSTED_BITS 256
/* Angles from 2^this on would use up the spare bits. */
#define HB_MAX_ANGLE_EXPONENT 64

/* Every controlled gate is e^(i gamma) U(theta, phi, lambda), with U as in OpenQASM 3. */
enum { HB_THETA, HB_PHI, HB_LAMBDA, HB_GAMMA, HB_ANGLE_COUNT };

/* The results may be the arguments themselves. */
void hb_angle_add(mpfr_ptr sum, mpfr_srcptr a, mpfr_srcptr b);
void hb_angle_cos_sin(mpfr_ptr cosine, mpfr_ptr sine, mpfr_srcptr angle);

enum { HB_RECENT_UNITARIES = 1024 };

/* Failed appends show in hb_dataset_is_whole. */
typedef struct {
    hb_dataset *dataset;
    /* Lets gates with equal angles share their constants. */
    struct {
        uint64_t key[2];
        uint32_t first_constant;
    } recent[HB_RECENT_UNITARIES];
} hb_circuit_builder;

hb_circuit_builder hb_circuit_begin(hb_dataset *dataset, uint32_t qubits);
/* Takes HB_ANGLE_COUNT angles. */
void hb_circuit_add_controlled(hb_circuit_builder *builder, mpfr_srcptr angles, hb_qubits controls,
                               uint32_t target);
/* D holds the first 2^target powers of e^(-2 pi i / 2^(target + 1)). */
void hb_circuit_add_butterfly(hb_circuit_builder *builder, uint32_t target);

#endif
