/* The task "matrix": multiplies out a circuit in a matrix store that rests on the scalar store
 * under test. Each scalar that the store fails to merge spawns matrices and operations of its own.
 */
#include <math.h>

#include "base/json.h"
#include "harness/tasks/matrix/gates.h"
#include "harness/tasks/matrix/measure.h"

#define MAX_ANSWER_QUBITS 10

/* The timed runs are sampled slowly enough to cost them about 1%. If that leaves too few samples,
 * untimed runs add more, quickly. */
#define SLOW_INTERVAL_NANOSECONDS 1000000
#define FAST_INTERVAL_NANOSECONDS 100000
#define MIN_SAMPLES 100
#define MAX_SAMPLING_SECONDS 0.05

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
    {"checked_share", "share of columns checked", NULL, HB_BETTER_NEITHER,
     "The share of the result's columns that error covers. Below 1, error is a lower bound."},
    {"identity", "result is the identity", NULL, HB_BETTER_HIGHER,
     "1 if the result is the very record of the identity matrix, else 0."},
    {"result_records", "records in the result", NULL, HB_BETTER_LOWER,
     "The distinct records of the result, scalars included."},
    {"gates", "gates", NULL, HB_BETTER_NEITHER,
     "The factors multiplied; twice the circuit's with round_trip. query_seconds is per gate."},
    {"scalars", "scalars", NULL, HB_BETTER_LOWER, "Scalars held at the end, zero included."},
    {"matrices", "matrices", NULL, HB_BETTER_LOWER, "Matrices held at the end, scalars apart."},
    {"operations", "operations", NULL, HB_BETTER_LOWER, "Memoised operations held at the end."},
    {"freed_scalars", "scalars freed", NULL, HB_BETTER_NEITHER, "Scalars that cleaning removed."},
    {"freed_matrices", "matrices freed", NULL, HB_BETTER_NEITHER, "Matrices that cleaning freed."},
    {"freed_operations", "operations dropped", NULL, HB_BETTER_NEITHER,
     "Stale operations that were met and dropped."},
    {"scalar_bytes", "scalar store size", "bytes", HB_BETTER_LOWER,
     "The algorithm's part of index_bytes, which is the largest total after any gate."},
    {"matrix_bytes", "matrix store size", "bytes", HB_BETTER_LOWER,
     "The part of index_bytes in matrix records, the scalars' values among them, and their table."},
    {"operation_bytes", "operation store size", "bytes", HB_BETTER_LOWER,
     "The part of index_bytes in memoised operations."},
    {"scalar_seconds", "time in the scalar store", "s", HB_BETTER_LOWER,
     "The algorithm's part of build_seconds, estimated by sampling."},
    {"matrix_seconds", "time in the matrix store", "s", HB_BETTER_LOWER,
     "The part of build_seconds spent finding, storing and cleaning matrices, by sampling."},
    {"operation_seconds", "time in operations", "s", HB_BETTER_LOWER,
     "The part of build_seconds spent on the memo, the recursion and arithmetic, by sampling."},
    {"time_samples", "time samples", NULL, HB_BETTER_NEITHER,
     "The n samples that split build_seconds; a share p has a standard error of sqrt(p(1-p)/n)."},
    {0},
};

static const struct {
    const char *count, *freed, *bytes, *seconds;
} metric_names[HB_STORE_COUNT] = {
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
    if (shape->kind != HB_DATA_CIRCUIT) {
        return hb_fail_input(error,
                             "the task matrix needs a circuit, not %s; give an OpenQASM file, or "
                             "the generator dft, qft, grover or clifford-t",
                             hb_data_kind_name((hb_data_kind)shape->kind));
    }
    /* A gate's cost grows with the matrix, up to where the store's memory stops it. */
    question->operations = count_steps(question) * exp2(fmin(2.0 * shape->qubits, 20) - 2);
    return hb_tolerance_pose(question, shape->is_complex, 0, error);
}

static bool compute_truth(const hb_question *question, hb_buffer *truth, hb_error *error)
{
    const hb_circuit circuit = hb_dataset_circuit(question->dataset);
    return is_round_trip(question) || hb_reference_compute(&circuit, truth, error);
}

