/* Circuits for the matrix task. */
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

static uint64_t bit(uint32_t qubit)
{
    return UINT64_C(1) << qubit;
}

static void add(hb_circuit_builder *builder, rotation gate, uint64_t controls, uint32_t target)
{
    mpfr_t angles[HB_ANGLE_COUNT];
    for (int i = 0; i < HB_ANGLE_COUNT; i++) {
        mpfr_init2(angles[i], HB_ANGLE_BITS);
        mpfr_const_pi(angles[i], MPFR_RNDN);
        mpfr_mul_d(angles[i], angles[i], gate.angles[i], MPFR_RNDN);
    }
    hb_circuit_add_controlled(builder, (mpfr_srcptr)angles, controls, target);
    for (int i = 0; i < HB_ANGLE_COUNT; i++) {
        mpfr_clear(angles[i]);
    }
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
        add(builder, NOT, bit(low), high);
        add(builder, NOT, bit(high), low);
        add(builder, NOT, bit(low), high);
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
        .maximum = (most), .help = "The matrix has 2^qubits rows and columns"                      \
    }

static const hb_param fourier_fields[] = {QUBITS_FIELD(6, 16)};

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
            add(&builder, phase(1 / (double)bit(target - control)), bit(control), target);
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
    const uint64_t all = bit(qubits) - 1;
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
            add(&builder, NOT, bit(other + (other >= target)), target);
        }
    }
    return finish(dataset, error);
}

static const hb_generator dft = {
    .name = "dft",
    .summary = "The unnormalised DFT, with entries e^(-2 pi i jk / 2^qubits), as a product of its "
               "FFT factors",
    .fields = fourier_fields,
    .field_count = HB_COUNT(fourier_fields),
    .generate = generate_dft,
};

static const hb_generator qft = {
    .name = "qft",
    .summary = "The quantum Fourier transform: Hadamard gates, controlled phases and swaps",
    .fields = fourier_fields,
    .field_count = HB_COUNT(fourier_fields),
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

const hb_generator *const hb_circuit_generators[] = {&dft, &qft, &grover, &clifford_t, NULL};
