/* The task "state": applies a circuit to the zero state, in a decision diagram whose weights live
 * in the scalar store under test. */
#include <inttypes.h>
#include <math.h>

#include "harness/tasks/diagram/trial.h"
#include "harness/tasks/state/apply.h"
#include "harness/tasks/state/reference.h"

#define MAX_ANSWER_QUBITS 20
/* A million gates in doubles drift a thousand times less. */
#define LOST_NORM 1e-6

enum { CLEAN_EVERY = HB_TOLERANCE_FIELD_COUNT, MAX_NODES };
enum { WHEN_CLUTTERED = -1 };

static const hb_param fields[] = {
    HB_TOLERANCE_FIELDS,
    {.name = "clean_every",
     .type = HB_PARAM_INTEGER,
     .fallback = WHEN_CLUTTERED,
     .minimum = WHEN_CLUTTERED,
     .maximum = HB_MAX_GATES,
     .help = "After this many gates, free what the state does not refer to; 0 is never, and -1 is "
             "whenever most of what is held is new"},
    {.name = "max_nodes",
     .type = HB_PARAM_INTEGER,
     .minimum = 1,
     .maximum = HB_POOL_MAX_RECORDS,
     .when_unset = "no limit",
     .help = "Abandon a state that grows past this many nodes. That counts as a wrong result, and "
             "not as a failed trial"},
};

static const hb_metric metrics[] = {
    {"error", "largest error", NULL, HB_BETTER_LOWER,
     "The largest difference in an amplitude's real or imaginary part from a 106-bit reference; "
     "past 22 qubits, an upper bound on it. Left out where no reference is within reach."},
    {"state_distance", "distance from the true state", NULL, HB_BETTER_LOWER,
     "The Euclidean distance from the reference. Unlike error, it is large for every wrong state, "
     "however small the amplitudes."},
    {"fidelity", "fidelity", NULL, HB_BETTER_HIGHER,
     "The squared overlap of the normalised state with the reference; 0 if it collapsed to zero."},
    {"norm", "norm", NULL, HB_BETTER_NEITHER, "The length of the state, which should be 1."},
    {"reference_tolerance", "tolerance of the reference", NULL, HB_BETTER_NEITHER,
     "0 for a dense simulation; else the distance within which the reference merged its weights."},
    {"result_nodes", "nodes in the state", NULL, HB_BETTER_LOWER,
     "The distinct nodes of the final state, with no level skipped and without the terminal."},
    {"peak_nodes", "nodes in the largest state", NULL, HB_BETTER_LOWER,
     "The same count for the largest state on the way."},
    {"abandoned", "abandoned", NULL, HB_BETTER_LOWER,
     "1 if the state grew past max_nodes, else 0. An abandoned trial has no result and no times."},
    {"gates", "gates", NULL, HB_BETTER_NEITHER, "The gates applied. query_seconds is per gate."},
    {"nodes", "nodes", NULL, HB_BETTER_LOWER, "Nodes held at the end, unused ones included."},
    {"operations", "operations", NULL, HB_BETTER_LOWER, "Operations memoised, over all gates."},
    {"freed_nodes", "nodes freed", NULL, HB_BETTER_NEITHER, "Nodes that cleaning freed."},
    {"node_bytes", "node store size", "bytes", HB_BETTER_LOWER,
     "The part of index_bytes in nodes, their table, and the scalars' values."},
    {"node_seconds", "time in the node store", "s", HB_BETTER_LOWER,
     "The part of build_seconds spent finding, storing and cleaning nodes, by sampling."},
    {0},
};

static const hb_account_names account_names[HB_STORE_COUNT] = {
    {"scalars", "freed_scalars", "scalar_bytes", "scalar_seconds"},
    {"nodes", "freed_nodes", "node_bytes", "node_seconds"},
    {"operations", NULL, "operation_bytes", "operation_seconds"},
};