typedef struct {
    const hb_job *job;
    hb_circuit circuit;
    hb_outcome *unwarned; /* the outcome, until the first run has given its warnings */
    hb_matrix_store store;
    hb_matrix result;
    size_t bytes[HB_STORE_COUNT], total_bytes; /* when the total was largest */
} trial;

static void note_bytes(trial *state)
{
    size_t bytes[HB_STORE_COUNT];
    size_t total = 0;
    for (int kind = 0; kind < HB_STORE_COUNT; kind++) {
        bytes[kind] = state->store.accounts[kind].bytes;
        total += bytes[kind];
    }
    if (total > state->total_bytes) {
        state->total_bytes = total;
        memcpy(state->bytes, bytes, sizeof bytes);
    }
}

static void warn_of_setting(const trial *state, hb_outcome *outcome)
{
    const hb_long_complex one = hb_matrix_value(&state->store, state->store.identity[0]);
    if (one.re != 1 || one.im != 0) {
        hb_outcome_warn(outcome,
                        "1 merged with %Lg%+Lgi, which the shortcuts for the identity take for 1. "
                        "Raise region_bits or zero_region_bits, or preload 1 first.",
                        one.re, one.im);
    }
    if (state->job->question->fields[CLEAN_EVERY].integer > 0 && !state->job->algorithm->remove) {
        hb_outcome_warn(outcome, "%s cannot remove scalars, so cleaning keeps them all.",
                        state->job->algorithm->name);
    }
}

static bool reset(void *context, hb_error *error)
{
    trial *state = context;
    hb_matrix_store_close(&state->store);
    if (!hb_matrix_store_open(&state->store, state->job, state->circuit.qubits, state->unwarned)) {
        *error = state->store.error;
        return false;
    }
    if (state->unwarned) {
        warn_of_setting(state, state->unwarned);
        state->unwarned = NULL;
    }
    state->total_bytes = 0;
    note_bytes(state);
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
    const uint32_t steps = count_steps(state->job->question);
    const int64_t clean_every = state->job->question->fields[CLEAN_EVERY].integer;
    state->result = store->identity[store->levels];
    hb_working_store = HB_STORE_OPERATIONS;
    uint32_t step = 0;
    while (step < steps && !store->has_failed) {
        const hb_matrix factor = factor_of_step(state, step++);
        state->result = hb_matrix_product(store, store->levels, factor, state->result);
        note_bytes(state);
        if (clean_every > 0 && step % clean_every == 0) {
            hb_matrix_store_clean(store, state->result);
        }
    }
    hb_working_store = HB_STORE_NONE;
    if (store->has_failed) {
        *error = store->error;
        return hb_fail_at(error, "at gate %u of %u, holding %u scalars and %u matrices", step,
                          steps, store->scalars.created - store->scalars.freed,
                          store->matrices.created - store->matrices.freed);
    }
    return true;
}

static bool sample_more(trial *state, hb_time_profile *profile, hb_error *error)
{
    hb_time_profile_sample_every(profile, FAST_INTERVAL_NANOSECONDS);
    const double deadline = hb_now() + MAX_SAMPLING_SECONDS;
    while (hb_time_profile_total() < MIN_SAMPLES && hb_now() < deadline) {
        if (!reset(state, error) || !multiply_out(state, error)) {
            return false;
        }
    }
    return true;
}

static bool measure_time(trial *state, hb_outcome *outcome, hb_error *error)
{
    hb_time_profile profile;
    if (!hb_time_profile_open(&profile, error)) {
        return false;
    }
    hb_time_profile_sample_every(&profile, SLOW_INTERVAL_NANOSECONDS);
    const hb_workload workload = {reset, multiply_out, state};
    const bool done = hb_outcome_time(outcome, state->job, "build", 1, &workload, error) &&
                      sample_more(state, &profile, error);
    hb_time_profile_close(&profile);

    const double seconds = hb_json_number(outcome->record, "metrics.build_seconds", NAN);
    hb_outcome_metric(outcome, "query_seconds",
                      seconds / fmax(count_steps(state->job->question), 1));
    for (int kind = 0; done && kind < HB_STORE_COUNT; kind++) {
        hb_outcome_metric(outcome, metric_names[kind].seconds,
                          seconds * hb_time_profile_samples(kind) / hb_time_profile_total());
    }
    hb_outcome_metric(outcome, "time_samples", hb_time_profile_total());
    return done;
}

