#include "harness/rounds/stages.h"

#include "analysis/timing/timings.h"
#include "harness/rounds/block.h"
#include "harness/rounds/figures.h"
#include "harness/store/results.h"
#include "harness/store/store.h"
#include "harness/system/machine.h"
#include "plots/report/report.h"

/* The rest is for the supervisor, and for what a trial's peak does not show. */
#define USABLE_MEMORY_SHARE 0.8

/* Confirming may change a conclusion, and the next one may compare other settings. */
enum { MOST_CONFIRMATIONS = 4 };

typedef struct stage_run stage_run;
struct stage_run {
    const hb_sweep *sweep;
    const hb_plan *plan;
    const hb_stage *stage;
    bool (*form_heats)(stage_run *self, hb_error *error);
    hb_roster roster;
    hb_heats heats;
    hb_crew crew;
    hb_progress progress;
};

static bool heats_by_experiment(stage_run *self, hb_error *error)
{
    (void)error;
    hb_arena *arena = self->roster.arena;
    size_t experiment_count = 0;
    const hb_experiment **experiments = hb_experiments_gather(
        arena, self->roster.records, self->plan->experiments, &experiment_count);
    for (size_t i = 0; i < experiment_count; i++) {
        hb_lineup *lineups = NULL;
        size_t count = 0;
        for (size_t at = 0; at < experiments[i]->setting_count; at++) {
            const hb_lineup lineup =
                hb_roster_lineup(&self->roster, experiments[i]->settings[at], NULL);
            if (lineup.works) {
                HB_PUSH(arena, lineups, count, lineup);
            }
        }
        hb_heats_add_all(&self->heats, lineups, count);
    }
    return true;
}

static void add_compared(stage_run *self, const hb_evidence *evidence)
{
    size_t count = 0;
    const hb_timed_pair *pairs =
        evidence->experiment_count > 0
            ? hb_timings_compared(evidence->experiments[0]->timings, &count)
            : NULL;
    for (size_t i = 0; i < count; i++) {
        hb_lineup pair[] = {hb_roster_lineup(&self->roster, pairs[i].a, pairs[i].timing),
                            hb_roster_lineup(&self->roster, pairs[i].b, pairs[i].timing)};
        /* A pair that has its blocks must not get more for sharing a heat with one that has not. */
        if (pair[0].works && pair[1].works &&
            hb_schedule_make(self->roster.arena, self->stage, &(hb_heat){pair, 2}, 1).count > 0) {
            hb_heats_add_pair(&self->heats, pair[0], pair[1]);
        }
    }
}

static bool heats_by_conclusion(stage_run *self, hb_error *error)
{
    hb_results results;
    const bool done = hb_results_open(&results, self->sweep->folder, error);
    if (done) {
        hb_evidence evidence = {.arena = self->roster.arena, .glossary = results.glossary};
        evidence.experiments = hb_experiments_gather(
            evidence.arena, results.records, results.experiments, &evidence.experiment_count);
        hb_report_conclude(&evidence);
        add_compared(self, &evidence);
    }
    hb_results_close(&results);
    return done;
}

static void run_schedule(stage_run *self, const hb_schedule *schedule)
{
    self->progress = hb_progress_start(schedule->count, (double)schedule->count);
    self->progress.is_hidden = self->sweep->is_quiet;
    hb_progress_step(&self->progress, !self->stage->is_confirming
                                          ? "timing the settings against each other"
                                          : "timing again those that are compared");
    for (size_t i = 0; i < schedule->count && !self->crew.has_failed; i++) {
        hb_block_run(&self->crew, schedule, &schedule->blocks[i]);
        hb_progress_advance(&self->progress, 1);
    }
}

static bool run_in_arena(hb_arena *arena, const void *argument, hb_error *error)
{
    stage_run *self = *(stage_run *const *)argument;
    self->roster.arena = self->crew.arena = arena;
    self->heats =
        (hb_heats){.arena = arena, .room_bytes = USABLE_MEMORY_SHARE * hb_available_bytes()};
    hb_roster_read(&self->roster, self->sweep, self->plan);
    if (self->roster.awaited > 0) {
        hb_say_once("note: other shards have trials left. The last to finish times all settings "
                    "against each other; so does a run without --shard on the joined folders.");
        return true;
    }
    if (self->roster.ids.count < 2) {
        return true;
    }
    if (!self->form_heats(self, error)) {
        return false;
    }
    const hb_schedule schedule =
        hb_schedule_make(arena, self->stage, self->heats.heats, self->heats.count);
    if (schedule.count > 0) {
        run_schedule(self, &schedule);
    }
    hb_crew_dismiss(&self->crew);
    hb_progress_end();
    if (self->crew.has_failed) {
        *error = self->crew.error;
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
    self->crew = (hb_crew){.sweep = self->sweep, .progress = &self->progress};
    const int lock = hb_store_lock_rounds(self->sweep->folder);
    const bool done = hb_arena_run(run_in_arena, &self, error);
    hb_store_unlock(lock);
    cJSON_Delete(self->roster.records);
    *lost += self->crew.lost;
    return done;
}

static bool confirm_compared(const hb_sweep *sweep, const hb_plan *plan, size_t *lost,
                             hb_error *error)
{
    for (int i = 0; i < MOST_CONFIRMATIONS; i++) {
        stage_run self = {sweep, plan, &hb_stage_confirm, .form_heats = heats_by_conclusion};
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
    stage_run survey = {sweep, plan, &hb_stage_survey, .form_heats = heats_by_experiment};
    if (!hb_sweep_run_alone(sweep, plan, tally, error) ||
        !run_stage(&survey, &tally->lost, error)) {
        return false;
    }
    if (confirming == HB_CONFIRM_COMPARED) {
        return confirm_compared(sweep, plan, &tally->lost, error);
    }
    stage_run all = {sweep, plan, &hb_stage_confirm, .form_heats = heats_by_experiment};
    return confirming == HB_CONFIRM_NONE || run_stage(&all, &tally->lost, error);
}
