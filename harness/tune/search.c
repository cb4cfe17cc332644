#include "harness/tune/search.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "harness/system/progress.h"
#include "harness/tune/settings.h"
#include "harness/tune/winner.h"

enum {
    MOST_CONFIRMATIONS = 5,
    MOST_FINALISTS = 5,

    LEAST_BUDGET = 5,
    MOST_BUDGET = 40,
};

typedef struct {
    hb_scenario *scenario;
    const hb_entry *entry;
    hb_explorer explorer;
    size_t budget, searched, confirming;
    hb_tuned *result;
} search;

/* A fifth of the grid, with room for a confirmation. */
static size_t budget_for(const hb_tuning *tuning, size_t settings)
{
    const double share = floor((double)settings / 5) - HB_CONFIRMING_SEEDS;
    return tuning->most_trials ? tuning->most_trials
                               : (size_t)fmin(fmax(share, LEAST_BUDGET), MOST_BUDGET);
}

static void put_figures(const search *self, const cJSON *record, hb_buffer *line)
{
    const hb_targets *targets = &self->scenario->tuning->targets;
    hb_buffer_printf(line, "recall %.4f, ", hb_record_metric(record, "recall"));
    for (const hb_target *at = targets->of; at < targets->of + targets->count; at++) {
        hb_buffer_printf(line, "%s %.4g, ", at->metric, hb_record_metric(record, at->metric));
    }
    const double seconds = hb_record_metric(record, hb_scenario_time(self->scenario));
    if (hb_scenario_is_search(self->scenario)) {
        hb_buffer_printf(line, "%.0f queries/s", 1 / seconds);
    } else {
        hb_buffer_printf(line, "%.3g s", seconds);
    }
}

static void say_trial(const search *self, const char *purpose, const cJSON *record)
{
    hb_buffer line = {0};
    hb_json_print(&line, hb_json_get(record, "params"));
    hb_buffer_puts(&line, ": ");
    if (hb_json_get(record, "metrics.recall")) {
        put_figures(self, record, &line);
    } else {
        hb_buffer_puts(&line, hb_json_text(record, "message", "no recall"));
    }
    hb_say("%s %s %s", purpose, self->entry->label, hb_buffer_text(&line));
    hb_buffer_free(&line);
}

static bool take_record(search *self, const cJSON *record, hb_half half, hb_error *error)
{
    const bool is_searching = half == HB_HALF_SEARCHED;
    ++*(is_searching ? &self->searched : &self->confirming);
    self->scenario->tuning->failures += strcmp(hb_json_text(record, "status", ""), "failed") == 0;
    say_trial(self, is_searching ? "trying" : "confirming", record);
    const char *message = hb_json_text(record, "message", NULL);
    if (message) {
        free(self->result->message);
        self->result->message = strdup(message);
        return true;
    }
    return hb_json_get(record, "metrics.recall") ||
           hb_fail_input(
               error,
               hb_scenario_is_search(self->scenario)
                   ? "no query in one half has a true neighbour, so there is no recall to tune "
                     "for; ask more queries, or widen the search"
                   : "no two items are near each other, so there is no recall to tune for; widen "
                     "the search");
}

/* The setting's records, for the caller to delete. */
static cJSON *try_setting(search *self, const hb_grid_setting *setting, hb_half half,
                          hb_error *error)
{
    const hb_tuned_choice choice = {self->entry->algorithm, setting->params};
    cJSON *lists = hb_scenario_run(self->scenario, &choice, 1, half, false, error);
    cJSON *records = cJSON_DetachItemFromArray(lists, 0);
    cJSON_Delete(lists);
    for (const cJSON *record = records ? records->child : NULL; record; record = record->next) {
        if (!take_record(self, record, half, error)) {
            cJSON_Delete(records);
            return NULL;
        }
    }
    return records;
}

/* NaN unless every record has the metric. */
static double mean_of(const cJSON *records, const char *metric)
{
    double sum = 0;
    for (const cJSON *record = records->child; record; record = record->next) {
        sum += hb_record_metric(record, metric);
    }
    return sum / cJSON_GetArraySize(records);
}

