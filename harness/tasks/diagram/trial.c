#include "harness/tasks/diagram/trial.h"

#include <math.h>

/* The timed runs are sampled slowly enough to cost them about 1%. If that leaves too few samples,
 * untimed runs add more, quickly. */
#define SLOW_INTERVAL_NANOSECONDS 1000000
#define FAST_INTERVAL_NANOSECONDS 100000
#define MIN_SAMPLES 100
#define MAX_SAMPLING_SECONDS 0.05

const hb_metric hb_diagram_metrics[] = {
    {"scalars", "scalars", NULL, HB_BETTER_LOWER, "Scalars held at the end, zero included."},
    {"freed_scalars", "scalars freed", NULL, HB_BETTER_NEITHER, "Scalars that cleaning removed."},
    {"scalar_bytes", "scalar store size", "bytes", HB_BETTER_LOWER,
     "The algorithm's part of index_bytes, which is the largest total after any gate."},
    {"operation_bytes", "operation store size", "bytes", HB_BETTER_LOWER,
     "The part of index_bytes in memoised operations."},
    {"scalar_seconds", "time in the scalar store", "s", HB_BETTER_LOWER,
     "The algorithm's part of build_seconds, estimated by sampling."},
    {"operation_seconds", "time in operations", "s", HB_BETTER_LOWER,
     "The part of build_seconds spent on the memo, the recursion and arithmetic, by sampling."},
    {"time_samples", "time samples", NULL, HB_BETTER_NEITHER,
     "The n samples that split build_seconds; a share p has a standard error of sqrt(p(1-p)/n)."},
    {0},
};

bool hb_diagram_pose(hb_question *question, const char *task, hb_error *error)
{
    const hb_data_shape *shape = &question->dataset->shape;
    if (shape->kind != HB_DATA_CIRCUIT) {
        return hb_fail_input(error,
                             "the task %s needs a circuit, not %s; give an OpenQASM file, or a "
                             "generator such as qft, grover or clifford-t",
                             task, hb_data_kind_name((hb_data_kind)shape->kind));
    }
    return hb_tolerance_pose(question, shape->is_complex, 0, error);
}

void hb_diagram_warn(const hb_diagram *diagram, bool is_cleaned, hb_outcome *outcome)
{
    const hb_long_complex one = hb_diagram_value(diagram, diagram->one);
    if (one.re != 1 || one.im != 0) {
        hb_outcome_warn(outcome,
                        "1 merged with %Lg%+Lgi, which the diagram then takes for 1. "
                        "Raise region_bits or zero_region_bits, or preload 1 first.",
                        one.re, one.im);
    }
    const hb_algorithm *algorithm = diagram->scalar_store.algorithm;
    if (is_cleaned && !algorithm->remove) {
        hb_outcome_warn(outcome, "%s cannot remove scalars, so cleaning keeps them all.",
                        algorithm->name);
    }
}

bool hb_diagram_finish(const hb_diagram *diagram, uint32_t done, uint32_t gates,
                       const hb_account_names names[HB_STORE_COUNT], hb_error *error)
{
    hb_working_store = HB_STORE_NONE;
    if (!diagram->has_failed) {
        return true;
    }
    *error = diagram->error;
    return hb_fail_at(error, "at gate %u of %u, holding %u scalars and %u %s", done, gates,
                      hb_pool_held(&diagram->scalars), hb_pool_held(&diagram->nodes),
                      names[HB_STORE_NODES].count);
}

bool hb_diagram_has_answers(uint32_t qubits, uint32_t most_qubits, hb_outcome *outcome)
{
    if (outcome->answers && qubits > most_qubits) {
        hb_outcome_warn(outcome, "The answers are empty: they are written for up to %u qubits.",
                        most_qubits);
    }
    return outcome->answers && qubits <= most_qubits;
}

static bool sample_more(const hb_task_workload *workload, void *state, hb_time_profile *profile,
                        hb_error *error)
{
    hb_time_profile_sample_every(profile, FAST_INTERVAL_NANOSECONDS);
    const double deadline = hb_now() + MAX_SAMPLING_SECONDS;
    while (hb_time_profile_total() < MIN_SAMPLES && hb_now() < deadline) {
        if (!workload->reset(state, error) || !workload->work(state, error)) {
            return false;
        }
    }
    return true;
}

bool hb_diagram_time(const hb_task_workload *workload, void *state, const hb_job *job,
                     uint32_t gates, const hb_account_names names[HB_STORE_COUNT],
                     hb_outcome *outcome, hb_error *error)
{
    hb_time_profile profile;
    if (!hb_time_profile_open(&profile, error)) {
        return false;
    }
    hb_time_profile_sample_every(&profile, SLOW_INTERVAL_NANOSECONDS);
    const bool done = hb_workload_time(workload, state, job, outcome, error) &&
                      sample_more(workload, state, &profile, error);
    hb_time_profile_close(&profile);

    if (!done) {
        return false;
    }
    hb_outcome_time_per(outcome, "query", "build", fmax(gates, 1));
    for (int kind = 0; kind < HB_STORE_COUNT; kind++) {
        hb_outcome_time_share(outcome, names[kind].seconds, "build",
                              hb_time_profile_samples(kind) / hb_time_profile_total());
    }
    hb_outcome_metric(outcome, "time_samples", hb_time_profile_total());
    return true;
}

void hb_diagram_record_sizes(const hb_diagram *diagram, uint64_t operations,
                             uint64_t freed_operations,
                             const hb_account_names names[HB_STORE_COUNT], hb_outcome *outcome)
{
    const uint64_t created[] = {diagram->scalars.created, diagram->nodes.created, operations};
    const uint64_t freed[] = {diagram->scalars.freed, diagram->nodes.freed, freed_operations};
    for (int kind = 0; kind < HB_STORE_COUNT; kind++) {
        hb_outcome_metric(outcome, names[kind].count, (double)(created[kind] - freed[kind]));
        if (names[kind].freed) {
            hb_outcome_metric(outcome, names[kind].freed, (double)freed[kind]);
        }
        hb_outcome_metric(outcome, names[kind].bytes, (double)diagram->peak_bytes[kind]);
    }
    hb_outcome_metric(outcome, "index_bytes", (double)diagram->peak_total);
}
