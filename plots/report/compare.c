#include "plots/report/compare.h"

#include <math.h>

#include "analysis/change.h"
#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/text.h"
#include "plots/report/contents.h"
#include "plots/report/outputs/outputs.h"

enum { MAX_EXAMPLES = 5, FEW_FIGURES = 40 };

typedef struct {
    const char *metric;
    const char *timing; /* for a time, its name in the record */
    bool is_share;
    bool higher_is_better;
} figure;

static const figure figures[] = {
    {"recall", .is_share = true, .higher_is_better = true},
    {"error_rate", .is_share = true},
    {"identity", .is_share = true, .higher_is_better = true},
    {.metric = "failures"},
    {"query_seconds", .timing = "query"},
    {"build_seconds", .timing = "build"},
    {.metric = "index_bytes"},
};

typedef struct {
    hb_keys ids;
    const cJSON **records;
} trial_index;

typedef struct {
    const hb_comparison *asked;
    hb_arena *arena;
    trial_index before, after;
    hb_table *all, *changed;
    size_t settings;
    size_t regressions, improvements, noisy, timed_once;
    hb_buffer text;
} comparing;

static trial_index index_trials(hb_arena *arena, const cJSON *records)
{
    trial_index index = {.records = hb_arena_array(arena, (size_t)cJSON_GetArraySize(records),
                                                   sizeof *index.records)};
    const cJSON *record;
    cJSON_ArrayForEach (record, records) {
        index.records[hb_keys_add(arena, &index.ids, hb_json_text(record, "id", ""))] = record;
    }
    return index;
}

static const cJSON *counterpart(const trial_index *index, const cJSON *record)
{
    const size_t at = hb_keys_find(&index->ids, hb_json_text(record, "id", ""));
    return at == HB_NO_KEY ? NULL : index->records[at];
}

static cJSON *json_node(hb_arena *arena, cJSON *parent, const char *key, int type, const char *text)
{
    cJSON *node = hb_arena_array(arena, 1, sizeof *node);
    *node = (cJSON){.type = type, .string = (char *)key, .valuestring = (char *)text};
    cJSON_AddItemToArray(parent, node);
    return node;
}

/* The run's trials as settings, in one experiment for each that the records name. */
static const hb_experiment **gather_run(hb_arena *arena, const cJSON *records, size_t *count)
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
    return hb_experiments_gather(arena, records, experiments, count);
}

/* `figure_cells` are the figure's name, both values, the change and the verdict. */
static void add_row(comparing *state, const char *setting, const char *const figure_cells[5],
                    bool changed)
{
    for (int copy = 0; copy <= changed; copy++) {
        hb_table *table = copy ? state->changed : state->all;
        hb_table_add_text(state->arena, table, setting);
        for (size_t i = 0; i < 5; i++) {
            hb_table_add(state->arena, table,
                         (hb_cell){figure_cells[i], .numeric = i > 0 && i < 4});
        }
    }
}

static void add_change(comparing *state, const char *setting, const figure *what, hb_change change)
{
    static const char *const quiet[] = {
        [HB_UNCHANGED] = "same", [HB_NOISE] = "within noise", [HB_TIMED_ONCE] = "cannot tell"};
    hb_arena *arena = state->arena;
    const bool moved = change.movement == HB_ROSE || change.movement == HB_FELL;
    const bool better = (change.movement == HB_ROSE) == what->higher_is_better;
    state->regressions += moved && !better;
    state->improvements += moved && better;
    state->noisy += change.movement == HB_NOISE;
    state->timed_once += change.movement == HB_TIMED_ONCE;
    const double step = change.after - change.before;
    const char *unit = hb_field_unit(NULL, what->metric);
    const char *amount = step == 0        ? "0"
                         : what->is_share ? hb_arena_printf(arena, "%+.3f", step)
                         : change.before > 0
                             ? hb_arena_printf(arena, "%+.1f%%", 100 * step / change.before)
                             : hb_arena_printf(arena, "%+g", step);
    add_row(state, setting,
            (const char *[]){what->metric, hb_format_number(arena, change.before, unit),
                             hb_format_number(arena, change.after, unit), amount,
                             !moved   ? quiet[change.movement]
                             : better ? "improvement"
                                      : "REGRESSION"},
            moved);
}