/* Sets `values`, and tells whether they keep every floor and cap. */
static bool keeps_targets(const search *self, const cJSON *records, double *values)
{
    const hb_targets *targets = &self->scenario->tuning->targets;
    for (size_t i = 0; i < targets->count; i++) {
        values[i] = mean_of(records, targets->of[i].metric);
    }
    return hb_targets_are_kept(targets, values);
}

/* If a setting is too large, so are all whose estimate is no smaller. */
static void rule_out_from(hb_explorer *explorer, hb_grid_setting *setting)
{
    setting->is_ruled_out = true;
    for (size_t i = 0; i < explorer->count; i++) {
        hb_grid_setting *other = &explorer->settings[i];
        other->is_ruled_out |=
            !other->is_tried && other->estimated_bytes >= setting->estimated_bytes;
    }
}

static bool is_too_large(const search *self, const cJSON *record)
{
    return hb_json_number(record, "metrics.index_bytes", 0) >
               self->scenario->tuning->memory_bytes ||
           strcmp(hb_json_text(record, "status", ""), "out_of_memory") == 0;
}

/* The geometric mean of the repetitions. Other work on the machine adds to wall time, and further
 * threads add to CPU time, so each counts by the lesser. */
static double undisturbed_seconds(const cJSON *record, const char *metric)
{
    const cJSON *timing = hb_json_get(
        record,
        hb_path_format("timings.%.*s", (int)(strlen(metric) - strlen("_seconds")), metric).text);
    const cJSON *cpu = hb_json_get(timing, "cpu_seconds");
    const cJSON *wall = NULL;
    double logs = 0;
    int count = 0;
    cJSON_ArrayForEach (wall, hb_json_get(timing, "wall_seconds")) {
        const double on_cpu = cJSON_GetNumberValue(cJSON_GetArrayItem(cpu, count++));
        logs += log(on_cpu > 0 ? fmin(wall->valuedouble, on_cpu) : wall->valuedouble);
    }
    return count > 0 ? exp(logs / count) : NAN;
}

/* "Nothing reaches the target" is a strong claim, and gets twice the trials. */
static bool has_trials_left(search *self)
{
    const bool may_overrun =
        !self->scenario->tuning->most_trials && !hb_explorer_best(&self->explorer);
    return self->searched < (may_overrun ? 2 : 1) * self->budget;
}

static bool explore(search *self, hb_error *error)
{
    hb_grid_setting *setting = NULL;
    while (has_trials_left(self) && (setting = hb_explorer_next(&self->explorer))) {
        cJSON *records = try_setting(self, setting, HB_HALF_SEARCHED, error);
        if (!records) {
            return false;
        }
        double targeted[HB_MAX_TARGETS];
        setting->is_tried = true;
        setting->is_off_target = !keeps_targets(self, records, targeted);
        setting->slack = hb_targets_slack(&self->scenario->tuning->targets, targeted);
        setting->recall = mean_of(records, "recall");
        setting->seconds = undisturbed_seconds(records->child, hb_scenario_time(self->scenario));
        if (is_too_large(self, records->child)) {
            rule_out_from(&self->explorer, setting);
        }
        cJSON_Delete(records);
    }
    return true;
}

/* The search timed each setting alone, so the few fastest are timed again in the same rounds.
 * `best` becomes NULL if no setting reached the targets. */
static bool pick(search *self, hb_grid_setting **best, hb_error *error)
{
    hb_grid_setting *finalists[MOST_FINALISTS] = {0};
    hb_tuned_choice choices[MOST_FINALISTS];
    const size_t count = hb_explorer_finalists(&self->explorer, finalists, MOST_FINALISTS);
    for (size_t i = 0; i < count; i++) {
        choices[i] = (hb_tuned_choice){self->entry->algorithm, finalists[i]->params};
    }
    size_t fastest = 0;
    const bool done =
        count < 2 || hb_tune_pick_fastest(self->scenario, choices, count, &fastest, error);
    *best = finalists[fastest];
    return done;
}

