#include "harness/rounds/stages.h"

#include "analysis/conclusions.h"
#include "harness/rounds/block.h"
#include "harness/rounds/figures.h"
#include "harness/store/results.h"
#include "harness/store/store.h"
#include "harness/system/machine.h"

/* The rest is for the supervisor, and for what a trial's peak does not show. */
#define USABLE_MEMORY_SHARE 0.8

/* Confirming may change a conclusion, and the next one may compare other settings. */
enum { MOST_CONFIRMATIONS = 4 };

typedef struct stage_run stage_run;
struct stage_run {
    const hb_sweep *sweep;
    const hb_plan *plan;
    const hb_stage *stage;
    bool (*form_groups)(stage_run *self, hb_error *error);
    hb_timed_trials timed;
    hb_timing_groups groups;
    hb_workers workers;
    hb_progress progress;
};

static bool group_by_experiment(stage_run *self, hb_error *error)
{
    (void)error;
    hb_arena *arena = self->timed.arena;
    const hb_evidence planned =
        hb_evidence_gather(arena, self->timed.records, self->plan->experiments, NULL);
    for (size_t i = 0; i < planned.experiment_count; i++) {
        hb_timed_setting *settings = NULL;
        size_t count = 0;
        for (size_t at = 0; at < planned.experiments[i]->setting_count; at++) {
            const hb_timed_setting setting =
                hb_timed_setting_of(&self->timed, planned.experiments[i]->settings[at], NULL);
            if (setting.workloads) {
                HB_PUSH(arena, settings, count, setting);
            }
        }
        hb_timing_groups_add_all(&self->groups, settings, count);
    }
    return true;
}

static bool add_compared(const hb_evidence *evidence, void *argument, hb_error *error)
{
    (void)error;
    stage_run *self = argument;
    const hb_timed_pairs compared = hb_pairs_to_confirm(evidence);
    for (size_t i = 0; i < compared.count; i++) {
        const hb_timed_pair *each = &compared.pairs[i];
        hb_timed_setting pair[] = {hb_timed_setting_of(&self->timed, each->a, each->timing),
                                   hb_timed_setting_of(&self->timed, each->b, each->timing)};
        /* A pair that has its blocks must get no more for sharing a group with one that has not. */
        if (pair[0].workloads && pair[1].workloads &&
            hb_schedule_make(self->timed.arena, self->stage, &(hb_timing_group){pair, 2}, 1).count >
                0) {
            hb_timing_groups_add_pair(&self->groups, pair[0], pair[1]);
        }
    }
    return true;
}

static bool group_by_conclusion(stage_run *self, hb_error *error)
{
    return hb_results_use(self->sweep->folder, add_compared, self, error);
}

static void run_schedule(stage_run *self, const hb_schedule *schedule)
{
    self->progress = hb_progress_start(schedule->count, (double)schedule->count);
    self->progress.is_hidden = self->sweep->is_quiet;
    hb_progress_step(&self->progress, !self->stage->is_confirming
                                          ? "timing the settings against each other"
                                          : "timing again those that are compared");
    for (size_t i = 0; i < schedule->count && !self->workers.has_failed; i++) {
        hb_block_run(&self->workers, schedule, &schedule->blocks[i]);
        hb_progress_advance(&self->progress, 1);
    }
}

static bool run_in_arena(hb_arena *arena, const void *argument, hb_error *error)
{
    stage_run *self = *(stage_run *const *)argument;
    self->timed.arena = self->workers.arena = arena;
    self->groups = (hb_timing_groups){.arena = arena,
                                      .room_bytes = USABLE_MEMORY_SHARE * hb_available_bytes()};
    hb_timed_trials_read(&self->timed, self->sweep, self->plan);
    if (self->timed.awaited > 0) {
        hb_say_once("note: other shards have trials left. The last to finish times all settings "
                    "against each other; so does a run without --shard on the joined folders.");
        return true;
    }
    if (self->timed.ids.count < 2) {
        return true;
    }
    if (!self->form_groups(self, error)) {
        return false;
    }
    const hb_schedule schedule =
        hb_schedule_make(arena, self->stage, self->groups.all, self->groups.count);
    if (schedule.count > 0) {
        run_schedule(self, &schedule);
    }
    hb_workers_end(&self->workers);
    hb_progress_end();
    if (self->workers.has_failed) {
        *error = self->workers.error;
        return false;
    }
    /* Also with nothing to run, since a kill may have come between the last block and this. */
    return hb_figures_revise(self->sweep->folder, error);
}

/* Afterwards `progress` tells how many blocks were run. */
static bool run_stage(stage_run *self, size_t *lost, hb_error *error)
{
    if (!hb_plan_has_rounds(self->plan)) {
        return true;
    }
    self->workers = (hb_workers){.sweep = self->sweep, .progress = &self->progress};
    const int lock = hb_store_lock_rounds(self->sweep->folder);
    const bool done = hb_arena_run(run_in_arena, &self, error);
    hb_store_unlock(lock);
    cJSON_Delete(self->timed.records);
    *lost += self->workers.lost;
    return done;
}

static bool confirm_compared(const hb_sweep *sweep, const hb_plan *plan, size_t *lost,
                             hb_error *error)
{
    for (int i = 0; i < MOST_CONFIRMATIONS; i++) {
        stage_run self = {sweep, plan, &hb_stage_confirm, .form_groups = group_by_conclusion};
        if (!run_stage(&self, lost, error)) {
            return false;
        }
        if (self.progress.done == 0) {
            break;
        }
    }
    return true;
}

bool hb_sweep_run(const hb_sweep *sweep, const hb_plan *plan, hb_confirming confirming,
                  hb_sweep_tally *tally, hb_error *error)
{
    stage_run survey = {sweep, plan, &hb_stage_survey, .form_groups = group_by_experiment};
    if (!hb_sweep_run_alone(sweep, plan, tally, error) ||
        !run_stage(&survey, &tally->lost, error)) {
        return false;
    }
    if (confirming == HB_CONFIRM_COMPARED) {
        return confirm_compared(sweep, plan, &tally->lost, error);
    }
    stage_run all = {sweep, plan, &hb_stage_confirm, .form_groups = group_by_experiment};
    return confirming == HB_CONFIRM_NONE || run_stage(&all, &tally->lost, error);
}
