/* The work that the trials of a search share: building the index. */
#include "harness/tasks/search/session.h"

static bool drop_index(void *context, hb_error *error)
{
    (void)error;
    hb_search_build *self = context;
    if (self->index) {
        self->job->algorithm->destroy(self->index);
        self->index = NULL;
    }
    return true;
}

static bool build_index(void *context, hb_error *error)
{
    hb_search_build *self = context;
    const double start = hb_timing_now();
    self->phases = (hb_phases){.last = hb_now()};
    error->kind = HB_ERROR_NONE;
    self->index = self->job->algorithm->build(&self->build, error);
    self->build_seconds = hb_timing_now() - start;
    if (!self->index && error->kind == HB_ERROR_NONE) {
        hb_error_set(error, HB_ERROR_FAULT, "%s failed to build and gave no reason",
                     self->job->algorithm->name);
    }
    return self->index != NULL;
}

static void record_build(const hb_search_build *self, hb_outcome *shared)
{
    hb_outcome_metric(shared, "index_bytes", (double)self->memory.bytes);
    hb_outcome_metric(shared, "build_peak_bytes", (double)self->memory.peak_bytes);
    hb_outcome_phase(shared, "build_hash_seconds", "build", &self->phases, HB_PHASE_HASH,
                     self->build_seconds);
    hb_outcome_phase(shared, "build_index_seconds", "build", &self->phases, HB_PHASE_INDEX,
                     self->build_seconds);
}

static void record_shipped_truth(const hb_truth_header *header, hb_outcome *shared)
{
    if (header->shipped_compared == 0) {
        return;
    }
    const uint32_t wrong = header->shipped_wrong_rows + header->shipped_wrong_distances;
    hb_outcome_metric(shared, "shipped_truth_agreement",
                      1 - (double)wrong / header->shipped_compared);
    if (wrong > 0) {
        hb_outcome_warn(shared,
                        "The file's own ground truth disagrees with ours on %u of %u queries, "
                        "first on query %u: %u name other neighbours than the nearest, and %u "
                        "state other distances. Recall is scored against ours.",
                        wrong, header->shipped_compared, header->first_disagreement,
                        header->shipped_wrong_rows, header->shipped_wrong_distances);
    }
}

static bool open_index(void *state, const hb_job *job, hb_outcome *shared, hb_error *error)
{
    (void)shared;
    hb_search_build *self = state;
    hb_counting_allocator_init_child(&self->memory, job->allocator);
    self->job = job;
    self->build = (hb_build){.problem = &job->question->problem,
                             .params = job->params,
                             .allocator = &self->memory.base,
                             .seed = job->seed,
                             .threads = job->threads,
                             .phases = &self->phases};
    return hb_queries_pick(job->question, &self->queries, error);
}

static const hb_task_workload building[] = {
    {.name = "build", .reset = drop_index, .work = build_index}, {0}};

static bool measure_index(void *state, hb_outcome *shared, hb_error *error)
{
    hb_search_build *self = state;
    if (!hb_truth_view(self->job->truth, self->queries.items.count, &self->truth, error) ||
        !hb_workload_time(building, self, self->job, shared, error)) {
        return false;
    }
    record_build(self, shared);
    record_shipped_truth(self->truth.header, shared);
    return true;
}

static void close_index(void *state)
{
    hb_search_build *self = state;
    drop_index(self, NULL);
    hb_queries_free(&self->queries);
}

const hb_procedure hb_search_index = {sizeof(hb_search_build), open_index, building, measure_index,
                                      close_index};