static void compare_status(comparing *state, const char *setting, const cJSON *before,
                           const cJSON *after)
{
    if (before && hb_record_is_ok(before) != hb_record_is_ok(after)) {
        const bool mended = hb_record_is_ok(after);
        *(mended ? &state->improvements : &state->regressions) += 1;
        add_row(state, setting,
                (const char *[]){
                    hb_arena_printf(state->arena, "seed %.0f", hb_json_number(after, "seed", 0)),
                    hb_json_text(before, "status", ""), hb_json_text(after, "status", ""), "",
                    mended ? "improvement" : "REGRESSION"},
                true);
    }
}

static void compare_setting(comparing *state, const hb_group *group, const char *setting)
{
    hb_arena *arena = state->arena;
    const cJSON **before = hb_arena_array(arena, group->trial_count, sizeof *before);
    const cJSON **after = hb_arena_array(arena, group->trial_count, sizeof *after);
    hb_matched matched = {before, after, 0};
    for (size_t i = 0; i < group->trial_count + group->unfinished; i++) {
        const cJSON *trial = i < group->trial_count
                                 ? group->trials[i]
                                 : group->unfinished_trials[i - group->trial_count];
        const cJSON *earlier = counterpart(&state->before, trial);
        compare_status(state, setting, earlier, trial);
        if (hb_record_is_ok(earlier) && hb_record_is_ok(trial)) {
            before[matched.count] = earlier;
            after[matched.count++] = trial;
        }
    }
    const hb_comparison *asked = state->asked;
    for (const figure *what = figures; what < figures + HB_COUNT(figures); what++) {
        const hb_change change =
            what->timing
                ? hb_change_of_time(arena, matched, what->timing, asked->threshold,
                                    2 * state->settings)
                : hb_change_of_result(arena, matched, what->metric,
                                      what->is_share ? asked->recall_threshold : asked->threshold,
                                      !what->is_share);
        if (!isnan(change.before)) {
            add_change(state, setting, what, change);
        }
    }
}

typedef struct {
    const hb_group *group;
    const char *name;
} named_setting;

static int by_name(const void *left, const void *right)
{
    return strverscmp(((const named_setting *)left)->name, ((const named_setting *)right)->name);
}

static void compare_settings(comparing *state)
{
    hb_arena *arena = state->arena;
    size_t count = 0;
    const hb_experiment **experiments = gather_run(arena, state->asked->after.records, &count);
    named_setting *settings = hb_arena_array(
        arena, (size_t)cJSON_GetArraySize(state->asked->after.records), sizeof *settings);
    for (size_t e = 0; e < count; e++) {
        size_t case_count = 0;
        const hb_selection *cases = hb_experiment_cases(
            arena, experiments[e], (const char *[]){"dataset.", "task.", "threads", NULL},
            &case_count);
        for (const hb_selection *part = cases; part < cases + case_count; part++) {
            for (size_t i = 0; i < part->count; i++) {
                const char *name =
                    hb_join(arena, hb_group_name(arena, part->groups[i]), " on ", part->name);
                settings[state->settings++] = (named_setting){part->groups[i], name};
            }
        }
    }
    qsort(settings, state->settings, sizeof *settings, by_name);
    for (size_t i = 0; i < state->settings; i++) {
        compare_setting(state, settings[i].group, settings[i].name);
    }
}

static void say(comparing *state, const char *line)
{
    hb_put_plain(&state->text, line);
    hb_buffer_puts(&state->text, "\n");
}

