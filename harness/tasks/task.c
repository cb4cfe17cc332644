#include "harness/tasks/task.h"

#include <math.h>

#include "analysis/stats.h"

double hb_workload_steps(const hb_task_workload *workload, const void *state)
{
    return workload->steps ? fmax(workload->steps(state), 1) : 1;
}

bool hb_workload_time(const hb_task_workload *workload, void *state, const hb_job *job,
                      hb_outcome *outcome, hb_error *error)
{
    hb_timing timing;
    if (!hb_timing_measure(&job->timing, &(hb_workload){workload->reset, workload->work, state},
                           &timing, error)) {
        return false;
    }
    const double steps = hb_workload_steps(workload, state);
    double wall[HB_MAX_REPETITIONS];
    double cpu[HB_MAX_REPETITIONS];
    double untimed = INFINITY;
    for (int i = 0; i < timing.repetitions; i++) {
        const hb_run_times *times = &timing.times[i];
        wall[i] = times->wall_seconds / steps;
        cpu[i] = times->cpu_seconds / steps;
        untimed = fmin(untimed, fmax(times->pace_seconds - times->wall_seconds, 0));
    }
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddNumberToObject(entry, "iterations", (double)timing.times[0].iterations);
    cJSON_AddNumberToObject(entry, "operations", steps);
    cJSON_AddNumberToObject(entry, "threads", job->threads);
    hb_json_set(entry, "wall_seconds", cJSON_CreateDoubleArray(wall, timing.repetitions));
    hb_json_set(entry, "cpu_seconds", cJSON_CreateDoubleArray(cpu, timing.repetitions));
    cJSON_AddNumberToObject(entry, "untimed_seconds", untimed);
    if (!hb_outcome_timing(outcome, workload->name, entry)) {
        return hb_fail_memory(error);
    }
    hb_outcome_set_time(outcome, workload->name, hb_median(wall, (size_t)timing.repetitions));
    return true;
}

bool hb_workload_time_part(const hb_task_workload *workload, void *state, const hb_job *job,
                           uint32_t parts, uint32_t most_parts, hb_outcome *outcome,
                           hb_error *error)
{
    if (!workload->choose_part(state, 0, parts, error) ||
        !hb_workload_time(workload, state, job, outcome, error)) {
        return false;
    }
    cJSON *entry = hb_json_get(hb_json_get(outcome->record, "timings"), workload->name);
    cJSON_AddNumberToObject(entry, "parts", parts);
    cJSON_AddNumberToObject(entry, "most_parts", most_parts);
    return true;
}

bool hb_session_open(hb_session *session, const hb_procedure *procedure, const hb_job *job,
                     hb_outcome *outcome, hb_error *error)
{
    *session = (hb_session){procedure, *job, procedure ? calloc(1, procedure->state_bytes) : NULL};
    return !procedure ||
           (session->state ? procedure->open(session->state, &session->job, outcome, error)
                           : hb_fail_memory(error));
}

bool hb_session_run(hb_session *session, const hb_procedure *procedure, const hb_job *job,
                    hb_outcome *outcome, hb_error *error)
{
    return hb_session_open(session, procedure, job, outcome, error) &&
           (!procedure || !procedure->measure ||
            procedure->measure(session->state, outcome, error));
}

void hb_session_close(hb_session *session)
{
    if (session->state) {
        session->procedure->close(session->state);
    }
    free(session->state);
    *session = (hb_session){0};
}

bool hb_task_run(const hb_task *task, const hb_job *job, hb_outcome *outcome, hb_error *error)
{
    hb_session shared;
    hb_session trial = {0};
    bool done = hb_session_run(&shared, task->shared, job, outcome, error);
    hb_job own = *job;
    own.shared = shared.state;
    done = done && hb_session_run(&trial, task->trial, &own, outcome, error);
    hb_session_close(&trial);
    hb_session_close(&shared);
    return done;
}
