#include "harness/tune/search.h"

#include <math.h>

#include "harness/supervisor/progress.h"
#include "harness/tune/settings.h"

enum {
    CONFIRMING_SEEDS = 3,
    MOST_CONFIRMATIONS = 3,

    LEAST_BUDGET = 5,
    MOST_BUDGET = 40,
};

typedef struct {
    hb_scenario *scenario;
    const hb_entry *entry;
    hb_explorer explorer;
    size_t budget, searched, confirming;
    double next_seed;
    hb_tuned *result;
} search;

/* A fifth of the grid, with room for a confirmation. */
static size_t budget_for(const hb_tuning *tuning, size_t settings)
{
    const double share = floor((double)settings / 5) - CONFIRMING_SEEDS;
    return tuning->most_trials ? tuning->most_trials
                               : (size_t)fmin(fmax(share, LEAST_BUDGET), MOST_BUDGET);
}

static double first_unseen_seed(const hb_grid_axis *seeds)
{
    double greatest = 0;
    for (size_t i = 0; i < seeds->count; i++) {
        greatest = fmax(greatest, seeds->values[i]->valuedouble);
    }
    return fmod(greatest, 0x1p52) + 1;
}

static void say_trial(const search *self, const char *purpose, const cJSON *record)
{
    hb_buffer params = {0};
    hb_json_print(&params, hb_json_get(record, "params"));
    const cJSON *metrics = hb_json_get(record, "metrics");
    if (hb_json_get(metrics, "recall")) {
        hb_say("%s %s %s: recall %.4f, %.0f queries/s", purpose, self->entry->label,
               hb_buffer_text(&params), hb_json_number(metrics, "recall", NAN),
               hb_json_number(metrics, "qps", NAN));
    } else {
        hb_say("%s %s %s: %s", purpose, self->entry->label, hb_buffer_text(&params),
               hb_json_text(record, "message", "no recall"));
    }
    hb_buffer_free(&params);
}

static void replace_text(char **kept, const char *text)
{
    if (text) {
        free(*kept);
        *kept = strdup(text);
    }
}

static cJSON *try_setting(search *self, const hb_setting *setting, hb_half half, hb_error *error)
{
    const bool is_searching = half == HB_HALF_SEARCHED;
    const double seed =
        is_searching ? self->scenario->experiment->seeds.values[0]->valuedouble : self->next_seed++;
    ++*(is_searching ? &self->searched : &self->confirming);
    cJSON *record =
        hb_scenario_try(self->scenario, self->entry->algorithm, setting->params, half, seed, error);
    if (!record) {
        return NULL;
    }
    say_trial(self, is_searching ? "trying" : "confirming", record);
    if (hb_json_get(record, "message")) {
        replace_text(&self->result->message, hb_json_text(record, "message", NULL));
    } else if (!hb_json_get(record, "metrics.recall")) {
        hb_error_set(error, HB_ERROR_INPUT,
                     "no query in one half has a true neighbour, so there is no recall to tune "
                     "for; ask more queries, or widen the search");
        cJSON_Delete(record);
        return NULL;
    }
    return record;
}

