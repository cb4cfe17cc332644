#include "analysis/compare.h"

#include <math.h>

#include "analysis/records/evidence.h"
#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/keys.h"

static const hb_watched_metric figures[] = {
    {"recall", .is_share = true, .higher_is_better = true},
    {"error_rate", .is_share = true},
    {"identity", .is_share = true, .higher_is_better = true},
    {.metric = "failures"},
    {.metric = "query_seconds"},
    {.metric = "build_seconds"},
    {.metric = "index_bytes"},
};

typedef struct {
    const hb_two_runs *asked;
    hb_arena *arena;
    hb_evidence before, after;
    hb_time_test time_test;
    hb_run_changes changes;
} comparing;

static const cJSON *counterpart(const hb_evidence *run, const cJSON *record)
{
    return hb_evidence_record(run, hb_json_text(record, "id", ""));
}

static cJSON *json_node(hb_arena *arena, cJSON *parent, const char *key, int type, const char *text)
{
    cJSON *node = hb_arena_array(arena, 1, sizeof *node);
    *node = (cJSON){.type = type, .string = (char *)key, .valuestring = (char *)text};
    cJSON_AddItemToArray(parent, node);
    return node;
}

/* The run's trials as settings, in one experiment for each that the records name. */
static hb_evidence gather_run(hb_arena *arena, const cJSON *records)
{
    cJSON *experiments = json_node(arena, NULL, NULL, cJSON_Array, NULL);
    cJSON **plans = hb_arena_array(arena, (size_t)cJSON_GetArraySize(records), sizeof *plans);
    hb_keys names = {0};
    const cJSON *record;
    cJSON_ArrayForEach (record, records) {
        const char *name = hb_json_text(record, "experiment", "");
        cJSON **plan = &plans[hb_keys_add(arena, &names, name)];
        if (!*plan) {
            cJSON *experiment = json_node(arena, experiments, NULL, cJSON_Object, NULL);
            json_node(arena, experiment, "name", cJSON_String, name);
            *plan = json_node(arena, experiment, "trials", cJSON_Array, NULL);
        }
        json_node(arena, json_node(arena, *plan, NULL, cJSON_Object, NULL), "id", cJSON_String,
                  hb_json_text(record, "id", ""));
    }
    return hb_evidence_gather(arena, records, experiments, NULL);
}

/* Notes the trials that finished in just one run, and returns those that finished in both. */
static hb_matched match_trials(comparing *state, hb_setting_change *changed)
{
    hb_arena *arena = state->arena;
    const hb_setting *setting = changed->setting;
    const cJSON **before = hb_arena_array(arena, setting->trial_count, sizeof *before);
    const cJSON **after = hb_arena_array(arena, setting->trial_count, sizeof *after);
    size_t count = 0;
    for (size_t i = 0; i < setting->trial_count + setting->unfinished; i++) {
        const cJSON *trial = i < setting->trial_count
                                 ? setting->trials[i]
                                 : setting->unfinished_trials[i - setting->trial_count];
        const cJSON *earlier = counterpart(&state->before, trial);
        if (hb_record_is_ok(earlier) && hb_record_is_ok(trial)) {
            before[count] = earlier;
            after[count++] = trial;
        } else if (earlier && hb_record_is_ok(earlier) != hb_record_is_ok(trial)) {
            const hb_change_verdict verdict =
                hb_record_is_ok(trial) ? HB_IMPROVEMENT : HB_REGRESSION;
            state->changes.tally[verdict]++;
            HB_PUSH(arena, changed->statuses, changed->status_count,
                    (hb_status_change){{earlier, trial}, verdict});
        }
    }
    return (hb_matched){{before, count}, {after, count}};
}

