#include "harness/tune/conclusion.h"

#include <math.h>

#include "base/text.h"
#include "plots/report/outputs/outputs.h"

typedef struct {
    const hb_contest *contest;
    double recall;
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

static void write_heading(const writer *to)
{
    static const char *const plain[] = {"name", "type", "generator", NULL};
    const cJSON *dataset = hb_json_get(to->contest->scenario, "dataset");
    const cJSON *task = hb_json_get(to->contest->scenario, "task");
    const char *fields = hb_json_get(dataset, "generator") ? settings_of(to, dataset, plain) : "";
    say(to, "Recall %g on %s, %s, %s", to->recall,
        hb_join(to->arena, hb_json_text(dataset, "name", ""), " ", fields),
        hb_join(to->arena, hb_json_text(task, "type", ""), " ", settings_of(to, task, plain)),
        hb_counted(to->arena, (size_t)hb_json_number(to->contest->scenario, "threads", 1),
                   "thread"));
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
    for (size_t i = 0; i < to->contest->count; i++) {
        const hb_tuned *result = &to->contest->results[i];
        hb_table_add_text(to->arena, table, result->label);
        hb_table_add_text(to->arena, table, hb_tuned_outcome_name(result->outcome));
        add_number(to, table, result->recall, NULL);
        add_number(to, table, 1 / result->query_seconds, "1/s");
        add_number(to, table, result->build_seconds, "s");
        add_number(to, table, result->index_bytes, "bytes");
        add_number(to, table, result->break_even_queries, NULL);
        add_number(to, table, (double)result->trials, NULL);
        hb_table_add_text(to->arena, table, settings_of(to, result->params, NULL));
    }
    hb_write_terminal_table(to->out, to->arena, table);
}

static void explain_shortfall(const writer *to, const hb_tuned *result)
{
    if (result->outcome == HB_TUNED_SHORT) {
        say(to, "%s does not reach recall %g: the most was %.4f.", result->label, to->recall,
            result->recall);
    } else if (result->outcome == HB_TUNED_UNCONFIRMED) {
        say(to, "%s passed in the search, but not on unseen queries and seeds, with recall %.4f.",
            result->label, result->recall);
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
    for (size_t i = 0; i < to->contest->count; i++) {
        const hb_tuned *result = &to->contest->results[i];
        if (result->warning) {
            say(to, "Warning: %s: %s", result->label, result->warning);
        }
        explain_shortfall(to, result);
        approximate += !hb_tuned_is_exact(result);
        reached += !hb_tuned_is_exact(result) && result->outcome == HB_TUNED_REACHED;
    }
    if (!winner || (approximate > 0 && reached == 0)) {
        say(to, "%s reaches recall %g. Widen the ranges, allow more memory, or ask for less.",
            winner ? "No approximate setting" : "Nothing", to->recall);
    }
}

static void write_winner(const writer *to, const hb_tuned *winner)
{
    const hb_tuned *baseline = &to->contest->results[0];
    const hb_tuned *second = to->contest->runner_up;
    const hb_tuned *rival =
        winner != baseline && baseline->outcome == HB_TUNED_REACHED ? baseline : second;
    const double seconds = winner->query_seconds;
    const char *lead =
        rival ? hb_arena_printf(to->arena, ", %s as fast as %s",
                                hb_format_number(to->arena, rival->query_seconds / seconds, "x"),
                                rival->label)
              : "";
    say(to, "%s: %s, at recall %.4g and %s queries a second%s.",
        hb_tuned_is_exact(winner) ? "Exact search wins" : "The winner", named_setting(to, winner),
        winner->recall, hb_format_number(to->arena, round(1 / seconds), NULL), lead);
    const double break_even = winner->break_even_queries;
    if (break_even > 1) {
        say(to, "Its index pays for its build after %s queries.",
            hb_format_number(to->arena, break_even, NULL));
    } else if (break_even == 1) {
        say(to, "Its index pays for its build from the first query.");
    }
    if (second && !to->contest->is_lead_clear) {
        say(to, "The lead over %s is within the spread of their timings.", second->label);
    }
}

static bool write_all(hb_arena *arena, const void *argument, hb_error *error)
{
    writer to = *(const writer *)argument;
    to.arena = arena;
    const hb_tuned *winner = to.contest->winner;
    write_heading(&to);
    write_table(&to);
    write_shortfalls(&to, winner);
    if (winner) {
        write_winner(&to, winner);
    }
    return !to.out->failed || hb_fail_memory(error);
}

bool hb_contest_print(const hb_contest *contest, double recall, hb_error *error)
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
