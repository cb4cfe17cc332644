#include "harness/tune/conclusion.h"

#include <math.h>

#include "base/text.h"
#include "plots/report/outputs/outputs.h"

typedef struct {
    const cJSON *contest;
    double recall;
    hb_arena *arena;
    hb_buffer *out;
} writer;

static bool has_outcome(const cJSON *result, const char *outcome)
{
    return strcmp(hb_json_text(result, "outcome", ""), outcome) == 0;
}

bool hb_result_is_reached(const cJSON *result)
{
    return has_outcome(result, "reached");
}

static double figure(const cJSON *result, const char *key)
{
    return hb_json_number(result, key, NAN);
}

static const cJSON *first_result(const cJSON *contest)
{
    return cJSON_GetArrayItem(hb_json_get(contest, "algorithms"), 0);
}

static const char *label_of(const cJSON *result)
{
    return hb_json_text(result, "label", "");
}

static bool is_exact(const cJSON *result)
{
    return cJSON_IsTrue(hb_json_get(result, "exact"));
}

const cJSON *hb_contest_fastest(const cJSON *contest, const cJSON *except)
{
    const cJSON *fastest = NULL;
    for (const cJSON *result = first_result(contest); result; result = result->next) {
        if (result != except && hb_result_is_reached(result) &&
            (!fastest || figure(result, "query_seconds") < figure(fastest, "query_seconds"))) {
            fastest = result;
        }
    }
    return fastest;
}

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

static const char *named_setting(const writer *to, const cJSON *result)
{
    return hb_join(to->arena, label_of(result), " with ",
                   settings_of(to, hb_json_get(result, "params"), NULL));
}

static void write_heading(const writer *to)
{
    static const char *const plain[] = {"name", "type", "generator", NULL};
    const cJSON *dataset = hb_json_get(to->contest, "dataset");
    const cJSON *task = hb_json_get(to->contest, "task");
    const char *fields = hb_json_get(dataset, "generator") ? settings_of(to, dataset, plain) : "";
    say(to, "Recall %g on %s, %s, %s", to->recall,
        hb_join(to->arena, hb_json_text(dataset, "name", ""), " ", fields),
        hb_join(to->arena, hb_json_text(task, "type", ""), " ", settings_of(to, task, plain)),
        hb_counted(to->arena, (size_t)figure(to->contest, "threads"), "thread"));
}

static void add_number(const writer *to, hb_table *table, double value, const char *unit)
{
    const char *text = hb_format_number(to->arena, value, unit);
    hb_table_add(to->arena, table, (hb_cell){.text = text, .numeric = true, .value = value});
}

static void write_table(const writer *to)
{
    static const char *const columns[] = {"algorithm", "outcome",    "recall", "queries/s", "build",
                                          "index",     "pays after", "trials", "setting",   NULL};
    hb_table *table = hb_table_create(to->arena, "", columns);
    for (const cJSON *result = first_result(to->contest); result; result = result->next) {
        hb_table_add_text(to->arena, table, label_of(result));
        hb_table_add_text(to->arena, table, hb_json_text(result, "outcome", ""));
        add_number(to, table, figure(result, "recall"), NULL);
        add_number(to, table, 1 / figure(result, "query_seconds"), "1/s");
        add_number(to, table, figure(result, "build_seconds"), "s");
        add_number(to, table, figure(result, "index_bytes"), "bytes");
        add_number(to, table, figure(result, "break_even_queries"), NULL);
        add_number(to, table, figure(result, "trials"), NULL);
        hb_table_add_text(to->arena, table, settings_of(to, hb_json_get(result, "params"), NULL));
    }
    hb_write_terminal_table(to->out, to->arena, table);
}

static void explain_shortfall(const writer *to, const cJSON *result)
{
    if (has_outcome(result, "short")) {
        say(to, "%s does not reach recall %g: the most was %.4f.", label_of(result), to->recall,
            figure(result, "recall"));
    } else if (has_outcome(result, "unconfirmed")) {
        say(to, "%s passed in the search, but not on unseen queries and seeds, with recall %.4f.",
            label_of(result), figure(result, "recall"));
    } else if (has_outcome(result, "too_large")) {
        say(to, "%s has no setting that fits the memory.", label_of(result));
    } else if (has_outcome(result, "failed")) {
        say(to, "%s gave no result: %s.", label_of(result),
            hb_json_text(result, "message", "it refuses every setting"));
    }
}

static void write_shortfalls(const writer *to, const cJSON *winner)
{
    size_t approximate = 0;
    size_t reached = 0;
    for (const cJSON *result = first_result(to->contest); result; result = result->next) {
        if (hb_json_get(result, "warning")) {
            say(to, "Warning: %s: %s", label_of(result), hb_json_text(result, "warning", ""));
        }
        explain_shortfall(to, result);
        approximate += !is_exact(result);
        reached += !is_exact(result) && hb_result_is_reached(result);
    }
    if (!winner || (approximate > 0 && reached == 0)) {
        say(to, "%s reaches recall %g. Widen the ranges, allow more memory, or ask for less.",
            winner ? "No approximate setting" : "Nothing", to->recall);
    }
}

static double timing_bound(const cJSON *result, int which)
{
    return cJSON_GetNumberValue(
        cJSON_GetArrayItem(hb_json_get(result, "query_seconds_range"), which));
}

static void write_winner(const writer *to, const cJSON *winner)
{
    const cJSON *baseline = first_result(to->contest);
    const cJSON *second = hb_contest_fastest(to->contest, winner);
    const cJSON *rival = winner != baseline && hb_result_is_reached(baseline) ? baseline : second;
    const double seconds = figure(winner, "query_seconds");
    const char *lead =
        rival ? hb_arena_printf(
                    to->arena, ", %s as fast as %s",
                    hb_format_number(to->arena, figure(rival, "query_seconds") / seconds, "x"),
                    label_of(rival))
              : "";
    say(to, "%s: %s, at recall %.4g and %s queries a second%s.",
        is_exact(winner) ? "Exact search wins" : "The winner", named_setting(to, winner),
        figure(winner, "recall"), hb_format_number(to->arena, round(1 / seconds), NULL), lead);
    const double break_even = figure(winner, "break_even_queries");
    if (break_even > 1) {
        say(to, "Its index pays for its build after %s queries.",
            hb_format_number(to->arena, break_even, NULL));
    } else if (break_even == 1) {
        say(to, "Its index pays for its build from the first query.");
    }
    if (second && timing_bound(second, 0) <= timing_bound(winner, 1)) {
        say(to, "The lead over %s is within the spread of their timings.", label_of(second));
    }
}

static bool write_all(hb_arena *arena, const void *argument, hb_error *error)
{
    writer to = *(const writer *)argument;
    to.arena = arena;
    const cJSON *winner = hb_contest_fastest(to.contest, NULL);
    write_heading(&to);
    write_table(&to);
    write_shortfalls(&to, winner);
    if (winner) {
        write_winner(&to, winner);
    }
    return !to.out->failed || hb_fail_memory(error);
}

bool hb_contest_print(const cJSON *contest, double recall, hb_error *error)
{
    hb_buffer out = {0};
    const bool done = hb_arena_run(write_all, &(writer){contest, recall, NULL, &out}, error);
    if (done) {
        printf("%s\n", hb_buffer_text(&out));
        fflush(stdout);
    }
    hb_buffer_free(&out);
    return done;
}
