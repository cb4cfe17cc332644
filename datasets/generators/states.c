/* Circuits whose states have small diagrams of a known size, however many qubits they have. */
#include <math.h>

#include "datasets/generators/rotations.h"
#include "hashbench/random.h"

static const hb_param scalable_fields[] = {HB_QUBITS_FIELD(6, HB_MAX_QUBITS)};

static bool generate_ghz(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                         hb_error *error)
{
    (void)seed;
    const uint32_t qubits = (uint32_t)fields[HB_FIELD_QUBITS].integer;
    hb_circuit_builder builder = hb_circuit_begin(dataset, qubits);
    hb_add_rotation(&builder, HB_HADAMARD, 0, qubits - 1);
    for (uint32_t control = qubits - 1; control > 0; control--) {
        hb_add_rotation(&builder, HB_NOT, hb_qubit(control), control - 1);
    }
    return hb_dataset_check(dataset, error);
}

/* Each qubit keeps its share of the single 1, and hands the rest down. */
static bool generate_w_state(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                             hb_error *error)
{
    (void)seed;
    const uint32_t qubits = (uint32_t)fields[HB_FIELD_QUBITS].integer;
    hb_circuit_builder builder = hb_circuit_begin(dataset, qubits);
    hb_add_rotation(&builder, HB_NOT, 0, qubits - 1);
    for (uint32_t holder = qubits - 1; holder > 0; holder--) {
        /* cos(theta / 2)^2 = 1 / (holder + 1) */
        MPFR_DECL_INIT(half_theta, HB_ANGLE_BITS);
        mpfr_sqrt_ui(half_theta, holder, MPFR_RNDN);
        mpfr_atan(half_theta, half_theta, MPFR_RNDN);
        hb_add_rotation_in(&builder, half_theta, (hb_rotation){{[HB_THETA] = 2}}, hb_qubit(holder),
                           holder - 1);
        hb_add_rotation(&builder, HB_NOT, hb_qubit(holder - 1), holder);
    }
    return hb_dataset_check(dataset, error);
}

/* Adds a phase of 0.d d d... turns, in binary: the lowest `digits` bits of `fraction`. */
static void add_turns(hb_circuit_builder *builder, hb_qubits fraction, uint32_t digits,
                      hb_qubits controls, uint32_t target)
{
    MPFR_DECL_INIT(turns, HB_ANGLE_BITS);
    mpfr_set_zero(turns, 1);
    for (uint32_t digit = 0; digit < digits; digit++) {
        mpfr_add_ui(turns, turns, (unsigned long)(fraction >> digit & 1), MPFR_RNDN);
        mpfr_div_2ui(turns, turns, 1, MPFR_RNDN);
    }
    MPFR_DECL_INIT(half_phase, HB_ANGLE_BITS);
    mpfr_const_pi(half_phase, MPFR_RNDN);
    mpfr_mul(half_phase, half_phase, turns, MPFR_RNDN);
    hb_add_rotation_in(builder, half_phase, hb_phase_gate(2), controls, target);
}

/* The top qubit is the eigenvector. Qubit k meets the power of the gate that leaves it the last
 * k + 1 digits of the phase, so the inverse QFT needs no swaps. */
static bool generate_phase_estimation(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                                      hb_error *error)
{
    const uint32_t top = (uint32_t)fields[HB_FIELD_QUBITS].integer - 1;
    hb_random random = hb_random_stream(seed, 0);
    hb_qubits fraction = hb_random_next(&random) | 1;
    fraction |= (hb_qubits)hb_random_next(&random) << 64;
    hb_circuit_builder builder = hb_circuit_begin(dataset, top + 1);
    hb_add_rotation(&builder, HB_NOT, 0, top);
    for (uint32_t qubit = 0; qubit < top; qubit++) {
        hb_add_rotation(&builder, HB_HADAMARD, 0, qubit);
        add_turns(&builder, fraction, qubit + 1, hb_qubit(qubit), top);
    }
    for (uint32_t target = 0; target < top; target++) {
        for (uint32_t control = 0; control < target; control++) {
            hb_add_rotation(&builder, hb_phase_gate(-ldexp(1, (int)control - (int)target)),
                            hb_qubit(control), target);
        }
        hb_add_rotation(&builder, HB_HADAMARD, 0, target);
    }
    return hb_dataset_check(dataset, error);
}

enum { LAYERS = HB_FIELD_QUBITS + 1 };

static const hb_param symmetric_fields[] = {
    HB_QUBITS_FIELD(8, HB_MAX_QUBITS),
    {.name = "layers",
     .type = HB_PARAM_INTEGER,
     .fallback = 3,
     .minimum = 1,
     .maximum = 100,
     .help = "How often all qubits are rotated and entangled"},
};

/* An amplitude depends only on how many qubits are 1. So level k needs at most k + 1 nodes, if the
 * store merges equal weights that were computed along different paths. */
static bool generate_symmetric(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                               hb_error *error)
{
    const uint32_t qubits = (uint32_t)fields[HB_FIELD_QUBITS].integer;
    hb_random random = hb_random_stream(seed, 0);
    hb_circuit_builder builder = hb_circuit_begin(dataset, qubits);
    for (int64_t layer = 0; layer < fields[LAYERS].integer; layer++) {
        const hb_rotation about_y = {
            {0.25 + ldexp((double)hb_random_below(&random, 1 << 30), -31)}};
        for (uint32_t qubit = 0; qubit < qubits; qubit++) {
            hb_add_rotation(&builder, about_y, 0, qubit);
        }
        for (uint32_t control = 1; control < qubits; control++) {
            for (uint32_t target = 0; target < control; target++) {
                hb_add_rotation(&builder, hb_phase_gate(1), hb_qubit(control), target);
            }
        }
    }
    return hb_dataset_check(dataset, error);
}

const hb_generator hb_generator_ghz = {
    .name = "ghz",
    .summary = "Prepares the GHZ state, in which the qubits are all 0 or all 1",
    .fields = scalable_fields,
    .field_count = HB_COUNT(scalable_fields),
    .generate = generate_ghz,
};

const hb_generator hb_generator_w_state = {
    .name = "w-state",
    .summary = "Prepares the W state, in which exactly one qubit is 1, and each is equally likely",
    .fields = scalable_fields,
    .field_count = HB_COUNT(scalable_fields),
    .generate = generate_w_state,
};

const hb_generator hb_generator_phase_estimation = {
    .name = "phase-estimation",
    .summary = "Finds a random phase of qubits - 1 binary digits exactly, and so ends in a basis "
               "state",
    .fields = scalable_fields,
    .field_count = HB_COUNT(scalable_fields),
    .is_seeded = true,
    .generate = generate_phase_estimation,
};

const hb_generator hb_generator_symmetric = {
    .name = "symmetric",
    .summary =
        "Layers of one random Y rotation on every qubit and a CZ on every pair; the state has "
        "at most qubits (qubits + 1) / 2 nodes",
    .fields = symmetric_fields,
    .field_count = HB_COUNT(symmetric_fields),
    .is_seeded = true,
    .generate = generate_symmetric,
};