static bool pose(hb_question *question, hb_error *error)
{
    if (!hb_diagram_pose(question, "state", error)) {
        return false;
    }
    const hb_circuit circuit = hb_dataset_circuit(question->dataset);
    for (uint32_t i = 0; i < circuit.gate_count; i++) {
        if (circuit.gates[i].kind != HB_GATE_CONTROLLED) {
            return hb_fail_input(error, "the task state needs unitary gates, and the factors of an "
                                        "FFT are not; use the generator qft, or the task matrix");
        }
    }
    question->operations = (double)circuit.gate_count * circuit.qubits;
    return true;
}

typedef struct {
    const hb_job *job;
    hb_circuit circuit;
    hb_state state;
    /* Counting nodes after every gate would be timed with it, so only the first run does. */
    hb_outcome *watcher;
    uint64_t peak_nodes;
    uint32_t gates_done, gates_survived;
    bool is_abandoned;
} trial;

static bool reset(void *context, hb_error *error)
{
    trial *self = context;
    const hb_arithmetic in = hb_arithmetic_of(self->job->question->problem.tolerance.precision);
    hb_state_close(&self->state);
    if (!hb_state_open(&self->state, self->job, in, self->circuit.qubits, self->watcher)) {
        *error = self->state.diagram.error;
        return false;
    }
    hb_diagram_note_bytes(&self->state.diagram);
    return true;
}

static void watch(trial *self, uint32_t gates)
{
    const uint64_t nodes = hb_state_count_nodes(&self->state);
    self->peak_nodes = nodes > self->peak_nodes ? nodes : self->peak_nodes;
    self->gates_survived = nodes > 0 ? gates : self->gates_survived;
    self->gates_done = gates;
    const hb_value *limit = &self->job->question->fields[MAX_NODES];
    self->is_abandoned = limit->is_set && nodes > (uint64_t)limit->integer;
}

static bool simulate(void *context, hb_error *error)
{
    trial *self = context;
    hb_state *state = &self->state;
    hb_diagram *diagram = &state->diagram;
    const int64_t clean_every = self->job->question->fields[CLEAN_EVERY].integer;
    uint32_t done = 0;
    while (done < self->circuit.gate_count && !diagram->has_failed && !self->is_abandoned) {
        hb_state_apply(state, &self->circuit, &self->circuit.gates[done++]);
        hb_state_store_root(state);
        hb_diagram_note_bytes(diagram);
        if (self->watcher && !diagram->has_failed) {
            watch(self, done);
        }
        if (clean_every == WHEN_CLUTTERED ? hb_state_is_cluttered(state)
                                          : clean_every > 0 && done % clean_every == 0) {
            hb_state_clean(state);
        }
    }
    return hb_diagram_finish(diagram, done, self->circuit.gate_count, account_names, error);
}

static void record_score(const trial *self, const hb_snapshot *result, hb_outcome *outcome)
{
    const hb_state_score score = hb_state_score_against(result, self->job->truth);
    const double norm = sqrt(hb_snapshot_top(result)->size);
    hb_outcome_metric(outcome, "error", score.error);
    hb_outcome_metric(outcome, "state_distance", score.distance);
    hb_outcome_metric(outcome, "fidelity", score.fidelity);
    hb_outcome_metric(outcome, "reference_tolerance", score.reference_tolerance);
    hb_outcome_metric(outcome, "norm", norm);
    if (!self->state.root.node) {
        hb_outcome_warn(
            outcome,
            "The state collapsed to zero at gate %u of %u: its largest amplitude merged "
            "with 0. Raise region_bits.",
            self->gates_survived + 1, self->circuit.gate_count);
    } else if (!(fabs(norm - 1) <= LOST_NORM)) {
        hb_outcome_warn(outcome,
                        "The state has lost its norm, which is %.7g and not 1: distinct weights "
                        "merged. Raise region_bits.",
                        norm);
    }
    if (isnan(score.error)) {
        hb_outcome_warn(outcome, "The state was not checked: no reference is within reach for so "
                                 "large a circuit, so there is no error or fidelity.");
    }
}