/* Returns how many of the run's trials do match. */
static size_t list_unmatched(comparing *state, const char *name, const trial_index *run,
                             const trial_index *other)
{
    hb_arena *arena = state->arena;
    const char *examples[MAX_EXAMPLES];
    size_t count = 0;
    for (size_t i = 0; i < run->ids.count; i++) {
        const cJSON *record = run->records[i];
        if (!counterpart(other, record) && count++ < MAX_EXAMPLES) {
            const char *params = hb_group_describe_params(arena, &(hb_group){.record = record});
            examples[count - 1] = hb_arena_printf(
                arena, "  %s on %s (content %.8s), seed %.0f",
                hb_join(arena, hb_json_text(record, "algorithm", ""), ", ", params),
                hb_json_text(record, "dataset.name", "?"),
                hb_json_text(record, "dataset.hash", "?"), hb_json_number(record, "seed", 0));
        }
    }
    if (count > 0) {
        say(state, hb_arena_printf(arena, "%s only in %s, and not compared%s:",
                                   hb_counted(arena, count, "trial"), name,
                                   count > MAX_EXAMPLES ? ", such as" : ""));
    }
    for (size_t i = 0; i < count && i < MAX_EXAMPLES; i++) {
        say(state, examples[i]);
    }
    return run->ids.count - count;
}

static void warn_of_machines(comparing *state)
{
    hb_arena *arena = state->arena;
    for (size_t i = 0; i < state->after.ids.count; i++) {
        const cJSON *earlier = counterpart(&state->before, state->after.records[i]);
        const char *before = earlier ? hb_record_hardware(arena, earlier) : NULL;
        const char *after = hb_record_hardware(arena, state->after.records[i]);
        if (before && strcmp(before, after) != 0) {
            say(state, hb_arena_printf(
                           arena,
                           "Warning: the machines differ, so a change in time may be the "
                           "hardware's. %s: %s. %s: %s.",
                           state->asked->before.name, before, state->asked->after.name, after));
            return;
        }
    }
}

static void conclude(comparing *state, size_t matching)
{
    hb_arena *arena = state->arena;
    if (state->timed_once > 0) {
        say(state, hb_arena_printf(arena,
                                   "For %s there is one measurement on each side, which says "
                                   "nothing of the noise. Use more repetitions or seeds.",
                                   hb_counted(arena, state->timed_once, "timing")));
    }
    const char *noise = state->noisy
                            ? hb_arena_printf(arena, "; %s within the noise",
                                              hb_counted(arena, state->noisy, "other difference"))
                            : "";
    say(state,
        hb_arena_printf(arena, "From %s to %s, over %s: %s and %s%s.", state->asked->before.name,
                        state->asked->after.name, hb_counted(arena, matching, "matching trial"),
                        state->regressions ? hb_counted(arena, state->regressions, "regression")
                                           : "no regression",
                        state->improvements ? hb_counted(arena, state->improvements, "improvement")
                                            : "no improvement",
                        noise));
}

static bool compare(hb_arena *arena, const void *argument, hb_error *error)
{
    static const char *const columns[] = {"setting", "figure",  "before", "after",
                                          "change",  "verdict", NULL};
    const hb_comparison *asked = argument;
    comparing state = {.asked = asked,
                       .arena = arena,
                       .before = index_trials(arena, asked->before.records),
                       .after = index_trials(arena, asked->after.records),
                       .all = hb_table_create(arena, "", columns),
                       .changed = hb_table_create(arena, "", columns)};
    compare_settings(&state);
    const bool show_all = asked->show_all || hb_table_rows(state.all) <= FEW_FIGURES;
    hb_write_terminal_table(&state.text, arena, show_all ? state.all : state.changed);
    if (!show_all) {
        say(&state, hb_arena_printf(arena, "%zu figures show no real change; --all lists them.",
                                    hb_table_rows(state.all) - hb_table_rows(state.changed)));
    }
    list_unmatched(&state, asked->before.name, &state.before, &state.after);
    const size_t matching = list_unmatched(&state, asked->after.name, &state.after, &state.before);
    if (matching > 0) {
        warn_of_machines(&state);
        conclude(&state, matching);
    }
    fputs(hb_arena_take(arena, &state.text), asked->out);
    fflush(asked->out);
    *asked->regressions = state.regressions;
    return matching > 0 || hb_fail_input(error,
                                         "%s and %s have no matching trials. Trials match if their "
                                         "data, task, algorithm, parameters, seed and threads are "
                                         "equal; run one config into both folders",
                                         asked->before.name, asked->after.name);
}

bool hb_compare(const hb_comparison *comparison, hb_error *error)
{
    return hb_arena_run(compare, comparison, error);
}
