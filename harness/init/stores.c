/* A first config for scalars or a circuit: the sweep of region_bits that the verdict on LPH needs.
 */
#include <math.h>

#include "harness/config/lookup.h"
#include "harness/init/advice.h"

/* Rough costs on a 2 GHz core, which only size the sweep. */
#define SECONDS_PER_SCALAR 6e-7
#define SECONDS_PER_MATRIX_BYTE 9e-9

/* The memory of a matrix store stands for its time, and is the same on every machine. */
#define SMALL_CIRCUIT_BYTES (24 * HB_MEBIBYTE)
#define LARGE_CIRCUIT_BYTES (96 * HB_MEBIBYTE)

enum {
    FINEST_BITS = 60,
    MANY_SCALARS = 250000,
    VERY_MANY_SCALARS = 1000000,
    MOST_REFERENCE_QUBITS = 12,
};

/* The verdict needs the first two. */
static const char *const stores[] = {"scalar-lsh", "scalar-lph", "scalar-lph-probe", "scalar-mar",
                                     "scalar-exact"};

/* Returns the number of trials. */
static double add_sweep(hb_draft *draft, cJSON *task, int from, int step, size_t store_count)
{
    cJSON *range = cJSON_AddObjectToObject(task, "region_bits");
    cJSON_AddNumberToObject(range, "from", from);
    cJSON_AddNumberToObject(range, "to", FINEST_BITS);
    cJSON_AddNumberToObject(range, "step", step);
    for (size_t i = 0; i < store_count; i++) {
        hb_draft_algorithm(draft, stores[i], false);
    }
    return (double)store_count * ((double)(FINEST_BITS - from) / step + 1);
}

bool hb_advise_scalars(hb_draft *draft, hb_error *error)
{
    (void)error;
    const uint32_t count = draft->dataset->shape.count;
    cJSON *task = hb_draft_task(draft, "intern");
    const double trials = count <= MANY_SCALARS ? add_sweep(draft, task, 8, 4, HB_COUNT(stores))
                          : count <= VERY_MANY_SCALARS ? add_sweep(draft, task, 12, 8, 3)
                                                       : add_sweep(draft, task, 12, 12, 2);
    hb_draft_timing(draft, (hb_effort){trials, trials * count * SECONDS_PER_SCALAR}, false);
    return true;
}

typedef struct {
    hb_dataset prefix; /* shares the circuit's parts */
    bool round_trip;
    const hb_task *task;
} prober;

static bool set_field(const hb_param_table *table, hb_value *fields, const char *name,
                      int64_t value, hb_error *error)
{
    const int at = hb_param_table_find(table, name, NULL, error);
    if (at >= 0) {
        fields[at] = hb_value_integer(value);
    }
    return at >= 0;
}

/* Multiplies out the first gates at the finest setting, where the fewest scalars merge. Returns the
 * bytes that this takes, or INFINITY if they pass the limit. */
static double bytes_for(prober *probe, uint32_t gates, const char *store, double limit)
{
    const hb_param_table table = hb_task_table(probe->task);
    probe->prefix.shape.count = gates;
    hb_question question = {.dataset = &probe->prefix};
    hb_values_default(table.params, table.count, question.fields);
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, (size_t)limit);
    hb_error error;
    const hb_value params[HB_MAX_PARAMS] = {{0}};
    const hb_job job = {.question = &question,
                        .truth = &(hb_buffer){0},
                        .algorithm = hb_lookup_algorithm(store, &error),
                        .params = params,
                        .threads = 1,
                        .allocator = &allocator,
                        .timing = {.repetitions = 1}};
    hb_outcome outcome = {.record = cJSON_CreateObject()};
    const bool fits = job.algorithm &&
                      set_field(&table, question.fields, "region_bits", FINEST_BITS, &error) &&
                      set_field(&table, question.fields, "round_trip", probe->round_trip, &error) &&
                      probe->task->pose(&question, &error) &&
                      probe->task->run(&job, NULL, params, &outcome, &error);
    cJSON_Delete(outcome.record);
    return fits ? (double)allocator.peak_bytes : INFINITY;
}

/* To within a sixteenth. */
static uint32_t most_gates_that_fit(prober *probe, uint32_t too_many)
{
    uint32_t fitting = 1;
    while (too_many - fitting > fitting / 16 + 1) {
        const uint32_t middle = (uint32_t)ceil(sqrt((double)fitting * too_many));
        const uint32_t gates = middle < too_many ? middle : too_many - 1;
        *(isinf(bytes_for(probe, gates, stores[0], SMALL_CIRCUIT_BYTES)) ? &too_many : &fitting) =
            gates;
    }
    return fitting;
}

bool hb_advise_circuit(hb_draft *draft, hb_error *error)
{
    const hb_data_shape *shape = &draft->dataset->shape;
    prober probe = {*draft->dataset, shape->qubits > MOST_REFERENCE_QUBITS,
                    hb_lookup_task("matrix", error)};
    if (!probe.task) {
        return false;
    }
    uint32_t gates = shape->count;
    double bytes = bytes_for(&probe, gates, stores[0], LARGE_CIRCUIT_BYTES);
    if (isinf(bytes)) {
        gates = most_gates_that_fit(&probe, gates);
        bytes = SMALL_CIRCUIT_BYTES;
        cJSON_AddNumberToObject(hb_json_get(draft->config, "dataset"), "first_gates", gates);
        hb_draft_explain(
            draft,
            "The circuit's matrices are too large for a quick sweep, so this takes its "
            "first %u of %u gates. For more, raise dataset.first_gates and the limits.",
            gates, shape->count);
    }
    cJSON *task = hb_draft_task(draft, "matrix");
    if (probe.round_trip) {
        cJSON_AddTrueToObject(task, "round_trip");
    }
    /* A store that merges nothing may need far more than the others. */
    const size_t all = HB_COUNT(stores);
    const bool is_small = bytes <= SMALL_CIRCUIT_BYTES;
    const bool exact_fits =
        is_small && !isinf(bytes_for(&probe, gates, stores[all - 1], 2 * SMALL_CIRCUIT_BYTES));
    const double trials = is_small ? add_sweep(draft, task, 12, 8, exact_fits ? all : all - 1)
                                   : add_sweep(draft, task, 12, 12, 2);
    hb_draft_timing(draft, (hb_effort){trials, trials * bytes * SECONDS_PER_MATRIX_BYTE}, false);
    cJSON *limits = cJSON_AddObjectToObject(draft->config, "limits");
    cJSON_AddNumberToObject(limits, "seconds", 60);
    cJSON_AddNumberToObject(limits, "memory_mb", 1024);
    return true;
}
