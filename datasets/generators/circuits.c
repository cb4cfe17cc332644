/* Circuits for the tasks matrix and state. */
#include <math.h>

#include "datasets/circuits/builder.h"
#include "datasets/source.h"
#include "hashbench/random.h"

/* The angles of a gate, in units of pi. */
typedef struct {
    double angles[HB_ANGLE_COUNT];
} rotation;

static const rotation HADAMARD = {{0.5, 0, 1, 0}};
static const rotation NOT = {{1, 0, 1, 0}};
static const rotation MINUS_IDENTITY = {{0, 0, 0, 1}};

static rotation phase(double half_turns)
{
    return (rotation){{0, 0, half_turns, 0}};
}

typedef struct {
    mpfr_t at[HB_ANGLE_COUNT];
} radians;

static void start_angles(radians *angles, rotation gate)
{
    for (int i = 0; i < HB_ANGLE_COUNT; i++) {
        mpfr_init2(angles->at[i], HB_ANGLE_BITS);
        mpfr_const_pi(angles->at[i], MPFR_RNDN);
        mpfr_mul_d(angles->at[i], angles->at[i], gate.angles[i], MPFR_RNDN);
    }
}

static void add_and_clear(hb_circuit_builder *builder, radians *angles, hb_qubits controls,
                          uint32_t target)
{
    hb_circuit_add_controlled(builder, (mpfr_srcptr)angles->at, controls, target);
    for (int i = 0; i < HB_ANGLE_COUNT; i++) {
        mpfr_clear(angles->at[i]);
    }
}

static void add(hb_circuit_builder *builder, rotation gate, hb_qubits controls, uint32_t target)
{
    radians angles;
    start_angles(&angles, gate);
    add_and_clear(builder, &angles, controls, target);
}

static void add_to_each(hb_circuit_builder *builder, rotation gate, uint64_t qubits)
{
    for (; qubits; qubits &= qubits - 1) {
        add(builder, gate, 0, (uint32_t)__builtin_ctzll(qubits));
    }
}

static void reverse_qubits(hb_circuit_builder *builder, uint32_t qubits)
{
    for (uint32_t low = 0, high = qubits - 1; low < high; low++, high--) {
        add(builder, NOT, hb_qubit(low), high);
        add(builder, NOT, hb_qubit(high), low);
        add(builder, NOT, hb_qubit(low), high);
    }
}

static bool finish(const hb_dataset *dataset, hb_error *error)
{
    return hb_dataset_is_whole(dataset) || hb_fail_memory(error);
}

/* Each generator's first field. */
enum { QUBITS };

#define QUBITS_FIELD(usual, most)                                                                  \
    {                                                                                              \
        .name = "qubits", .type = HB_PARAM_INTEGER, .fallback = (usual), .minimum = 1,             \
        .maximum = (most), .help = "A state has 2^qubits amplitudes, and a matrix as many rows"    \
    }

static const hb_param dft_fields[] = {QUBITS_FIELD(6, 16)};
static const hb_param scalable_fields[] = {QUBITS_FIELD(6, HB_MAX_QUBITS)};

static bool generate_dft(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                         hb_error *error)
{
    (void)seed;
    const uint32_t qubits = (uint32_t)fields[QUBITS].integer;
    hb_circuit_builder builder;
    hb_circuit_begin(&builder, dataset, qubits);
    reverse_qubits(&builder, qubits);
    for (uint32_t target = 0; target < qubits; target++) {
        hb_circuit_add_butterfly(&builder, target);
    }
    return finish(dataset, error);
}

static bool generate_qft(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                         hb_error *error)
{
    (void)seed;
    const uint32_t qubits = (uint32_t)fields[QUBITS].integer;
    hb_circuit_builder builder;
    hb_circuit_begin(&builder, dataset, qubits);
    for (uint32_t target = qubits; target-- > 0;) {
        add(&builder, HADAMARD, 0, target);
        for (uint32_t control = target; control-- > 0;) {
            add(&builder, phase(ldexp(1, (int)control - (int)target)), hb_qubit(control), target);
        }
    }
    reverse_qubits(&builder, qubits);
    return finish(dataset, error);
}

enum { ITERATIONS = QUBITS + 1, MARKED };

