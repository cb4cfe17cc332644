#include "plots/report/compare.h"

#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/text.h"
#include "plots/report/contents.h"
#include "plots/report/outputs/outputs.h"

enum { MAX_EXAMPLES = 5, FEW_FIGURES = 40 };

typedef struct {
    hb_arena *arena;
    const hb_two_runs *asked;
    const hb_run_changes *changes;
    hb_table *all, *changed;
    hb_buffer text;
} telling;

/* `cells` are the figure's name, both values and the change. */
static void add_row(telling *state, const char *setting, const char *const cells[4],
                    hb_change_verdict verdict)
{
    static const char *const words[] = {[HB_SAME] = "same",
                                        [HB_WITHIN_NOISE] = "within noise",
                                        [HB_NOISE_UNKNOWN] = "cannot tell",
                                        [HB_IMPROVEMENT] = "improvement",
                                        [HB_REGRESSION] = "REGRESSION"};
    const bool has_changed = verdict == HB_IMPROVEMENT || verdict == HB_REGRESSION;
    for (int copy = 0; copy <= has_changed; copy++) {
        hb_table *table = copy ? state->changed : state->all;
        hb_table_add_text(table, setting);
        for (size_t i = 0; i < 4; i++) {
            hb_table_add(table, (hb_cell){cells[i], .numeric = i > 0});
        }
        hb_table_add_text(table, words[verdict]);
    }
}

static void add_figure(telling *state, const char *setting, const hb_change *change)
{
    hb_arena *arena = state->arena;
    const double step = change->after - change->before;
    const char *unit = hb_field_unit(NULL, change->of->metric);
    const char *amount = step == 0              ? "0"
                         : change->of->is_share ? hb_arena_printf(arena, "%+.3f", step)
                         : change->before > 0
                             ? hb_arena_printf(arena, "%+.1f%%", 100 * step / change->before)
                             : hb_arena_printf(arena, "%+g", step);
    add_row(state, setting,
            (const char *[]){change->of->metric, hb_format_number(arena, change->before, unit),
                             hb_format_number(arena, change->after, unit), amount},
            change->verdict);
}

static void add_status(telling *state, const char *setting, const hb_status_change *change)
{
    const hb_trial_pair trial = change->trial;
    add_row(state, setting,
            (const char *[]){
                hb_arena_printf(state->arena, "seed %.0f", hb_json_number(trial.after, "seed", 0)),
                hb_json_text(trial.before, "status", ""), hb_json_text(trial.after, "status", ""),
                ""},
            change->verdict);
}

typedef struct {
    const hb_setting_change *change;
    const char *name;
} named_setting;

static int by_name(const void *left, const void *right)
{
    return strverscmp(((const named_setting *)left)->name, ((const named_setting *)right)->name);
}

static void fill_tables(telling *state)
{
    hb_arena *arena = state->arena;
    const size_t count = state->changes->setting_count;
    named_setting *settings = hb_arena_array(arena, count, sizeof *settings);
    for (size_t i = 0; i < count; i++) {
        const hb_setting_change *change = &state->changes->settings[i];
        settings[i] = (named_setting){
            change, hb_join(arena, hb_setting_name(change->setting), " on ", change->case_name)};
    }
    qsort(settings, count, sizeof *settings, by_name);
    for (const named_setting *setting = settings; setting < settings + count; setting++) {
        for (size_t i = 0; i < setting->change->status_count; i++) {
            add_status(state, setting->name, &setting->change->statuses[i]);
        }
        for (size_t i = 0; i < setting->change->figure_count; i++) {
            add_figure(state, setting->name, &setting->change->figures[i]);
        }
    }
}

HB_PRINTF(2, 3) static void say(telling *state, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    hb_put_plain(&state->text, hb_arena_vprintf(state->arena, format, arguments));
    va_end(arguments);
    hb_buffer_puts(&state->text, "\n");
}

static void list_unmatched(telling *state, const char *run, hb_trials trials)
{
    hb_arena *arena = state->arena;
    if (trials.count > 0) {
        say(state, "%s only in %s, and not compared%s:", hb_counted(arena, trials.count, "trial"),
            run, trials.count > MAX_EXAMPLES ? ", such as" : "");
    }
    for (size_t i = 0; i < trials.count && i < MAX_EXAMPLES; i++) {
        const cJSON *record = trials.records[i];
        const char *params = hb_record_describe_params(arena, record);
        say(state, "  %s on %s (content %.8s), seed %.0f",
            hb_join(arena, hb_json_text(record, "algorithm", ""), ", ", params),
            hb_json_text(record, "dataset.name", "?"), hb_json_text(record, "dataset.hash", "?"),
            hb_json_number(record, "seed", 0));
    }
}

static void conclude(telling *state)
{
    hb_arena *arena = state->arena;
    const hb_two_runs *asked = state->asked;
    const size_t *tally = state->changes->tally;
    const hb_trial_pair moved = state->changes->moved;
    if (moved.before) {
        say(state,
            "Warning: the machines differ, so a change in time may be the hardware's. %s: %s. %s: "
            "%s.",
            asked->before.name, hb_record_hardware(arena, moved.before), asked->after.name,
            hb_record_hardware(arena, moved.after));
    }
    if (tally[HB_NOISE_UNKNOWN] > 0) {
        say(state,
            "For %s there is one measurement on each side, which says nothing of the noise. Use "
            "more repetitions or seeds.",
            hb_counted(arena, tally[HB_NOISE_UNKNOWN], "timing"));
    }
    const char *noise =
        tally[HB_WITHIN_NOISE]
            ? hb_arena_printf(arena, "; %s within the noise",
                              hb_counted(arena, tally[HB_WITHIN_NOISE], "other difference"))
            : "";
    say(state, "From %s to %s, over %s: %s and %s%s.", asked->before.name, asked->after.name,
        hb_counted(arena, state->changes->matching, "matching trial"),
        tally[HB_REGRESSION] ? hb_counted(arena, tally[HB_REGRESSION], "regression")
                             : "no regression",
        tally[HB_IMPROVEMENT] ? hb_counted(arena, tally[HB_IMPROVEMENT], "improvement")
                              : "no improvement",
        noise);
}

const char *hb_changes_tell(hb_arena *arena, const hb_two_runs *asked,
                            const hb_run_changes *changes, bool show_all)
{
    static const char *const columns[] = {"setting", "figure",  "before", "after",
                                          "change",  "verdict", NULL};
    telling state = {.arena = arena,
                     .asked = asked,
                     .changes = changes,
                     .all = hb_table_create(arena, "", columns),
                     .changed = hb_table_create(arena, "", columns)};
    fill_tables(&state);
    show_all |= hb_table_rows(state.all) <= FEW_FIGURES;
    hb_write_terminal_table(&state.text, arena, show_all ? state.all : state.changed);
    if (!show_all) {
        say(&state, "%zu figures show no real change; --all lists them.",
            hb_table_rows(state.all) - hb_table_rows(state.changed));
    }
    list_unmatched(&state, asked->before.name, changes->only_before);
    list_unmatched(&state, asked->after.name, changes->only_after);
    if (changes->matching > 0) {
        conclude(&state);
    }
    return hb_arena_take(arena, &state.text);
}
