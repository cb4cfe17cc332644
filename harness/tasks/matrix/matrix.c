/* The task "matrix": multiplies out a circuit in a matrix store that rests on the scalar store
 * under test. Each scalar that the store fails to merge spawns matrices and operations of its own.
 */
#include <math.h>

#include "harness/tasks/diagram/trial.h"
#include "harness/tasks/matrix/gates.h"
#include "harness/tasks/matrix/measure.h"

#define MAX_ANSWER_QUBITS 10

enum { ROUND_TRIP = HB_TOLERANCE_FIELD_COUNT, CLEAN_EVERY };

static const hb_param fields[] = {
    HB_TOLERANCE_FIELDS,
    {.name = "round_trip",
     .type = HB_PARAM_BOOLEAN,
     .help = "Follow the circuit with its inverse, gate by gate, and measure the error from the "
             "identity"},
    {.name = "clean_every",
     .type = HB_PARAM_INTEGER,
     .minimum = 0,
     .maximum = 2 * HB_MAX_GATES,
     .help = "After this many gates, free what the product so far does not refer to; 0 is never"},
};

static const hb_metric metrics[] = {
    {"error", "largest error", NULL, HB_BETTER_LOWER,
     "The largest difference in a real or imaginary part: from the identity with round_trip, else "
     "from a 106-bit dense simulation. Left out where that is too large."},
    {"forward_error", "largest error of the forward matrix", NULL, HB_BETTER_LOWER,
     "With round_trip: the same difference between the matrix before the return and the dense "
     "simulation. Left out where that is too large."},
    {"forward_records", "records in the forward matrix", NULL, HB_BETTER_LOWER,
     "With round_trip: the distinct records of the matrix before the return."},
    {"checked_share", "share of columns checked", NULL, HB_BETTER_NEITHER,
     "The share of the circuit's columns that the dense simulation covers. Below 1, an error taken "
     "from it is a lower bound."},
    {"identity", "result is the identity", NULL, HB_BETTER_HIGHER,
     "1 if the result is the very record of the identity matrix, else 0."},
    {"result_records", "records in the result", NULL, HB_BETTER_LOWER,
     "The distinct records of the result, scalars included."},
    {"gates", "gates", NULL, HB_BETTER_NEITHER,
     "The factors multiplied; twice the circuit's with round_trip. query_seconds is per gate."},
    {"matrices", "matrices", NULL, HB_BETTER_LOWER, "Matrices held at the end, scalars apart."},
    {"operations", "operations", NULL, HB_BETTER_LOWER, "Memoised operations held at the end."},
    {"freed_matrices", "matrices freed", NULL, HB_BETTER_NEITHER, "Matrices that cleaning freed."},
    {"freed_operations", "operations dropped", NULL, HB_BETTER_NEITHER,
     "Stale operations that were met and dropped."},
    {"matrix_bytes", "matrix store size", "bytes", HB_BETTER_LOWER,
     "The part of index_bytes in matrix records, the scalars' values among them, and their table."},
    {"matrix_seconds", "time in the matrix store", "s", HB_BETTER_LOWER,
     "The part of build_seconds spent finding, storing and cleaning matrices, by sampling."},
    {0},
};

static const hb_account_names account_names[HB_STORE_COUNT] = {
    {"scalars", "freed_scalars", "scalar_bytes", "scalar_seconds"},
    {"matrices", "freed_matrices", "matrix_bytes", "matrix_seconds"},
    {"operations", "freed_operations", "operation_bytes", "operation_seconds"},
};

static bool is_round_trip(const hb_question *question)
{
    return question->fields[ROUND_TRIP].integer != 0;
}

static uint32_t count_steps(const hb_question *question)
{
    return question->dataset->shape.count * (is_round_trip(question) ? 2 : 1);
}

static bool pose(hb_question *question, hb_error *error)
{
    const hb_data_shape *shape = &question->dataset->shape;
    /* A gate's cost grows with the matrix, up to where the store's memory stops it. */
    question->operations = count_steps(question) * exp2(fmin(2.0 * shape->qubits, 20) - 2);
    return hb_diagram_pose(question, "matrix", error);
}

typedef struct {
    const hb_job *job;
    hb_circuit circuit;
    hb_outcome *unwarned; /* the outcome, until the first run has given its warnings */
    hb_matrix_store store;
    hb_matrix result;
    uint32_t steps;
} trial;

static bool reset(void *context, hb_error *error)
{
    trial *state = context;
    hb_matrix_store_close(&state->store);
    if (!hb_matrix_store_open(&state->store, state->job, state->circuit.qubits, state->unwarned)) {
        *error = state->store.diagram.error;
        return false;
    }
    if (state->unwarned) {
        hb_diagram_warn(&state->store.diagram,
                        state->job->question->fields[CLEAN_EVERY].integer > 0, state->unwarned);
        state->unwarned = NULL;
    }
    hb_diagram_note_bytes(&state->store.diagram);
    return true;
}

static hb_matrix factor_of_step(trial *state, uint32_t step)
{
    const hb_circuit *circuit = &state->circuit;
    return step < circuit->gate_count
               ? hb_gate_matrix(&state->store, circuit, &circuit->gates[step])
               : hb_gate_inverse(&state->store, circuit,
                                 &circuit->gates[2 * circuit->gate_count - 1 - step]);
}

