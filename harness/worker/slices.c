#include "harness/worker/slices.h"

#include <sched.h>

#include "harness/system/channel.h"
#include "harness/system/machine.h"

/* The others have emptied the caches since the last slice. Work shorter than this would mostly
 * measure that, so it is done once untimed first. */
#define REHEARSED_BELOW_SECONDS 0.005

/* The shared work, or one trial. */
typedef struct {
    hb_session session;
    size_t reached;    /* the workloads before this one have left what later ones need */
    size_t last_timed; /* the workload that `times` is of */
    hb_run_times times;
} runner;

typedef struct {
    const hb_task *task;
    const hb_job *job;
    const hb_values *params;
    size_t trial_count;
    runner shared;
    runner *trials;
} server;

static size_t workload_count(const hb_procedure *procedure)
{
    size_t count = 0;
    while (procedure && procedure->workloads && procedure->workloads[count].name) {
        count++;
    }
    return count;
}

/* The place of a workload in the procedure's table; the table's end if it has none of that name. */
static size_t find_workload(const hb_procedure *procedure, const char *name)
{
    size_t at = 0;
    while (at < workload_count(procedure) && strcmp(procedure->workloads[at].name, name) != 0) {
        at++;
    }
    return at;
}

/* Opens the session at its first request, so that a crash on the way is laid to the right trial,
 * and does what the workloads before `wanted` must leave behind. */
static bool reach(runner *self, const hb_procedure *procedure, const hb_job *job, size_t wanted,
                  hb_error *error)
{
    bool done = true;
    if (!self->session.state) {
        hb_outcome dropped = {.record = cJSON_CreateObject()};
        done = hb_session_open(&self->session, procedure, job, &dropped, error);
        cJSON_Delete(dropped.record);
    }
    void *state = self->session.state;
    for (; done && self->reached < wanted; self->reached++) {
        const hb_task_workload *earlier = &procedure->workloads[self->reached];
        done = earlier->choose_part ||
               ((!earlier->reset || earlier->reset(state, error)) && earlier->work(state, error));
    }
    return done;
}

static bool time_slice(runner *self, size_t wanted, const cJSON *request, cJSON *answer,
                       hb_error *error)
{
    const hb_task_workload *workload = &self->session.procedure->workloads[wanted];
    void *state = self->session.state;
    if (workload->choose_part &&
        !workload->choose_part(state, (uint32_t)hb_json_number(request, "part", 0),
                               (uint32_t)hb_json_number(request, "parts", 1), error)) {
        return false;
    }
    if (self->session.job.threads == 1) {
        hb_move_to_core((int)hb_json_number(request, "core", -1));
    }
    hb_run_times times = self->last_timed == wanted ? self->times : (hb_run_times){0};
    const bool rehearses = !workload->choose_part && times.iterations > 0 &&
                           times.pace_seconds < REHEARSED_BELOW_SECONDS;
    if (!hb_timing_repeat(&(hb_workload){workload->reset, workload->work, state}, rehearses,
                          hb_json_number(request, "seconds", 0), &times, error)) {
        return false;
    }
    self->times = times;
    self->last_timed = wanted;
    self->reached = wanted + 1;
    const double steps = hb_workload_steps(workload, state);
    cJSON_AddNumberToObject(answer, "seconds", times.wall_seconds / steps);
    cJSON_AddNumberToObject(answer, "cpu_seconds", times.cpu_seconds / steps);
    cJSON_AddNumberToObject(answer, "core", sched_getcpu());
    return true;
}

static void close_trials(server *self)
{
    for (size_t i = 0; i < self->trial_count; i++) {
        hb_session_close(&self->trials[i].session);
        self->trials[i] = (runner){0};
    }
}

static bool serve(server *self, const cJSON *request, cJSON *answer, hb_error *error)
{
    const hb_task *task = self->task;
    const char *name = hb_json_text(request, "timing", "");
    const size_t in_shared = find_workload(task->shared, name);
    if (!reach(&self->shared, task->shared, self->job, in_shared, error)) {
        return false;
    }
    if (in_shared < workload_count(task->shared)) {
        close_trials(self); /* they rest on the index that is about to be built again */
        return time_slice(&self->shared, in_shared, request, answer, error);
    }
    const size_t wanted = find_workload(task->trial, name);
    const size_t trial = (size_t)hb_json_number(request, "trial", 0);
    if (wanted == workload_count(task->trial) || trial >= self->trial_count) {
        return hb_fail(error, HB_ERROR_SYSTEM, "the task has no timing \"%s\" for trial %zu", name,
                       trial);
    }
    hb_job job = *self->job;
    job.params = self->params[trial].of;
    job.shared = self->shared.session.state;
    return reach(&self->trials[trial], task->trial, &job, wanted, error) &&
           time_slice(&self->trials[trial], wanted, request, answer, error);
}

/* Takes over the answer. Returns the next request, or NULL once the supervisor has no more. */
static cJSON *answer_and_listen(hb_channel *channel, cJSON *answer, const char *status)
{
    cJSON_AddStringToObject(answer, "status", status);
    cJSON *request = hb_channel_send(channel, answer) ? hb_channel_await(channel) : NULL;
    cJSON_Delete(answer);
    return request;
}

bool hb_slices_serve(const hb_task *task, const hb_job *job, const hb_values *params,
                     size_t trial_count, int descriptor, hb_error *error)
{
    server self = {task, job, params, trial_count, .trials = calloc(trial_count, sizeof(runner))};
    if (!self.trials) {
        return hb_fail_memory(error);
    }
    hb_channel channel = {.descriptor = descriptor};
    cJSON *request = answer_and_listen(&channel, cJSON_CreateObject(), "ready");
    bool done = true;
    while (request) {
        cJSON *answer = cJSON_CreateObject();
        done = serve(&self, request, answer, error);
        cJSON_Delete(request);
        if (!done) {
            cJSON_Delete(answer);
            break;
        }
        request = answer_and_listen(&channel, answer, "ok");
    }
    close_trials(&self);
    hb_session_close(&self.shared.session);
    hb_buffer_free(&channel.received);
    free(self.trials);
    return done;
}