typedef struct {
    hb_buffer *lines;
    hb_precision precision;
} printer;

static void print_amplitude(void *context, uint64_t row, hb_wide_complex amplitude)
{
    const printer *to = context;
    hb_buffer_printf(to->lines, "%" PRIu64 "\t", row);
    hb_scalar_print(to->lines, hb_wide_to_long(amplitude), to->precision);
}

static bool record_result(trial *self, hb_outcome *outcome, hb_error *error)
{
    hb_state *state = &self->state;
    hb_diagram_warn(&state->diagram, state->kept > 0, outcome);
    hb_diagram_record_sizes(&state->diagram, state->memo.added, 0, account_names, outcome);
    hb_outcome_metric(outcome, "gates", self->gates_done);
    hb_outcome_metric(outcome, "peak_nodes", (double)self->peak_nodes);
    hb_outcome_metric(outcome, "abandoned", self->is_abandoned);
    if (self->is_abandoned) {
        return true;
    }
    hb_outcome_metric(outcome, "result_nodes", (double)hb_state_count_nodes(state));
    hb_buffer nodes = {0};
    hb_snapshot result;
    const bool done = hb_snapshot_take(state, &nodes, &result) || hb_fail_memory(error);
    if (done) {
        record_score(self, &result, outcome);
        hb_outcome_counters(outcome, self->job->algorithm, state->diagram.scalar_store.handle);
    }
    if (done && hb_diagram_has_answers(self->circuit.qubits, MAX_ANSWER_QUBITS, outcome)) {
        hb_snapshot_visit(&result, print_amplitude,
                          &(printer){outcome->answers, state->diagram.precision});
    }
    hb_buffer_free(&nodes);
    return done;
}

static bool watch_once(trial *self, hb_outcome *outcome, hb_error *error)
{
    self->watcher = outcome;
    bool done = reset(self, error);
    if (done) {
        watch(self, 0);
        done = simulate(self, error) && record_result(self, outcome, error);
    }
    self->watcher = NULL;
    return done;
}

static bool open_trial(void *context, const hb_job *job, hb_outcome *outcome, hb_error *error)
{
    (void)outcome, (void)error;
    *(trial *)context = (trial){.job = job, .circuit = hb_dataset_circuit(job->question->dataset)};
    return true;
}

static const hb_task_workload workloads[] = {{.name = "build", .reset = reset, .work = simulate},
                                             {0}};

static bool measure(void *context, hb_outcome *outcome, hb_error *error)
{
    trial *self = context;
    return watch_once(self, outcome, error) &&
           (self->is_abandoned ||
            hb_diagram_time(workloads, self, self->job, self->circuit.gate_count, account_names,
                            outcome, error));
}

static void close_trial(void *context)
{
    hb_state_close(&((trial *)context)->state);
}

static const hb_procedure procedure = {sizeof(trial), open_trial, workloads, measure, close_trial};

const hb_task hb_task_state = {
    .name = "state",
    .summary = "Apply a circuit to the zero state, in a decision diagram whose weights live in the "
               "scalar store",
    .kind = HB_TASK_CIRCUIT,
    .fields = fields,
    .field_count = HB_COUNT(fields),
    .metrics = (const hb_metric *const[]){metrics, hb_diagram_metrics, NULL},
    .headline = "[\"error\", \"fidelity\", \"result_nodes\", \"index_bytes\", \"build_seconds\"]",
    .standard_plots = "[{\"x\": \"task.region_bits\", \"y\": \"error\"},"
                      " {\"x\": \"task.region_bits\", \"y\": \"result_nodes\"},"
                      " {\"x\": \"task.region_bits\", \"y\": \"index_bytes\"},"
                      " {\"x\": \"task.region_bits\", \"y\": \"build_seconds\"}]",
    .pose = pose,
    .compute_truth = hb_state_reference_compute,
    .truth_ignores = UINT32_MAX,
    .trial = &procedure,
};