static const hb_param grover_fields[] = {
    QUBITS_FIELD(7, 32),
    {.name = "iterations",
     .type = HB_PARAM_INTEGER,
     .minimum = 0,
     .maximum = HB_MAX_GATES,
     .when_unset = "floor(pi/4 * 2^(qubits/2))",
     .help = "Rounds of oracle and diffusion"},
    {.name = "marked",
     .type = HB_PARAM_INTEGER,
     .minimum = 0,
     .maximum = UINT32_MAX,
     .when_unset = "drawn from the seed",
     .help = "The item that the oracle marks, below 2^qubits"},
};

static bool generate_grover(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                            hb_error *error)
{
    const uint32_t qubits = (uint32_t)fields[QUBITS].integer;
    const uint64_t all = (UINT64_C(1) << qubits) - 1;
    hb_random random = hb_random_stream(seed, 0);
    const uint64_t marked = fields[MARKED].is_set ? (uint64_t)fields[MARKED].integer
                                                  : hb_random_below(&random, all + 1);
    if (marked > all) {
        return hb_fail_input(error, "marked: must be below 2^qubits = %.0f", (double)all + 1);
    }
    const uint64_t iterations = fields[ITERATIONS].is_set
                                    ? (uint64_t)fields[ITERATIONS].integer
                                    : (uint64_t)(M_PI_4 * sqrt((double)all + 1));
    const uint64_t zeros = all & ~marked;
    const uint64_t gates_a_round = 2 * (uint64_t)__builtin_popcountll(zeros) + 4ULL * qubits + 3;
    if (qubits + iterations * gates_a_round > HB_MAX_GATES) {
        return hb_fail_input(error, "iterations: %.0f make more than the limit of %d gates",
                             (double)iterations, HB_MAX_GATES);
    }
    hb_circuit_builder builder;
    hb_circuit_begin(&builder, dataset, qubits);
    add_to_each(&builder, HADAMARD, all);
    for (uint64_t round = 0; round < iterations; round++) {
        add_to_each(&builder, NOT, zeros);
        add(&builder, phase(1), all - 1, 0);
        add_to_each(&builder, NOT, zeros);

        add_to_each(&builder, HADAMARD, all);
        add_to_each(&builder, NOT, all);
        add(&builder, phase(1), all - 1, 0);
        add_to_each(&builder, NOT, all);
        add_to_each(&builder, HADAMARD, all);
        add(&builder, MINUS_IDENTITY, 0, 0);
    }
    return finish(dataset, error);
}

enum { GATES = QUBITS + 1 };

static const hb_param clifford_fields[] = {
    QUBITS_FIELD(4, HB_MAX_QUBITS),
    {.name = "gates",
     .type = HB_PARAM_INTEGER,
     .fallback = 100,
     .minimum = 1,
     .maximum = HB_MAX_GATES,
     .help = "How many gates to draw"},
};

static bool generate_clifford_t(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                                hb_error *error)
{
    const uint32_t qubits = (uint32_t)fields[QUBITS].integer;
    const rotation singles[] = {HADAMARD, phase(0.5), phase(0.25)};
    hb_random random = hb_random_stream(seed, 0);
    hb_circuit_builder builder;
    hb_circuit_begin(&builder, dataset, qubits);
    for (int64_t i = 0; i < fields[GATES].integer; i++) {
        const uint64_t choice = hb_random_below(&random, HB_COUNT(singles) + (qubits > 1));
        const uint32_t target = (uint32_t)hb_random_below(&random, qubits);
        if (choice < HB_COUNT(singles)) {
            add(&builder, singles[choice], 0, target);
        } else {
            const uint32_t other = (uint32_t)hb_random_below(&random, qubits - 1);
            add(&builder, NOT, hb_qubit(other + (other >= target)), target);
        }
    }
    return finish(dataset, error);
}

static bool generate_ghz(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                         hb_error *error)
{
    (void)seed;
    const uint32_t qubits = (uint32_t)fields[QUBITS].integer;
    hb_circuit_builder builder;
    hb_circuit_begin(&builder, dataset, qubits);
    add(&builder, HADAMARD, 0, qubits - 1);
    for (uint32_t control = qubits - 1; control > 0; control--) {
        add(&builder, NOT, hb_qubit(control), control - 1);
    }
    return finish(dataset, error);
}

