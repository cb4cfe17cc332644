#include "harness/worker/slices.h"

#include <math.h>
#include <sched.h>

#include "base/json.h"
#include "harness/system/channel.h"
#include "harness/system/machine.h"

/* The others have emptied the caches since the last slice. Work shorter than this would mostly
 * measure that, so it is done once untimed first. */
#define REHEARSED_BELOW_SECONDS 0.005

typedef struct {
    const hb_divisible_workload *workload;
    double operations;
    hb_stint last;
} offer;

struct hb_slices {
    const hb_task *task;
    hb_job job;
    const hb_values *params;
    size_t trial_count;
    hb_channel channel;
    cJSON *request; /* not yet answered; NULL once the supervisor has no more */
    void *session;
    bool is_open;
    offer *offers;   /* by trial; with no workload unless that trial's run has reached the timing */
    bool is_leaving; /* the task's failure is only its way out */
};

static bool is_wanted(const hb_slices *self, const char *name)
{
    return strcmp(hb_json_text(self->request, "timing", ""), name) == 0;
}

/* Takes over the answer. */
static void answer_and_listen(hb_slices *self, cJSON *answer, const char *status)
{
    cJSON_AddStringToObject(answer, "status", status);
    cJSON_Delete(self->request);
    self->request =
        hb_channel_send(&self->channel, answer) ? hb_channel_await(&self->channel) : NULL;
    cJSON_Delete(answer);
}

static bool do_slice(hb_slices *self, offer *offered, hb_error *error)
{
    const cJSON *request = self->request;
    const hb_divisible_workload *whole = offered->workload;
    if (whole->choose &&
        !whole->choose(whole->workload.context, (uint32_t)hb_json_number(request, "part", 0),
                       (uint32_t)hb_json_number(request, "parts", 1), &offered->operations,
                       error)) {
        return false;
    }
    if (self->job.threads == 1) {
        hb_move_to_core((int)hb_json_number(request, "core", -1));
    }
    hb_stint *stint = &offered->last;
    const bool rehearses =
        !whole->choose && stint->iterations > 0 && stint->pace_seconds < REHEARSED_BELOW_SECONDS;
    if (!hb_timing_stint(&whole->workload, rehearses, hb_json_number(request, "seconds", 0), stint,
                         error)) {
        return false;
    }
    const double operations = fmax(offered->operations, 1);
    cJSON *answer = cJSON_CreateObject();
    cJSON_AddNumberToObject(answer, "seconds", stint->wall_seconds / operations);
    cJSON_AddNumberToObject(answer, "cpu_seconds", stint->cpu_seconds / operations);
    cJSON_AddNumberToObject(answer, "core", sched_getcpu());
    answer_and_listen(self, answer, "ok");
    return true;
}

/* The work of `open` is all trials' alike, and stands as the first one's. */
static size_t wanted_trial(const hb_slices *self)
{
    const size_t trial = (size_t)hb_json_number(self->request, "trial", 0);
    return self->is_open && trial < self->trial_count ? trial : 0;
}

/* Returns only once the wanted timing has been served. */
static bool run_wanted_trial(hb_slices *self, hb_error *error)
{
    hb_outcome dropped = {.record = cJSON_CreateObject()};
    self->is_leaving = false;
    const bool has_ended = self->task->run(&self->job, self->session,
                                           self->params[wanted_trial(self)].of, &dropped, error);
    cJSON_Delete(dropped.record);
    return has_ended ? hb_fail(error, HB_ERROR_SYSTEM, "the task has no timing \"%s\"",
                               hb_json_text(self->request, "timing", ""))
                     : self->is_leaving;
}

/* Each trial's run starts inside the one before, so that all their workloads stand at once. It
 * starts at its own first request, so that a crash on the way is laid to the right trial. */
static bool serve(hb_slices *self, const char *name, hb_error *error)
{
    while (is_wanted(self, name)) {
        offer *offered = &self->offers[wanted_trial(self)];
        if (!offered->workload) {
            return run_wanted_trial(self, error);
        }
        if (!do_slice(self, offered, error)) {
            return false;
        }
    }
    return true;
}

static bool do_once(const hb_workload *workload, hb_error *error)
{
    return (!workload->reset || workload->reset(workload->context, error)) &&
           workload->work(workload->context, error);
}

bool hb_slices_offer(hb_slices *self, const char *name, const hb_divisible_workload *workload,
                     double operations, hb_error *error)
{
    if (!is_wanted(self, name)) {
        return workload->choose || do_once(&workload->workload, error);
    }
    offer *own = &self->offers[wanted_trial(self)];
    *own = (offer){.workload = workload, .operations = operations};
    const bool is_served = serve(self, name, error);
    own->workload = NULL;
    self->is_leaving = is_served && (self->is_open || !self->request);
    if (self->is_leaving) {
        return hb_fail(error, HB_ERROR_SYSTEM, "the timing is over");
    }
    return is_served;
}

static bool open_and_run(hb_slices *self, hb_error *error)
{
    hb_outcome dropped = {.record = cJSON_CreateObject()};
    self->session = self->task->open ? self->task->open(&self->job, &dropped, error) : NULL;
    cJSON_Delete(dropped.record);
    self->is_open = self->session || !self->task->open;
    bool done = self->is_open || self->is_leaving;
    while (done && self->request) {
        done = run_wanted_trial(self, error);
    }
    if (self->session) {
        self->task->close(self->session);
    }
    return done;
}

bool hb_slices_serve(const hb_task *task, const hb_job *job, const hb_values *params,
                     size_t trial_count, int channel, hb_error *error)
{
    hb_slices self = {.task = task,
                      .job = *job,
                      .params = params,
                      .trial_count = trial_count,
                      .channel = {.descriptor = channel},
                      .offers = calloc(trial_count, sizeof(offer))};
    if (!self.offers) {
        return hb_fail_memory(error);
    }
    self.job.only_times = true;
    self.job.slices = &self;
    answer_and_listen(&self, cJSON_CreateObject(), "ready");
    const bool done = !self.request || open_and_run(&self, error);
    cJSON_Delete(self.request);
    hb_buffer_free(&self.channel.received);
    free(self.offers);
    return done;
}