static bool multiply_out(void *context, hb_error *error)
{
    trial *state = context;
    hb_matrix_store *store = &state->store;
    const uint32_t steps = state->steps;
    const int64_t clean_every = state->job->question->fields[CLEAN_EVERY].integer;
    state->result = store->identity[store->levels];
    hb_working_store = HB_STORE_OPERATIONS;
    uint32_t step = 0;
    while (step < steps && !store->diagram.has_failed) {
        const hb_matrix factor = factor_of_step(state, step++);
        state->result = hb_matrix_product(store, store->levels, factor, state->result);
        hb_diagram_note_bytes(&state->store.diagram);
        if (clean_every > 0 && step % clean_every == 0) {
            hb_matrix_store_clean(store, state->result);
        }
    }
    return hb_diagram_finish(&store->diagram, step, count_steps(state->job->question),
                             account_names, error);
}

/* The largest difference from the reference, over the columns that it holds; NaN if none. */
static double check_columns(const trial *state, hb_outcome *outcome)
{
    const hb_matrix_store *store = &state->store;
    const hb_wide_complex *reference = (const hb_wide_complex *)state->job->truth->data;
    const double rows = exp2(store->levels);
    const uint64_t columns = (uint64_t)((double)state->job->truth->size / sizeof *reference / rows);
    double largest = NAN;
    for (uint64_t position = 0; position < columns; position++) {
        const uint64_t column = hb_reference_column(&state->circuit, position);
        largest =
            fmax(largest, hb_matrix_distance_in_column(store, store->levels, state->result, column,
                                                       reference + (position << store->levels)));
    }
    hb_outcome_metric(outcome, "checked_share", (double)columns / rows);
    return largest;
}

/* A round trip alone proves nothing: it is perfect where every gate has merged into the identity.
 * So the first half runs once by itself, untimed. */
static bool check_forward(trial *state, hb_outcome *outcome, hb_error *error)
{
    state->steps = state->circuit.gate_count;
    if (!reset(state, error) || !multiply_out(state, error)) {
        return false;
    }
    hb_outcome_metric(outcome, "forward_error", check_columns(state, outcome));
    hb_outcome_metric(outcome, "forward_records",
                      (double)hb_matrix_records(&state->store, state->result));
    state->steps = count_steps(state->job->question);
    return true;
}

static void record_result(trial *state, hb_outcome *outcome)
{
    hb_matrix_store *store = &state->store;
    hb_diagram_record_sizes(&store->diagram, store->operations.added, store->operations.dropped,
                            account_names, outcome);
    hb_outcome_metric(outcome, "gates", state->steps);
    hb_outcome_metric(outcome, "result_records", (double)hb_matrix_records(store, state->result));
    /* A tolerance that merges 1 with 0 makes every matrix the same record. */
    hb_outcome_metric(outcome, "identity",
                      state->result == store->identity[store->levels] &&
                          state->result != store->zero[store->levels]);
    hb_outcome_metric(outcome, "error",
                      is_round_trip(state->job->question)
                          ? hb_matrix_distance_from_identity(store, state->result)
                          : check_columns(state, outcome));
}

static bool open_trial(void *context, const hb_job *job, hb_outcome *outcome, hb_error *error)
{
    (void)outcome, (void)error;
    *(trial *)context = (trial){.job = job,
                                .circuit = hb_dataset_circuit(job->question->dataset),
                                .steps = count_steps(job->question)};
    return true;
}

static const hb_task_workload workloads[] = {
    {.name = "build", .reset = reset, .work = multiply_out}, {0}};

static bool measure(void *context, hb_outcome *outcome, hb_error *error)
{
    trial *state = context;
    const hb_job *job = state->job;
    state->unwarned = outcome;
    if ((is_round_trip(job->question) && !check_forward(state, outcome, error)) ||
        !hb_diagram_time(workloads, state, job, state->steps, account_names, outcome, error)) {
        return false;
    }
    record_result(state, outcome);
    hb_outcome_counters(outcome, job->algorithm, state->store.diagram.scalar_store.handle);
    if (hb_diagram_has_answers(state->circuit.qubits, MAX_ANSWER_QUBITS, outcome)) {
        hb_matrix_print(&state->store, state->result, outcome->answers);
    }
    return true;
}

static void close_trial(void *context)
{
    hb_matrix_store_close(&((trial *)context)->store);
}

static const hb_procedure procedure = {sizeof(trial), open_trial, workloads, measure, close_trial};

const hb_task hb_task_matrix = {
    .name = "matrix",
    .summary = "Multiply out a circuit in a quadtree matrix store that rests on the scalar store",
    .kind = HB_TASK_CIRCUIT,
    .fields = fields,
    .field_count = HB_COUNT(fields),
    .metrics = (const hb_metric *const[]){metrics, hb_diagram_metrics, NULL},
    .headline = "[\"error\", \"scalars\", \"matrices\", \"index_bytes\", \"build_seconds\"]",
    .standard_plots = "[{\"x\": \"task.region_bits\", \"y\": \"error\"},"
                      " {\"x\": \"task.region_bits\", \"y\": \"matrices\"},"
                      " {\"x\": \"task.region_bits\", \"y\": \"index_bytes\"},"
                      " {\"x\": \"task.region_bits\", \"y\": \"build_seconds\"}]",
    .pose = pose,
    .compute_truth = hb_reference_compute,
    .truth_ignores = UINT32_MAX,
    .trial = &procedure,
};
