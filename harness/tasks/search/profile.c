#include "harness/tasks/search/profile.h"

#include <math.h>

#include "analysis/stats.h"
#include "base/json.h"
#include "hashbench/random.h"

enum { LEAST_LATENCIES = 20, MOST_LATENCIES = 1000, PHASE_BATCH = 64, MOST_PHASE_BATCHES = 16 };
enum { LEAST_SINGLE_QUERIES = 4, PROBES = 3 };

static bool choose_part(void *state, uint32_t part, uint32_t parts, hb_error *error)
{
    return hb_passes_choose(((const hb_search_trial *)state)->passes, part, parts, error);
}

static double count_queries(const void *state)
{
    return hb_passes_count(((const hb_search_trial *)state)->passes);
}

static bool prepare_batch(void *state, hb_error *error)
{
    const hb_search_trial *trial = state;
    return !trial->has_asked || hb_passes_distract(trial->passes, true, error);
}

static bool ask_batch(void *state, hb_error *error)
{
    hb_search_trial *trial = state;
    const bool done = hb_passes_ask_all(trial->passes, error);
    if (!trial->has_asked) {
        trial->has_asked = true;
        trial->cursor_bytes = trial->memory.peak_bytes;
    }
    return done;
}

static bool prepare_singles(void *state, hb_error *error)
{
    return hb_passes_distract(((const hb_search_trial *)state)->passes, false, error);
}

static bool ask_singly(void *state, hb_error *error)
{
    return hb_passes_ask_singly(((const hb_search_trial *)state)->passes, error);
}

enum { IN_BATCH, ONE_AT_A_TIME };

const hb_task_workload hb_search_workloads[] = {
    [IN_BATCH] = {"query", prepare_batch, ask_batch, count_queries, choose_part},
    [ONE_AT_A_TIME] = {"single_query", prepare_singles, ask_singly, count_queries, choose_part},
    {0},
};

bool hb_profile_batch(hb_search_trial *trial, hb_error *error)
{
    const bool done =
        hb_workload_time_part(&hb_search_workloads[IN_BATCH], trial, trial->job, 1,
                              hb_passes_most_parts(trial->passes), trial->outcome, error);
    hb_outcome_metric(trial->outcome, "cursor_bytes", (double)trial->cursor_bytes);
    return done;
}

static double time_allowed(const hb_job *job)
{
    return fmax(job->timing.min_seconds / 2, 0.005);
}

/* Visits 0 .. count - 1 once each in `count` steps, with every prefix spread evenly. */
static uint64_t even_stride(uint32_t count)
{
    for (uint64_t stride = ((HB_GOLDEN >> 32) * count >> 32) + 1;; stride++) {
        uint64_t divisor = count;
        for (uint64_t rest = stride; rest != 0;) {
            const uint64_t next = divisor % rest;
            divisor = rest;
            rest = next;
        }
        if (divisor == 1) {
            return stride;
        }
    }
}

/* By nearest rank. */
static double percentile(const double *sorted, uint32_t count, uint32_t percent)
{
    return sorted[(count * percent + 99) / 100 - 1];
}

/* Of the chosen part. They are recorded as shares of their mean, so that they move with it when the
 * machine's drift is taken out. */
static bool measure_latencies(hb_passes *passes, hb_outcome *outcome, hb_error *error)
{
    double seconds[MOST_LATENCIES];
    const uint32_t count = hb_passes_count(passes);
    if (!hb_passes_distract(passes, false, error)) {
        return false;
    }
    for (uint32_t query = 0; query < count; query++) {
        const double start = hb_timing_now();
        if (!hb_passes_ask(passes, query, 1, NULL, error)) {
            return false;
        }
        seconds[query] = hb_timing_now() - start;
    }
    static const uint32_t percents[] = {50, 95, 99};
    const double mean = hb_estimate_mean(seconds, count).mean;
    hb_sort(seconds, count);
    for (size_t i = 0; i < HB_COUNT(percents); i++) {
        char metric[32];
        snprintf(metric, sizeof metric, "latency_p%u_seconds", percents[i]);
        hb_outcome_time_share(outcome, metric, "single_query",
                              percentile(seconds, count, percents[i]) / mean);
    }
    hb_outcome_metric(outcome, "latency_samples", count);
    return true;
}