/* `matched` holds the trials of every setting of the case, and `at` is this one's place. */
static void compare_figures(comparing *state, hb_setting_change *changed, const hb_matched *matched,
                            size_t count, size_t at)
{
    hb_arena *arena = state->arena;
    const hb_two_runs *asked = state->asked;
    for (const hb_watched_metric *what = figures; what < figures + HB_COUNT(figures); what++) {
        const hb_change change =
            hb_field_is_timing(what->metric)
                ? hb_change_of_time(arena, what, &state->time_test, matched[at], matched, count)
                : hb_change_of_result(arena, what, matched[at],
                                      what->is_share ? asked->recall_threshold : asked->threshold);
        if (!isnan(change.before)) {
            state->changes.tally[change.verdict]++;
            HB_PUSH(arena, changed->figures, changed->figure_count, change);
        }
    }
}

static void compare_case(comparing *state, const hb_selection *part)
{
    hb_arena *arena = state->arena;
    hb_setting_change *settings = hb_arena_array(arena, part->count, sizeof *settings);
    hb_matched *matched = hb_arena_array(arena, part->count, sizeof *matched);
    for (size_t i = 0; i < part->count; i++) {
        settings[i] = (hb_setting_change){.setting = part->settings[i], .case_name = part->name};
        matched[i] = match_trials(state, &settings[i]);
    }
    for (size_t i = 0; i < part->count; i++) {
        compare_figures(state, &settings[i], matched, part->count, i);
        HB_PUSH(arena, state->changes.settings, state->changes.setting_count, settings[i]);
    }
}

static void compare_settings(comparing *state)
{
    const hb_evidence *after = &state->after;
    size_t times = 0;
    for (size_t i = 0; i < HB_COUNT(figures); i++) {
        times += hb_field_is_timing(figures[i].metric);
    }
    state->time_test = (hb_time_test){state->before.timings, after->timings,
                                      state->asked->threshold, times * after->all.count};
    for (size_t e = 0; e < after->experiment_count; e++) {
        const hb_parts cases = hb_selection_cases(
            state->arena, hb_experiment_all(after->experiments[e]), HB_CASE_FIELDS, NULL);
        for (size_t i = 0; i < cases.count; i++) {
            compare_case(state, &cases.of[i]);
        }
    }
}

static hb_trials unmatched(hb_arena *arena, const hb_evidence *run, const hb_evidence *other)
{
    const cJSON **records = NULL;
    size_t count = 0;
    for (size_t i = 0; i < run->ids.count; i++) {
        if (!counterpart(other, run->records[i])) {
            HB_PUSH(arena, records, count, run->records[i]);
        }
    }
    return (hb_trials){records, count};
}

static bool is_same_hardware(const cJSON *a, const cJSON *b)
{
    static const char *const fields[] = {"environment.cpu", "environment.cores",
                                         "environment.simd"};
    bool is_same = true;
    for (size_t i = 0; i < HB_COUNT(fields); i++) {
        const cJSON *ours = hb_json_get(a, fields[i]);
        const cJSON *theirs = hb_json_get(b, fields[i]);
        is_same &= ours == theirs || cJSON_Compare(ours, theirs, true);
    }
    return is_same;
}

static hb_trial_pair first_moved(const comparing *state)
{
    for (size_t i = 0; i < state->after.ids.count; i++) {
        const cJSON *trial = state->after.records[i];
        const cJSON *earlier = counterpart(&state->before, trial);
        if (earlier && !is_same_hardware(earlier, trial)) {
            return (hb_trial_pair){earlier, trial};
        }
    }
    return (hb_trial_pair){0};
}

hb_run_changes hb_runs_compare(hb_arena *arena, const hb_two_runs *runs)
{
    comparing state = {.asked = runs,
                       .arena = arena,
                       .before = gather_run(arena, runs->before.records),
                       .after = gather_run(arena, runs->after.records)};
    hb_run_changes *changes = &state.changes;
    compare_settings(&state);
    changes->only_before = unmatched(arena, &state.before, &state.after);
    changes->only_after = unmatched(arena, &state.after, &state.before);
    changes->matching = state.after.ids.count - changes->only_after.count;
    changes->moved = first_moved(&state);
    return *changes;
}
