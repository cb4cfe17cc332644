/* A first config for scalars or a circuit: the sweep of region_bits for the verdict on LPH. */
#include <math.h>

#include "algorithms/registry.h"
#include "base/files.h"
#include "harness/config/tables.h"
#include "harness/init/advice.h"

/* Rough costs on a 2 GHz core, which only size the sweep. */
#define SECONDS_PER_SCALAR 6e-7
#define SECONDS_PER_DIAGRAM_BYTE 9e-9
#define SECONDS_PER_OPERATION 6e-7

/* The memory of a diagram stands for its time, and is the same on every machine. */
#define SMALL_CIRCUIT_BYTES (24 * HB_MEBIBYTE)
#define LARGE_CIRCUIT_BYTES (96 * HB_MEBIBYTE)

enum {
    FINEST_BITS = 60,
    LIMIT_SECONDS = 60,
    MANY_SCALARS = 250000,
    VERY_MANY_SCALARS = 1000000,
    MOST_MATRIX_QUBITS = 12,
    /* In doubles, a state most often comes out right at the first, and seldom past the second. */
    USUAL_STATE_BITS = 36,
    FINEST_STATE_BITS = 48,
    MANY_OPERATIONS = 200000,
    /* A state that needs so many times its usual nodes has gone wrong. */
    HOPELESS_GROWTH = 16,
};

/* The verdict needs the first two. */
static const char *const stores[] = {"scalar-lsh", "scalar-lph", "scalar-lph-probe", "scalar-mar",
                                     "scalar-exact"};

/* Returns the number of trials. */
static double add_sweep(hb_draft *draft, cJSON *task, int from, int to, int step,
                        size_t store_count)
{
    cJSON *range = cJSON_AddObjectToObject(task, "region_bits");
    cJSON_AddNumberToObject(range, "from", from);
    cJSON_AddNumberToObject(range, "to", to);
    cJSON_AddNumberToObject(range, "step", step);
    for (size_t i = 0; i < store_count; i++) {
        hb_draft_algorithm(draft, stores[i]);
    }
    return (double)store_count * ((double)(to - from) / step + 1);
}

void hb_advise_scalars(hb_draft *draft)
{
    const uint32_t count = draft->dataset->shape.count;
    cJSON *task = hb_draft_task(draft, "intern");
    const double trials =
        count <= MANY_SCALARS        ? add_sweep(draft, task, 8, FINEST_BITS, 4, HB_COUNT(stores))
        : count <= VERY_MANY_SCALARS ? add_sweep(draft, task, 12, FINEST_BITS, 8, 3)
                                     : add_sweep(draft, task, 12, FINEST_BITS, 12, 2);
    hb_draft_count(draft, trials, count * SECONDS_PER_SCALAR);
    hb_draft_timing(draft, false);
}

typedef struct {
    double bytes; /* INFINITY if they pass the limit */
    double operations, peak_nodes;
} circuit_cost;

/* `fields` is JSON, as in a config's task. */
static circuit_cost try_circuit(const hb_dataset *circuit, const char *task_name,
                                const char *fields, const char *store, double limit)
{
    hb_error error;
    const hb_task *task = hb_task_find(task_name);
    const hb_param_table table = hb_task_table(task);
    cJSON *json = cJSON_Parse(fields);
    hb_values values;
    const bool is_read = hb_values_read(&values, &table, json, NULL, "task", &error);
    hb_question question = {.dataset = circuit};
    memcpy(question.fields, values.of, sizeof values.of);
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, (size_t)limit);
    const hb_value params[HB_MAX_PARAMS] = {{0}};
    const hb_job job = {.question = &question,
                        .truth = &(hb_buffer){0},
                        .algorithm = hb_algorithm_find(store),
                        .params = params,
                        .threads = 1,
                        .allocator = &allocator};
    hb_outcome outcome = {.record = cJSON_CreateObject()};
    const bool fits =
        is_read && task->pose(&question, &error) && hb_task_run(task, &job, &outcome, &error);
    const circuit_cost cost = {fits ? (double)allocator.peak_bytes : INFINITY,
                               hb_json_number(outcome.record, "metrics.operations", INFINITY),
                               hb_json_number(outcome.record, "metrics.peak_nodes", INFINITY)};
    cJSON_Delete(outcome.record);
    cJSON_Delete(json);
    hb_values_free(&values);
    return cost;
}

/* At the finest setting, where the fewest scalars merge. */
static double matrix_bytes(const hb_dataset *circuit, const char *store, double limit)
{
    const hb_path finest = hb_path_format("{\"region_bits\": %d}", FINEST_BITS);
    return try_circuit(circuit, "matrix", finest.text, store, limit).bytes;
}

static void advise_matrix(hb_draft *draft, double bytes)
{
    cJSON *task = hb_draft_task(draft, "matrix");
    /* A store that merges nothing may need far more than the others. */
    const size_t all = HB_COUNT(stores);
    const bool is_small = bytes <= SMALL_CIRCUIT_BYTES;
    const bool exact_fits =
        is_small && !isinf(matrix_bytes(draft->dataset, stores[all - 1], 2 * SMALL_CIRCUIT_BYTES));
    const double trials =
        is_small ? add_sweep(draft, task, 12, FINEST_BITS, 8, exact_fits ? all : all - 1)
                 : add_sweep(draft, task, 12, FINEST_BITS, 12, 2);
    hb_draft_count(draft, trials, bytes * SECONDS_PER_DIAGRAM_BYTE);
}

static void advise_state(hb_draft *draft)
{
    /* Without cleaning, the limit on memory also ends a long simulation. */
    const hb_path usual = hb_path_format(
        "{\"precision\": \"double\", \"region_bits\": %d, \"clean_every\": 0}", USUAL_STATE_BITS);
    const circuit_cost cost =
        try_circuit(draft->dataset, "state", usual.text, stores[0], LARGE_CIRCUIT_BYTES);
    hb_draft_explain(draft,
                     "The circuit's matrix is too large for a quick sweep, so this applies the "
                     "circuit to the zero state.%s",
                     isinf(cost.bytes) ? " That is large too: if trials run out of time or memory, "
                                         "raise the limits."
                                       : "");
    cJSON *task = hb_draft_task(draft, "state");
    cJSON_AddStringToObject(task, "precision", "double");
    const double trials =
        cost.operations <= MANY_OPERATIONS
            ? add_sweep(draft, task, 16, FINEST_STATE_BITS, 4, HB_COUNT(stores) - 1)
            : add_sweep(draft, task, 30, FINEST_STATE_BITS, 6, 2);
    if (!isinf(cost.bytes)) {
        cJSON_AddNumberToObject(task, "max_nodes", HOPELESS_GROWTH * fmax(cost.peak_nodes, 1000));
    }
    hb_draft_count(draft, trials,
                   isinf(cost.bytes) ? LIMIT_SECONDS : cost.operations * SECONDS_PER_OPERATION);
}

void hb_advise_circuit(hb_draft *draft)
{
    const double bytes = draft->dataset->shape.qubits <= MOST_MATRIX_QUBITS
                             ? matrix_bytes(draft->dataset, stores[0], LARGE_CIRCUIT_BYTES)
                             : INFINITY;
    if (isinf(bytes)) {
        advise_state(draft);
    } else {
        advise_matrix(draft, bytes);
    }
    hb_draft_timing(draft, false);
    cJSON *limits = cJSON_AddObjectToObject(draft->config, "limits");
    cJSON_AddNumberToObject(limits, "seconds", LIMIT_SECONDS);
    cJSON_AddNumberToObject(limits, "memory_mb", 1024);
}