/* A setting that is too large or too slow to build speaks for all larger ones. */
static void rule_out_from(hb_explorer *explorer, hb_setting *setting)
{
    setting->is_ruled_out = true;
    for (size_t i = 0; i < explorer->count; i++) {
        hb_setting *other = &explorer->settings[i];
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
static double undisturbed_seconds(const cJSON *record)
{
    const cJSON *cpu = hb_json_get(record, "timings.query.cpu_seconds");
    const cJSON *wall = NULL;
    double logs = 0;
    int count = 0;
    cJSON_ArrayForEach (wall, hb_json_get(record, "timings.query.wall_seconds")) {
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
    hb_setting *setting = NULL;
    while (has_trials_left(self) && (setting = hb_explorer_next(&self->explorer))) {
        cJSON *record = try_setting(self, setting, HB_HALF_SEARCHED, error);
        if (!record) {
            return false;
        }
        setting->is_tried = true;
        setting->recall = hb_json_number(record, "metrics.recall", NAN);
        setting->query_seconds = undisturbed_seconds(record);
        if (is_too_large(self, record)) {
            rule_out_from(&self->explorer, setting);
        }
        cJSON_Delete(record);
    }
    return true;
}

static double mean_of(const cJSON *records, const char *metric)
{
    double sum = 0;
    for (const cJSON *record = records->child; record; record = record->next) {
        sum += hb_json_number(hb_json_get(record, "metrics"), metric, NAN);
    }
    return sum / cJSON_GetArraySize(records);
}

static void adopt(hb_tuned *result, const hb_setting *setting)
{
    cJSON_Delete(result->params);
    result->params = cJSON_Duplicate(setting->params, true);
}

/* Means over the records, and the range of all their query timings. */
static void describe(hb_tuned *result, const hb_setting *setting, const cJSON *records)
{
    adopt(result, setting);
    result->recall = mean_of(records, "recall");
    result->query_seconds = mean_of(records, "query_seconds");
    result->build_seconds = mean_of(records, "build_seconds");
    result->index_bytes = mean_of(records, "index_bytes");
    double *range = result->query_seconds_range;
    range[0] = range[1] = NAN;
    for (const cJSON *record = records->child; record; record = record->next) {
        const cJSON *seconds = NULL;
        cJSON_ArrayForEach (seconds, hb_json_get(record, "timings.query.wall_seconds")) {
            range[0] = fmin(range[0], seconds->valuedouble);
            range[1] = fmax(range[1], seconds->valuedouble);
        }
        replace_text(&result->warning,
                     cJSON_GetStringValue(cJSON_GetArrayItem(hb_json_get(record, "warnings"), 0)));
    }
}

static bool confirm(search *self, hb_setting *setting, hb_error *error)
{
    const hb_tuning *tuning = self->scenario->tuning;
    const int seeds = self->entry->algorithm->guarantees & HB_EXACT ? 1 : CONFIRMING_SEEDS;
    cJSON *records = cJSON_CreateArray();
    bool done = true;
    for (int i = 0; done && i < seeds; i++) {
        cJSON *record = try_setting(self, setting, HB_HALF_UNSEEN, error);
        done = cJSON_AddItemToArray(records, record);
    }
    if (done) {
        describe(self->result, setting, records);
        const double recall = self->result->recall;
        setting->is_ruled_out =
            !(recall >= tuning->recall) || self->result->index_bytes > tuning->memory_bytes;
        self->result->outcome = setting->is_ruled_out ? HB_TUNED_UNCONFIRMED : HB_TUNED_REACHED;
        if (recall < tuning->recall) {
            /* The searched half has flattered it, and is taken to flatter the others as much. */
            self->explorer.target = fmin(tuning->recall + setting->recall - recall, 1);
        }
    }
    cJSON_Delete(records);
    return done;
}

/* Says how near the search came, where nothing was there to confirm. */
static void describe_nearest(search *self)
{
    const hb_setting *nearest = NULL;
    bool is_any_too_large = false;
    for (size_t i = 0; i < self->explorer.count; i++) {
        const hb_setting *setting = &self->explorer.settings[i];
        is_any_too_large |= setting->is_ruled_out;
        if (setting->is_tried && !setting->is_ruled_out &&
            setting->recall > (nearest ? nearest->recall : -1)) {
            nearest = setting;
        }
    }
    hb_tuned *result = self->result;
    result->outcome = nearest                                ? HB_TUNED_SHORT
                      : is_any_too_large && !result->message ? HB_TUNED_TOO_LARGE
                                                             : HB_TUNED_FAILED;
    if (nearest) {
        adopt(result, nearest);
        result->recall = nearest->recall;
        result->query_seconds = nearest->query_seconds;
    }
}

static bool search_and_confirm(search *self, hb_error *error)
{
    for (int attempt = 0; attempt < MOST_CONFIRMATIONS; attempt++) {
        if (!explore(self, error)) {
            return false;
        }
        hb_setting *best = hb_explorer_best(&self->explorer);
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
    self->next_seed = first_unseen_seed(&scenario->experiment->seeds);
    bool done = hb_settings_list(&self->explorer, scenario, entry, error);
    self->budget = budget_for(scenario->tuning, self->explorer.count);
    done = done && search_and_confirm(self, error);
    result->settings = self->explorer.count;
    result->trials = self->searched + self->confirming;
    hb_settings_free(&self->explorer);
    free(self);
    return done;
}
