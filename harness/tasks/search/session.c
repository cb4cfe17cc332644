#include "harness/tasks/search/session.h"

#include "harness/tasks/search/profile.h"
#include "harness/tasks/search/scoring/prediction.h"

typedef struct {
    const hb_algorithm *algorithm;
    hb_build build;
    hb_counting_allocator memory; /* the index's */
    hb_phases phases;
    double build_seconds; /* of the last build, to which `phases` belongs */
    void *index;
    hb_queries queries;
    hb_truth truth;
} search_session;

static bool pick_queries(const hb_question *question, hb_queries *queries, hb_error *error)
{
    const hb_value *selection = &question->fields[HB_FIELD_QUERIES];
    const bool done = hb_queries_pick(question->dataset, selection->is_set ? selection->text : NULL,
                                      queries, error);
    queries->is_sample |= question->is_drawn && question->dataset->shape.query_count > 0;
    return done;
}

bool hb_search_truth(const hb_question *question, const hb_goal *goal, hb_buffer *truth,
                     hb_error *error)
{
    hb_queries queries;
    const bool done = pick_queries(question, &queries, error) &&
                      hb_truth_compute(question->dataset, &queries, goal, truth, error);
    hb_queries_free(&queries);
    return done;
}

static bool drop_index(void *context, hb_error *error)
{
    (void)error;
    search_session *session = context;
    if (session->index) {
        session->algorithm->destroy(session->index);
        session->index = NULL;
    }
    return true;
}

static bool build_index(void *context, hb_error *error)
{
    search_session *session = context;
    const double start = hb_timing_now();
    session->phases = (hb_phases){.last = hb_now()};
    error->kind = HB_ERROR_NONE;
    session->index = session->algorithm->build(&session->build, error);
    session->build_seconds = hb_timing_now() - start;
    if (!session->index && error->kind == HB_ERROR_NONE) {
        hb_error_set(error, HB_ERROR_FAULT, "%s failed to build and gave no reason",
                     session->algorithm->name);
    }
    return session->index != NULL;
}

static void record_build(const search_session *session, hb_outcome *shared)
{
    hb_outcome_metric(shared, "index_bytes", (double)session->memory.bytes);
    hb_outcome_metric(shared, "build_peak_bytes", (double)session->memory.peak_bytes);
    hb_outcome_phase(shared, "build_hash_seconds", "build", &session->phases, HB_PHASE_HASH,
                     session->build_seconds);
    hb_outcome_phase(shared, "build_index_seconds", "build", &session->phases, HB_PHASE_INDEX,
                     session->build_seconds);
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

void *hb_search_open(const hb_job *job, hb_outcome *shared, hb_error *error)
{
    search_session *session = calloc(1, sizeof *session);
    if (!session) {
        (void)hb_fail_memory(error);
        return NULL;
    }
    hb_counting_allocator_init_child(&session->memory, job->allocator);
    session->algorithm = job->algorithm;
    session->build = (hb_build){.problem = &job->question->problem,
                                .params = job->params,
                                .allocator = &session->memory.base,
                                .seed = job->seed,
                                .threads = job->threads,
                                .phases = &session->phases};
    const hb_workload building = {drop_index, build_index, session};
    if (!pick_queries(job->question, &session->queries, error) ||
        (!job->only_times &&
         !hb_truth_view(job->truth, session->queries.items.count, &session->truth, error)) ||
        !hb_outcome_time(shared, job, "build", 1, &building, error)) {
        hb_search_close(session);
        return NULL;
    }
    if (!job->only_times) {
        record_build(session, shared);
        record_shipped_truth(session->truth.header, shared);
    }
    return session;
}

static void record_prediction(const hb_job *job, const hb_value *params, const hb_truth *truth,
                              hb_outcome *outcome)
{
    const hb_prediction prediction =
        hb_predict(job->algorithm, &job->question->problem, params, truth);
    hb_outcome_metric(outcome, "predicted_recall", prediction.recall);
    hb_outcome_metric(outcome, "predicted_recall_ids", prediction.recall_ids);
}

bool hb_search_run(const hb_job *job, void *context, const hb_value *params, hb_search_judge judge,
                   hb_outcome *outcome, hb_error *error)
{
    const search_session *session = context;
    hb_counting_allocator memory;
    hb_counting_allocator_init_child(&memory, job->allocator);
    hb_passes *passes =
        hb_passes_open(job, session->index, params, &session->queries, &memory.base, error);
    const hb_search_trial trial = {job, &session->queries, &session->truth, passes, outcome};
    const bool done = passes && hb_profile_batch(passes, job, &memory, outcome, error) &&
                      (job->only_times || judge(&trial, error)) &&
                      hb_profile_details(passes, job, outcome, error);
    hb_passes_close(passes);
    if (done && !job->only_times) {
        record_prediction(job, params, &session->truth, outcome);
        hb_outcome_counters(outcome, job->algorithm, session->index);
    }
    return done;
}

void hb_search_close(void *context)
{
    search_session *session = context;
    drop_index(session, NULL);
    hb_queries_free(&session->queries);
    free(session);
}