static void record_sizes(trial *state, hb_outcome *outcome)
{
    hb_matrix_store *store = &state->store;
    const uint64_t created[] = {store->scalars.created, store->matrices.created,
                                store->operations.added};
    const uint64_t freed[] = {store->scalars.freed, store->matrices.freed,
                              store->operations.dropped};
    for (int kind = 0; kind < HB_STORE_COUNT; kind++) {
        hb_outcome_metric(outcome, metric_names[kind].count, (double)(created[kind] - freed[kind]));
        hb_outcome_metric(outcome, metric_names[kind].freed, (double)freed[kind]);
        hb_outcome_metric(outcome, metric_names[kind].bytes, (double)state->bytes[kind]);
    }
    hb_outcome_metric(outcome, "index_bytes", (double)state->total_bytes);
    hb_outcome_metric(outcome, "gates", count_steps(state->job->question));
    hb_outcome_metric(outcome, "result_records", (double)hb_matrix_records(store, state->result));
}

static void record_error(trial *state, hb_outcome *outcome)
{
    hb_matrix_store *store = &state->store;
    /* A tolerance that merges 1 with 0 makes every matrix the same record. */
    hb_outcome_metric(outcome, "identity",
                      state->result == store->identity[store->levels] &&
                          state->result != store->zero[store->levels]);
    if (is_round_trip(state->job->question)) {
        hb_outcome_metric(outcome, "error", hb_matrix_distance_from_identity(store, state->result));
        hb_outcome_metric(outcome, "checked_share", 1);
        return;
    }
    const hb_wide_complex *reference = (const hb_wide_complex *)state->job->truth->data;
    const double rows = exp2(store->levels);
    const uint64_t columns = (uint64_t)((double)state->job->truth->size / sizeof *reference / rows);
    double largest = NAN;
    for (uint64_t position = 0; position < columns; position++) {
        const uint64_t column = hb_reference_column(&state->circuit, position);
        largest =
            fmax(largest, hb_matrix_distance_in_column(store, state->result, column,
                                                       reference + (position << store->levels)));
    }
    hb_outcome_metric(outcome, "error", largest);
    hb_outcome_metric(outcome, "checked_share", (double)columns / rows);
}

static void write_answers(const trial *state, hb_outcome *outcome)
{
    if (state->circuit.qubits <= MAX_ANSWER_QUBITS) {
        hb_matrix_print(&state->store, state->result, outcome->answers);
    } else {
        hb_outcome_warn(outcome, "The answers are empty: they are written for up to %d qubits.",
                        MAX_ANSWER_QUBITS);
    }
}

static bool run(const hb_job *job, void *session, const hb_value *params, hb_outcome *outcome,
                hb_error *error)
{
    (void)session;
    hb_job own_job = *job;
    own_job.params = params;
    trial state = {.job = &own_job,
                   .circuit = hb_dataset_circuit(job->question->dataset),
                   .unwarned = outcome};
    const bool done = measure_time(&state, outcome, error);
    if (done) {
        record_sizes(&state, outcome);
        record_error(&state, outcome);
        hb_outcome_counters(outcome, job->algorithm, state.store.scalar_store.handle);
    }
    if (done && outcome->answers) {
        write_answers(&state, outcome);
    }
    hb_matrix_store_close(&state.store);
    return done;
}

const hb_task hb_task_matrix = {
    .name = "matrix",
    .summary = "Multiply out a circuit in a quadtree matrix store that rests on the scalar store",
    .kind = HB_TASK_CIRCUIT,
    .fields = fields,
    .field_count = HB_COUNT(fields),
    .metrics = (const hb_metric *const[]){metrics, NULL},
    .headline = "[\"error\", \"scalars\", \"matrices\", \"index_bytes\", \"build_seconds\"]",
    .standard_plots = "[{\"x\": \"task.region_bits\", \"y\": \"error\"},"
                      " {\"x\": \"task.region_bits\", \"y\": \"matrices\"},"
                      " {\"x\": \"task.region_bits\", \"y\": \"index_bytes\"},"
                      " {\"x\": \"task.region_bits\", \"y\": \"build_seconds\"}]",
    .pose = pose,
    .compute_truth = compute_truth,
    .truth_ignores = ~(UINT32_C(1) << ROUND_TRIP),
    .run = run,
};