/* So that one part is a sample of bounded cost. A batch tells what the queries cost on average, and
 * a few probes what a call costs however little it asks. */
static bool count_sample_parts(hb_passes *passes, const hb_job *job, const hb_outcome *outcome,
                               uint32_t *parts, hb_error *error)
{
    const uint32_t count = hb_passes_count(passes);
    double quickest = INFINITY;
    for (uint32_t query = 0; query < PROBES && query < count; query++) {
        const double start = hb_now();
        if (!hb_passes_ask(passes, query, 1, NULL, error)) {
            return false;
        }
        quickest = fmin(quickest, hb_now() - start);
    }
    const double seconds =
        fmax(quickest, hb_json_number(outcome->record, "metrics.query_seconds", 0) * job->threads);
    const double wanted = fmax(time_allowed(job) / seconds, LEAST_LATENCIES);
    *parts = (uint32_t)fmax(floor(count / wanted), ceil((double)count / MOST_LATENCIES));
    return true;
}

static bool time_singles(hb_search_trial *trial, hb_error *error)
{
    const hb_job *job = trial->job;
    const uint32_t count = hb_passes_count(trial->passes);
    const uint32_t most_parts = count > LEAST_SINGLE_QUERIES ? count / LEAST_SINGLE_QUERIES : 1;
    hb_job briefly = *job;
    briefly.threads = job->algorithm->has_own_threads ? job->threads : 1;
    briefly.timing.min_seconds = 0;
    uint32_t parts = 0;
    return count_sample_parts(trial->passes, job, trial->outcome, &parts, error) &&
           hb_workload_time_part(&hb_search_workloads[ONE_AT_A_TIME], trial, &briefly, parts,
                                 most_parts, trial->outcome, error);
}

void hb_outcome_phase(hb_outcome *outcome, const char *metric, const char *whole,
                      const hb_phases *phases, hb_phase phase, double seconds)
{
    hb_outcome_time_share(outcome, metric, whole,
                          seconds > 0 ? phases->seconds[phase] / seconds : 0);
}

/* Phases need a clock around each step, so they have a pass of their own, over a sample. */
static bool measure_phases(hb_passes *passes, const hb_job *job, hb_outcome *outcome,
                           hb_error *error)
{
    const uint32_t query_count = hb_passes_count(passes);
    const uint32_t batches = (query_count - 1) / PHASE_BATCH + 1;
    const uint64_t stride = even_stride(batches);
    hb_phases phases = {0};
    double seconds = 0;
    for (uint32_t i = 0; i < batches && i < MOST_PHASE_BATCHES && seconds < time_allowed(job);
         i++) {
        const uint32_t first = (uint32_t)(i * stride % batches) * PHASE_BATCH;
        const uint32_t left = query_count - first;
        const double start = hb_timing_now();
        phases.last = hb_now();
        if (!hb_passes_ask(passes, first, left < PHASE_BATCH ? left : PHASE_BATCH, &phases,
                           error)) {
            return false;
        }
        seconds += hb_timing_now() - start;
    }
    const char *whole = "query";
    hb_outcome_phase(outcome, "query_hash_seconds", whole, &phases, HB_PHASE_HASH, seconds);
    hb_outcome_phase(outcome, "query_candidate_seconds", whole, &phases, HB_PHASE_CANDIDATES,
                     seconds);
    hb_outcome_phase(outcome, "query_rank_seconds", whole, &phases, HB_PHASE_RANK, seconds);
    return true;
}

bool hb_profile_details(hb_search_trial *trial, hb_error *error)
{
    return measure_phases(trial->passes, trial->job, trial->outcome, error) &&
           time_singles(trial, error) && measure_latencies(trial->passes, trial->outcome, error);
}
