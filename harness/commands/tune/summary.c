#include "harness/commands/tune/summary.h"

#include <math.h>

#include "base/text.h"
#include "plots/report/outputs/outputs.h"

typedef struct {
    const hb_tuned_scenario *tuned;
    hb_arena *arena;
    hb_buffer *out;
} writer;

HB_PRINTF(2, 3) static void say(const writer *to, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    hb_put_plain(to->out, hb_arena_vprintf(to->arena, format, arguments));
    va_end(arguments);
    hb_buffer_puts(to->out, "\n");
}

/* "a=1 b=2", of the members that are a number or a word. */
static const char *settings_of(const writer *to, const cJSON *object, const char *const *left_out)
{
    hb_buffer text = {0};
    const cJSON *member = NULL;
    cJSON_ArrayForEach (member, object) {
        if (!member->child && !hb_is_listed(member->string, left_out)) {
            hb_buffer_printf(&text, "%s%s=", text.size > 0 ? " " : "", member->string);
            if (cJSON_IsString(member)) {
                hb_buffer_puts(&text, member->valuestring);
            } else {
                hb_json_print(&text, member);
            }
        }
    }
    return hb_arena_take(to->arena, &text);
}

static const char *named_setting(const writer *to, const hb_tuned *result)
{
    return hb_join(to->arena, result->label, " with ", settings_of(to, result->params, NULL));
}

/* Such as "precision ≥ 0.99 and wrongly_removed ≤ 0"; empty if there are none. */
static const char *targets_of(const writer *to)
{
    const hb_targets *targets = to->tuned->targets;
    const char *text = "";
    for (const hb_target *at = targets->of; at < targets->of + targets->count; at++) {
        text = hb_join(
            to->arena, text, " and ",
            hb_arena_printf(to->arena, "%s %s %g", at->metric, at->is_cap ? "≤" : "≥", at->limit));
    }
    return text;
}

/* What follows "recall". */
static const char *goal_of(const writer *to)
{
    return hb_join(to->arena, hb_arena_printf(to->arena, "%g", to->tuned->recall), " with ",
                   targets_of(to));
}

/* Such as "recall 0.9500, precision 0.98". */
static const char *figures_of(const writer *to, const hb_tuned *result, const char *recall)
{
    const hb_targets *targets = to->tuned->targets;
    const char *text = hb_arena_printf(to->arena, "recall %s", recall);
    for (size_t i = 0; i < targets->count; i++) {
        text = hb_arena_printf(to->arena, "%s, %s %.4g", text, targets->of[i].metric,
                               result->targeted[i]);
    }
    return text;
}

static void write_heading(const writer *to)
{
    static const char *const plain[] = {"name", "type", "generator", NULL};
    const cJSON *dataset = hb_json_get(to->tuned->scenario, "dataset");
    const cJSON *task = hb_json_get(to->tuned->scenario, "task");
    const char *fields = hb_json_get(dataset, "generator") ? settings_of(to, dataset, plain) : "";
    say(to, "Recall %s on %s, %s, %s", goal_of(to),
        hb_join(to->arena, hb_json_text(dataset, "name", ""), " ", fields),
        hb_join(to->arena, hb_json_text(task, "type", ""), " ", settings_of(to, task, plain)),
        hb_counted(to->arena, (size_t)hb_json_number(to->tuned->scenario, "threads", 1), "thread"));
}

static void write_table(const writer *to)
{
    static const char *const columns[] = {"algorithm", "outcome",    "recall", "queries/s", "build",
                                          "index",     "pays after", "trials", "setting",   NULL};
    static const char *const join_columns[] = {"algorithm", "outcome", "recall",  "time",
                                               "memory",    "trials",  "setting", NULL};
    const bool is_search = to->tuned->is_search;
    hb_table *table = hb_table_create(to->arena, "", is_search ? columns : join_columns);
    for (size_t i = 0; i < to->tuned->count; i++) {
        const hb_tuned *result = &to->tuned->results[i];
        hb_table_add_text(table, result->label);
        hb_table_add_text(table, hb_tuned_outcome_name(result->outcome));
        hb_table_add_number(table, result->recall, NULL);
        if (is_search) {
            hb_table_add_number(table, 1 / result->seconds.mean, "1/s");
            hb_table_add_number(table, result->build_seconds, "s");
            hb_table_add_number(table, result->index_bytes, "bytes");
            hb_table_add_number(table, result->break_even_queries, NULL);
        } else {
            hb_table_add_number(table, result->seconds.mean, "s");
            hb_table_add_number(table, result->index_bytes, "bytes");
        }
        hb_table_add_number(table, (double)result->trials, NULL);
        hb_table_add_text(table, settings_of(to, result->params, NULL));
    }
    hb_write_terminal_table(to->out, to->arena, table);
}

