/* A state's diagram when memory runs out. tests/cli/test_state.py checks its amplitudes. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "algorithms/registry.h"
#include "datasets/source.h"
#include "harness/tasks/state/apply.h"

enum { QUBITS = 8 };

static void generate_symmetric(hb_dataset *dataset)
{
    const hb_generator *const *generator = hb_generators();
    while (strcmp((*generator)->name, "symmetric") != 0) {
        generator++;
    }
    hb_value fields[HB_MAX_PARAMS];
    hb_values_default((*generator)->fields, (*generator)->field_count, fields);
    fields[0] = hb_value_integer(QUBITS);
    hb_error error;
    assert_true((*generator)->generate(fields, 1, dataset, &error));
}

/* Returns the nodes of the result, or 0 if the failing request was reached. */
static uint64_t simulate(const hb_circuit *circuit, uint64_t failing_request)
{
    const hb_question question = {
        .problem.tolerance = {32, 32, 0.25, HB_PRECISION_DOUBLE, false, 0}};
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, SIZE_MAX);
    allocator.failing_request = failing_request;
    hb_value params[HB_MAX_PARAMS];
    const hb_job job = {.question = &question,
                        .algorithm = hb_algorithm_find("scalar-lph"),
                        .params = params,
                        .allocator = &allocator};
    hb_values_default(job.algorithm->params, job.algorithm->param_count, params);
    hb_state state = {0};
    const bool is_open = hb_state_open(&state, &job, HB_IN_DOUBLES, QUBITS, NULL);
    for (uint32_t i = 0; is_open && i < circuit->gate_count; i++) {
        hb_state_apply(&state, circuit, &circuit->gates[i]);
        hb_state_store_root(&state);
        if (i % 50 == 49) {
            hb_state_clean(&state);
        }
    }
    assert_true(!state.diagram.has_failed || state.diagram.error.kind == HB_ERROR_MEMORY);
    const uint64_t nodes = state.diagram.has_failed ? 0 : hb_state_count_nodes(&state);
    hb_state_close(&state);
    assert_int_equal(allocator.bytes, 0);
    return nodes;
}

static void any_failed_request_is_an_error_and_leaks_nothing(void **unused)
{
    (void)unused;
    hb_dataset dataset = {0};
    generate_symmetric(&dataset);
    const hb_circuit circuit = hb_dataset_circuit(&dataset);
    uint64_t request = 0, nodes = 0;
    while (nodes == 0) {
        nodes = simulate(&circuit, ++request);
    }
    assert_true(request > 50);
    assert_int_equal(nodes, QUBITS * (QUBITS + 1) / 2);
    hb_dataset_free(&dataset);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_failed_request_is_an_error_and_leaks_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
