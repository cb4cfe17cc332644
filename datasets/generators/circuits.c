/* Circuits for the tasks matrix and state. */
#include <math.h>

#include "datasets/generators/rotations.h"
#include "hashbench/random.h"

static const hb_rotation MINUS_IDENTITY = {{0, 0, 0, 1}};

static void add_to_each(hb_circuit_builder *builder, hb_rotation gate, uint64_t qubits)
{
    for (; qubits; qubits &= qubits - 1) {
        hb_add_rotation(builder, gate, 0, (uint32_t)__builtin_ctzll(qubits));
    }
}

static void reverse_qubits(hb_circuit_builder *builder, uint32_t qubits)
{
    for (uint32_t low = 0, high = qubits - 1; low < high; low++, high--) {
        hb_add_rotation(builder, HB_NOT, hb_qubit(low), high);
        hb_add_rotation(builder, HB_NOT, hb_qubit(high), low);
        hb_add_rotation(builder, HB_NOT, hb_qubit(low), high);
    }
}

static const hb_param dft_fields[] = {HB_QUBITS_FIELD(6, 16)};
static const hb_param qft_fields[] = {HB_QUBITS_FIELD(6, HB_MAX_QUBITS)};

static bool generate_dft(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                         hb_error *error)
{
    (void)seed;
    const uint32_t qubits = (uint32_t)fields[HB_FIELD_QUBITS].integer;
    hb_circuit_builder builder = hb_circuit_begin(dataset, qubits);
    reverse_qubits(&builder, qubits);
    for (uint32_t target = 0; target < qubits; target++) {
        hb_circuit_add_butterfly(&builder, target);
    }
    return hb_dataset_check(dataset, error);
}

static bool generate_qft(const hb_value *fields, uint64_t seed, hb_dataset *dataset,
                         hb_error *error)
{
    (void)seed;
    const uint32_t qubits = (uint32_t)fields[HB_FIELD_QUBITS].integer;
    hb_circuit_builder builder = hb_circuit_begin(dataset, qubits);
    for (uint32_t target = qubits; target-- > 0;) {
        hb_add_rotation(&builder, HB_HADAMARD, 0, target);
        for (uint32_t control = target; control-- > 0;) {
            hb_add_rotation(&builder, hb_phase_gate(ldexp(1, (int)control - (int)target)),
                            hb_qubit(control), target);
        }
    }
    reverse_qubits(&builder, qubits);
    return hb_dataset_check(dataset, error);
}

enum { ITERATIONS = HB_FIELD_QUBITS + 1, MARKED };

static const hb_param grover_fields[] = {
    HB_QUBITS_FIELD(7, 32),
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
    const uint32_t qubits = (uint32_t)fields[HB_FIELD_QUBITS].integer;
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
    hb_circuit_builder builder = hb_circuit_begin(dataset, qubits);
    add_to_each(&builder, HB_HADAMARD, all);
    for (uint64_t round = 0; round < iterations; round++) {
        add_to_each(&builder, HB_NOT, zeros);
        hb_add_rotation(&builder, hb_phase_gate(1), all - 1, 0);
        add_to_each(&builder, HB_NOT, zeros);

        add_to_each(&builder, HB_HADAMARD, all);
        add_to_each(&builder, HB_NOT, all);
        hb_add_rotation(&builder, hb_phase_gate(1), all - 1, 0);
        add_to_each(&builder, HB_NOT, all);
        add_to_each(&builder, HB_HADAMARD, all);
        hb_add_rotation(&builder, MINUS_IDENTITY, 0, 0);
    }
    return hb_dataset_check(dataset, error);
}

enum { GATES = HB_FIELD_QUBITS + 1 };

static const hb_param clifford_fields[] = {
    HB_QUBITS_FIELD(4, HB_MAX_QUBITS),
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
    const uint32_t qubits = (uint32_t)fields[HB_FIELD_QUBITS].integer;
    const hb_rotation singles[] = {HB_HADAMARD, hb_phase_gate(0.5), hb_phase_gate(0.25)};
    hb_random random = hb_random_stream(seed, 0);
    hb_circuit_builder builder = hb_circuit_begin(dataset, qubits);
    for (int64_t i = 0; i < fields[GATES].integer; i++) {
        const uint64_t choice = hb_random_below(&random, HB_COUNT(singles) + (qubits > 1));
        const uint32_t target = (uint32_t)hb_random_below(&random, qubits);
        if (choice < HB_COUNT(singles)) {
            hb_add_rotation(&builder, singles[choice], 0, target);
        } else {
            const uint32_t other = (uint32_t)hb_random_below(&random, qubits - 1);
            hb_add_rotation(&builder, HB_NOT, hb_qubit(other + (other >= target)), target);
        }
    }
    return hb_dataset_check(dataset, error);
}

const hb_generator hb_generator_dft = {
    .name = "dft",
    .summary = "The unnormalised DFT, with entries e^(-2 pi i jk / 2^qubits), as a product of its "
               "FFT factors",
    .fields = dft_fields,
    .field_count = HB_COUNT(dft_fields),
    .generate = generate_dft,
};

const hb_generator hb_generator_qft = {
    .name = "qft",
    .summary = "The quantum Fourier transform: Hadamard gates, controlled phases and swaps",
    .fields = qft_fields,
    .field_count = HB_COUNT(qft_fields),
    .generate = generate_qft,
};

const hb_generator hb_generator_grover = {
    .name = "grover",
    .summary = "Grover's search for one marked item; all its numbers are real",
    .fields = grover_fields,
    .field_count = HB_COUNT(grover_fields),
    .is_seeded = true,
    .generate = generate_grover,
};

const hb_generator hb_generator_clifford_t = {
    .name = "clifford-t",
    .summary = "A random circuit in which H, S, T and CNOT are equally likely",
    .fields = clifford_fields,
    .field_count = HB_COUNT(clifford_fields),
    .is_seeded = true,
    .generate = generate_clifford_t,
};
