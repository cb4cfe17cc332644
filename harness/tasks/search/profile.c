/* Latency and phases. They need a clock around each query or step, so they have passes of their
 * own, over samples that stop when their time is up. */
#include <math.h>

#include "base/json.h"
#include "harness/tasks/search/passes.h"
#include "hashbench/random.h"

enum { LEAST_LATENCIES = 20, MOST_LATENCIES = 1000, PHASE_BATCH = 64, MOST_PHASE_BATCHES = 16 };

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

static int compare_seconds(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* By nearest rank. */
static double percentile(const double *sorted, uint32_t count, uint32_t percent)
{
    return sorted[(count * percent + 99) / 100 - 1];
}

static bool measure_latency(hb_passes *passes, const hb_job *job, uint32_t query_count,
                            hb_outcome *outcome, hb_error *error)
{
    double seconds[MOST_LATENCIES];
    const uint64_t stride = even_stride(query_count);
    const double deadline = hb_now() + time_allowed(job);
    uint32_t taken = 0;
    do {
        const uint32_t query = (uint32_t)(taken * stride % query_count);
        const double start = hb_now();
        if (!hb_passes_ask(passes, query, 1, NULL, error)) {
            return false;
        }
        seconds[taken++] = hb_now() - start;
    } while (taken < query_count && taken < MOST_LATENCIES &&
             (taken < LEAST_LATENCIES || hb_now() < deadline));
    qsort(seconds, taken, sizeof *seconds, compare_seconds);
    hb_outcome_metric(outcome, "latency_p50_seconds", percentile(seconds, taken, 50));
    hb_outcome_metric(outcome, "latency_p95_seconds", percentile(seconds, taken, 95));
    hb_outcome_metric(outcome, "latency_p99_seconds", percentile(seconds, taken, 99));
    hb_outcome_metric(outcome, "latency_samples", taken);
    return true;
}

void hb_outcome_phase(hb_outcome *outcome, const char *name, const char *whole,
                      const hb_phases *phases, hb_phase phase, double seconds)
{
    const double timed = hb_json_number(hb_json_get(outcome->record, "metrics"), whole, NAN);
    hb_outcome_metric(outcome, name, seconds > 0 ? timed * phases->seconds[phase] / seconds : 0);
}

static bool measure_phases(hb_passes *passes, const hb_job *job, uint32_t query_count,
                           hb_outcome *outcome, hb_error *error)
{
    const uint32_t batches = (query_count - 1) / PHASE_BATCH + 1;
    const uint64_t stride = even_stride(batches);
    hb_phases phases = {0};
    double seconds = 0;
    for (uint32_t i = 0; i < batches && i < MOST_PHASE_BATCHES && seconds < time_allowed(job);
         i++) {
        const uint32_t first = (uint32_t)(i * stride % batches) * PHASE_BATCH;
        const uint32_t left = query_count - first;
        const double start = phases.last = hb_now();
        if (!hb_passes_ask(passes, first, left < PHASE_BATCH ? left : PHASE_BATCH, &phases,
                           error)) {
            return false;
        }
        seconds += hb_now() - start;
    }
    const char *whole = "query_seconds";
    hb_outcome_phase(outcome, "query_hash_seconds", whole, &phases, HB_PHASE_HASH, seconds);
    hb_outcome_phase(outcome, "query_candidate_seconds", whole, &phases, HB_PHASE_CANDIDATES,
                     seconds);
    hb_outcome_phase(outcome, "query_rank_seconds", whole, &phases, HB_PHASE_RANK, seconds);
    return true;
}

bool hb_passes_profile(hb_passes *passes, const hb_job *job, uint32_t query_count,
                       hb_outcome *outcome, hb_error *error)
{
    return measure_latency(passes, job, query_count, outcome, error) &&
           measure_phases(passes, job, query_count, outcome, error);
}