static void explain_shortfall(const writer *to, const hb_tuned *result)
{
    if (result->outcome == HB_TUNED_SHORT) {
        say(to, "%s does not reach recall %s: the most was %.4f.", result->label, goal_of(to),
            result->recall);
    } else if (result->outcome == HB_TUNED_OFF_TARGET) {
        say(to, "%s did not keep %s in any setting that was tried.", result->label, targets_of(to));
    } else if (result->outcome == HB_TUNED_UNCONFIRMED) {
        say(to, "%s passed in the search, but not on %s, with %s.", result->label,
            to->tuned->is_search ? "unseen queries and seeds" : "new seeds",
            figures_of(to, result, hb_arena_printf(to->arena, "%.4f", result->recall)));
    } else if (result->outcome == HB_TUNED_TOO_LARGE) {
        say(to, "%s has no setting that fits the memory.", result->label);
    } else if (result->outcome == HB_TUNED_FAILED) {
        say(to, "%s gave no result: %s.", result->label,
            result->message ? result->message : "it refuses every setting");
    }
}

static void write_shortfalls(const writer *to, const hb_tuned *winner)
{
    size_t approximate = 0;
    size_t reached = 0;
    for (size_t i = 0; i < to->tuned->count; i++) {
        const hb_tuned *result = &to->tuned->results[i];
        explain_shortfall(to, result);
        approximate += !hb_tuned_is_exact(result);
        reached += !hb_tuned_is_exact(result) && result->outcome == HB_TUNED_REACHED;
    }
    if (!winner || (approximate > 0 && reached == 0)) {
        say(to, "%s reaches recall %s. Widen the ranges, allow more memory, or ask for less.",
            winner ? "No approximate setting" : "Nothing", goal_of(to));
    }
}

static void write_doubt(const writer *to)
{
    const hb_tuned_scenario *tuned = to->tuned;
    const hb_tuned *second = tuned->runner_up;
    const hb_estimate lead = tuned->over_runner_up;
    if (!second || tuned->standing == HB_FASTER) {
        return;
    }
    if (tuned->standing == HB_UNREPEATED) {
        say(to, "A single timing cannot show whether it truly leads %s.", second->label);
        return;
    }
    say(to, "Its lead over %s is not clear: it is %s as fast.", second->label,
        hb_format_estimate(to->arena, lead, "x"));
    if (tuned->winner->is_disturbed || second->is_disturbed) {
        say(to, "Warning: other work took the CPU while the two were timed.");
    }
}

static void write_winner(const writer *to, const hb_tuned *winner)
{
    const hb_tuned_scenario *tuned = to->tuned;
    const bool has_baseline = tuned->over_baseline.count > 0;
    const hb_tuned *rival = has_baseline ? &tuned->results[0] : tuned->runner_up;
    const hb_estimate ratio = has_baseline ? tuned->over_baseline : tuned->over_runner_up;
    const char *lead =
        rival ? hb_arena_printf(to->arena, ", %s as fast as %s",
                                hb_format_estimate(to->arena, ratio, "x"), rival->label)
              : "";
    const double seconds = winner->seconds.mean;
    const char *speed =
        tuned->is_search
            ? hb_arena_printf(to->arena, "and %s queries a second",
                              hb_format_number(to->arena, round(1 / seconds), NULL))
            : hb_arena_printf(to->arena, "in %s", hb_format_number(to->arena, seconds, "s"));
    say(to, "%s: %s, at %s %s%s.", hb_tuned_is_exact(winner) ? "Exact search wins" : "The winner",
        named_setting(to, winner),
        figures_of(to, winner, hb_arena_printf(to->arena, "%.4g", winner->recall)), speed, lead);
    const double break_even = winner->break_even_queries;
    if (break_even > 1) {
        say(to, "Its index pays for its build after %s queries.",
            hb_format_number(to->arena, break_even, NULL));
    } else if (break_even == 1) {
        say(to, "Its index pays for its build from the first query.");
    }
    write_doubt(to);
}

static bool write_all(hb_arena *arena, const void *argument, hb_error *error)
{
    (void)error;
    const writer to = {argument, arena, &(hb_buffer){0}};
    const hb_tuned *winner = to.tuned->winner;
    write_heading(&to);
    write_table(&to);
    write_shortfalls(&to, winner);
    if (winner) {
        write_winner(&to, winner);
    }
    puts(hb_arena_take(arena, to.out));
    fflush(stdout);
    return true;
}

bool hb_tuned_scenario_print(const hb_tuned_scenario *tuned, hb_error *error)
{
    return hb_arena_run(write_all, tuned, error);
}
