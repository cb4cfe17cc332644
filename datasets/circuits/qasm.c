/* The format "qasm": loads a file, and expands its calls into controlled gates. */

#include "datasets/circuits/program.h"

#define MAX_FILE_BYTES ((size_t)32 << 20)
/* The parameters of each gate being expanded, the library's included, and one expression. */
#define STACK_SIZE ((HB_QASM_MAX_NESTING + 2) * HB_QASM_MAX_PARAMETERS + HB_QASM_MAX_OPERANDS)

static const hb_param options[] = {
    {.name = "first_gates",
     .type = HB_PARAM_INTEGER,
     .minimum = 1,
     .maximum = HB_MAX_GATES,
     .when_unset = "all",
     .help = "Keep only this many gates from the start, counted after expansion"},
};

typedef struct {
    const hb_program *program;
    uint32_t gates_wanted;
    hb_circuit_builder builder;
    hb_value_stack stack;
    hb_error *error;
} expansion;

static bool add_controlled(expansion *state, mpfr_srcptr angles, const uint8_t *qubits,
                           uint32_t count)
{
    for (int i = 0; i < HB_ANGLE_COUNT; i++) {
        if (!hb_angle_check(&angles[i], state->error)) {
            return false;
        }
    }
    hb_qubits controls = 0;
    for (uint32_t i = 0; i + 1 < count; i++) {
        controls |= hb_qubit(qubits[i]);
    }
    hb_circuit_add_controlled(&state->builder, angles, controls, qubits[count - 1]);
    return true;
}

/* `parameters` and `arguments` are those of the enclosing gate. */
static bool expand(expansion *state, const hb_call *call, mpfr_srcptr parameters,
                   const uint8_t *arguments)
{
    if (state->builder.dataset->shape.count == state->gates_wanted) {
        return true;
    }
    const hb_program *program = state->program;
    const uint8_t *operands = (const uint8_t *)program->operands.data + call->first_operand;
    uint8_t qubits[HB_MAX_QUBITS] = {0};
    for (uint32_t i = 0; i < call->operand_count; i++) {
        qubits[i] = arguments ? arguments[operands[i]] : operands[i];
    }
    const uint32_t height = state->stack.height;
    mpfr_srcptr values = &state->stack.values[height];
    bool done = hb_code_run(&program->code, call->first_step, call->step_count, parameters,
                            &state->stack, state->error);
    if (call->callee) {
        const hb_call *body = (const hb_call *)program->bodies.data + call->callee->first_call;
        for (uint32_t i = 0; done && i < call->callee->call_count; i++) {
            done = expand(state, &body[i], values, qubits);
        }
    } else if (done) {
        done = add_controlled(state, values, qubits, call->operand_count);
    }
    state->stack.height = height;
    return done;
}

static bool expand_program(const hb_program *program, uint32_t gates_wanted, hb_dataset *dataset,
                           hb_error *error)
{
    expansion state = {.program = program, .gates_wanted = gates_wanted, .error = error};
    state.builder = hb_circuit_begin(dataset, program->qubits);
    state.stack.values = calloc(STACK_SIZE, sizeof *state.stack.values);
    bool done = state.stack.values || hb_fail_memory(error);
    const hb_call *calls = (const hb_call *)program->calls.data;
    for (size_t i = 0; done && i < program->calls.size / sizeof *calls; i++) {
        done = expand(&state, &calls[i], NULL, NULL) || hb_fail_at(error, "line %u", calls[i].line);
    }
    hb_value_stack_free(&state.stack);
    return done;
}

static void note_ignored(hb_dataset *dataset, uint64_t count, const char *what)
{
    if (count > 0) {
        hb_dataset_note(dataset, "Ignored %" PRIu64 " %s%s.", count, what, hb_plural(count));
    }
}

static bool read_text(const char *text, const hb_reading *reading)
{
    hb_dataset *dataset = reading->dataset;
    hb_error *error = reading->error;
    const hb_value first_gates = hb_reading_option(reading, "first_gates");
    const uint32_t wanted = first_gates.is_set ? (uint32_t)first_gates.integer : UINT32_MAX;
    hb_program program = {0};
    const bool done =
        hb_program_parse(&program, text, error) && expand_program(&program, wanted, dataset, error);
    if (wanted < program.cost.gates) {
        hb_dataset_note(dataset, "Kept only the first %u of %u gates.", wanted, program.cost.gates);
    }
    note_ignored(dataset, program.barriers, "barrier");
    note_ignored(dataset, program.measurements, "final measurement");
    hb_program_free(&program);
    return done && hb_dataset_check(dataset, error);
}

static bool read_qasm(hb_reading reading)
{
    if (reading.request->query_path) {
        return hb_fail_input(reading.error, "%s: a circuit has no queries; remove \"queries\"",
                             reading.request->query_path);
    }
    hb_buffer text = {0};
    const bool done = hb_text_load(reading.path, MAX_FILE_BYTES, &text, reading.error) &&
                      (read_text(hb_buffer_text(&text), &reading) ||
                       hb_fail_at(reading.error, "%s", reading.path));
    hb_buffer_free(&text);
    return done;
}

const hb_format hb_format_qasm = {
    .name = "qasm",
    .summary = "An OpenQASM 2 circuit; barriers and final measurements are ignored",
    .options = options,
    .option_count = HB_COUNT(options),
    .read = read_qasm,
};