static void adopt(hb_tuned *result, const hb_grid_setting *setting)
{
    cJSON_Delete(result->params);
    result->params = cJSON_Duplicate(setting->params, true);
}

static bool confirm(search *self, hb_grid_setting *setting, hb_error *error)
{
    const hb_tuning *tuning = self->scenario->tuning;
    hb_tuned *result = self->result;
    cJSON *records = try_setting(self, setting, HB_HALF_UNSEEN, error);
    if (!records) {
        return false;
    }
    adopt(result, setting);
    result->recall = mean_of(records, "recall");
    result->seconds = hb_estimate_exact(mean_of(records, hb_scenario_time(self->scenario)));
    result->build_seconds = mean_of(records, "build_seconds");
    result->index_bytes = mean_of(records, "index_bytes");
    setting->is_ruled_out = !keeps_targets(self, records, result->targeted) ||
                            !(result->recall >= tuning->recall) ||
                            result->index_bytes > tuning->memory_bytes;
    result->outcome = setting->is_ruled_out ? HB_TUNED_UNCONFIRMED : HB_TUNED_REACHED;
    if (result->recall < tuning->recall) {
        /* The searched half overstated its recall, and is taken to overstate the others' as much.
         */
        self->explorer.target =
            fmin(fmax(tuning->recall + setting->recall - result->recall, self->explorer.target), 1);
    }
    cJSON_Delete(records);
    return true;
}

/* Says how near the search came, where nothing was there to confirm. A setting that keeps the
 * floors and caps is nearer than any that does not. */
static void describe_nearest(search *self)
{
    hb_picker on_target = {.goal = INFINITY};
    hb_picker off_target = on_target;
    bool is_any_too_large = false;
    for (size_t i = 0; i < self->explorer.count; i++) {
        const hb_grid_setting *setting = &self->explorer.settings[i];
        is_any_too_large |= setting->is_ruled_out;
        if (setting->is_tried && !setting->is_ruled_out && !isnan(setting->recall)) {
            hb_picker_offer(setting->is_off_target ? &off_target : &on_target, i, setting->recall,
                            0);
        }
    }
    hb_tuned *result = self->result;
    if (on_target.offered + off_target.offered == 0) {
        result->outcome =
            is_any_too_large && !result->message ? HB_TUNED_TOO_LARGE : HB_TUNED_FAILED;
        return;
    }
    const hb_grid_setting *nearest =
        &self->explorer.settings[on_target.offered > 0 ? on_target.place : off_target.place];
    result->outcome = nearest->is_off_target ? HB_TUNED_OFF_TARGET : HB_TUNED_SHORT;
    adopt(result, nearest);
    result->recall = nearest->recall;
    result->seconds = hb_estimate_exact(nearest->seconds);
}

static bool search_and_confirm(search *self, hb_error *error)
{
    for (int attempt = 0; attempt < MOST_CONFIRMATIONS; attempt++) {
        hb_grid_setting *best = NULL;
        if (!explore(self, error) || !pick(self, &best, error)) {
            return false;
        }
        if (!best) {
            break;
        }
        if (!confirm(self, best, error)) {
            return false;
        }
        if (!best->is_ruled_out) {
            return true;
        }
    }
    if (self->confirming == 0) {
        describe_nearest(self);
    }
    return true;
}

bool hb_tune_algorithm(hb_scenario *scenario, const hb_entry *entry, hb_tuned *result,
                       hb_error *error)
{
    search *self = calloc(1, sizeof *self);
    if (!self) {
        return hb_fail_memory(error);
    }
    self->result = result;
    self->scenario = scenario;
    self->entry = entry;
    self->explorer.target = scenario->tuning->recall;
    bool done = hb_explorer_fill(&self->explorer, scenario, entry, error);
    self->budget = budget_for(scenario->tuning, self->explorer.count);
    done = done && search_and_confirm(self, error);
    result->settings = self->explorer.count;
    result->trials = self->searched + self->confirming;
    hb_explorer_free(&self->explorer);
    free(self);
    return done;
}