/* Each qubit keeps its share of the single 1, and hands the rest down. */
static bool generate_w_state(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                             hb_error *error)
{
    (void)seed;
    const uint32_t qubits = (uint32_t)fields[QUBITS].integer;
    hb_circuit_builder builder;
    hb_circuit_begin(&builder, dataset, qubits);
    add(&builder, NOT, 0, qubits - 1);
    for (uint32_t holder = qubits - 1; holder > 0; holder--) {
        radians angles;
        start_angles(&angles, phase(0));
        /* cos(theta / 2)^2 = 1 / (holder + 1) */
        mpfr_sqrt_ui(angles.at[HB_THETA], holder, MPFR_RNDN);
        mpfr_atan(angles.at[HB_THETA], angles.at[HB_THETA], MPFR_RNDN);
        mpfr_mul_2ui(angles.at[HB_THETA], angles.at[HB_THETA], 1, MPFR_RNDN);
        add_and_clear(&builder, &angles, hb_qubit(holder), holder - 1);
        add(&builder, NOT, hb_qubit(holder - 1), holder);
    }
    return finish(dataset, error);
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
    radians angles;
    start_angles(&angles, phase(2));
    mpfr_mul(angles.at[HB_LAMBDA], angles.at[HB_LAMBDA], turns, MPFR_RNDN);
    add_and_clear(builder, &angles, controls, target);
}

/* The top qubit is the eigenvector. Qubit k meets the power of the gate that leaves it the last
 * k + 1 digits of the phase, so the inverse QFT needs no swaps. */
static bool generate_phase_estimation(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                                      hb_error *error)
{
    const uint32_t top = (uint32_t)fields[QUBITS].integer - 1;
    hb_random random = hb_random_stream(seed, 0);
    hb_qubits fraction = hb_random_next(&random) | 1;
    fraction |= (hb_qubits)hb_random_next(&random) << 64;
    hb_circuit_builder builder;
    hb_circuit_begin(&builder, dataset, top + 1);
    add(&builder, NOT, 0, top);
    for (uint32_t qubit = 0; qubit < top; qubit++) {
        add(&builder, HADAMARD, 0, qubit);
        add_turns(&builder, fraction, qubit + 1, hb_qubit(qubit), top);
    }
    for (uint32_t target = 0; target < top; target++) {
        for (uint32_t control = 0; control < target; control++) {
            add(&builder, phase(-ldexp(1, (int)control - (int)target)), hb_qubit(control), target);
        }
        add(&builder, HADAMARD, 0, target);
    }
    return finish(dataset, error);
}

static const hb_generator dft = {
    .name = "dft",
    .summary = "The unnormalised DFT, with entries e^(-2 pi i jk / 2^qubits), as a product of its "
               "FFT factors",
    .fields = dft_fields,
    .field_count = HB_COUNT(dft_fields),
    .generate = generate_dft,
};

static const hb_generator qft = {
    .name = "qft",
    .summary = "The quantum Fourier transform: Hadamard gates, controlled phases and swaps",
    .fields = scalable_fields,
    .field_count = HB_COUNT(scalable_fields),
    .generate = generate_qft,
};

static const hb_generator grover = {
    .name = "grover",
    .summary = "Grover's search for one marked item; all its numbers are real",
    .fields = grover_fields,
    .field_count = HB_COUNT(grover_fields),
    .is_seeded = true,
    .generate = generate_grover,
};

static const hb_generator clifford_t = {
    .name = "clifford-t",
    .summary = "A random circuit in which H, S, T and CNOT are equally likely",
    .fields = clifford_fields,
    .field_count = HB_COUNT(clifford_fields),
    .is_seeded = true,
    .generate = generate_clifford_t,
};

static const hb_generator ghz = {
    .name = "ghz",
    .summary = "Prepares the GHZ state, in which the qubits are all 0 or all 1",
    .fields = scalable_fields,
    .field_count = HB_COUNT(scalable_fields),
    .generate = generate_ghz,
};

static const hb_generator w_state = {
    .name = "w-state",
    .summary = "Prepares the W state, in which exactly one qubit is 1, and each is equally likely",
    .fields = scalable_fields,
    .field_count = HB_COUNT(scalable_fields),
    .generate = generate_w_state,
};

static const hb_generator phase_estimation = {
    .name = "phase-estimation",
    .summary = "Finds a random phase of qubits - 1 binary digits exactly, and so ends in a basis "
               "state",
    .fields = scalable_fields,
    .field_count = HB_COUNT(scalable_fields),
    .is_seeded = true,
    .generate = generate_phase_estimation,
};

const hb_generator *const hb_circuit_generators[] = {&dft, &qft,     &grover,           &clifford_t,
                                                     &ghz, &w_state, &phase_estimation, NULL};
