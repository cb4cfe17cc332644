/* docs/reference.md. */
#include "harness/config/config.h"
#include "harness/reference/topics.h"
#include "harness/usage/usage.h"

static void write_text(hb_buffer *out, const char *text)
{
    for (text = text ? text : ""; *text; text++) {
        hb_buffer_printf(out, strchr("|<*", *text) ? "\\%c" : "%c", *text);
    }
}

static void write_row(hb_buffer *out, const char *name, const char *text)
{
    hb_buffer_printf(out, "| `%s` | ", name);
    write_text(out, text);
    hb_buffer_puts(out, " |\n");
}

static void write_params(hb_buffer *out, const hb_param_table *table)
{
    if (table->count > 0) {
        hb_buffer_puts(out, "\n| Name | Value | Default | Meaning |\n|---|---|---|---|\n");
    }
    for (size_t i = 0; i < table->count; i++) {
        const hb_param *param = &table->params[i];
        hb_buffer_printf(out, "| `%s`%s | ", param->name, param->query_time ? " (query-time)" : "");
        hb_param_describe(out, param);
        hb_buffer_puts(out, " | ");
        hb_param_describe_default(out, param);
        hb_buffer_puts(out, " | ");
        write_text(out, param->help);
        hb_buffer_puts(out, " |\n");
    }
}

static void write_topic(hb_buffer *out, const hb_reference_topic *topic)
{
    hb_buffer_printf(out, "\n### `%s`\n\n", topic->table.owner);
    write_text(out, topic->summary);
    hb_buffer_puts(out, out->size > 0 && out->data[out->size - 1] == '.' ? "\n" : ".\n");
    hb_topic_describe_traits(out, topic);
    write_params(out, &topic->table);
    if (topic->algorithm && topic->algorithm->counters) {
        hb_buffer_puts(out, "\n| Counter | Meaning |\n|---|---|\n");
        for (const hb_counter *counter = topic->algorithm->counters; counter->name; counter++) {
            write_row(out, counter->name, counter->help);
        }
    }
}

static bool has_table(const hb_task *task, const hb_metric *table)
{
    const hb_metric *const *own = task->metrics;
    while (*own && *own != table) {
        own++;
    }
    return *own != NULL;
}

/* Metrics under the same heading as the last ones continue their table. */
static void write_metrics(hb_buffer *out, const hb_path *heading, hb_path *last,
                          const hb_metric *metric)
{
    if (strcmp(heading->text, last->text) != 0) {
        hb_buffer_printf(out, "\n### Of %s\n\n| Metric | Meaning |\n|---|---|\n", heading->text);
        *last = *heading;
    }
    for (; metric->name; metric++) {
        write_row(out, metric->name, metric->help);
    }
}

/* A table that several tasks share stands once, under all their names. */
static void write_metrics_of(hb_buffer *out, const hb_task *const *task, const hb_metric *table,
                             hb_path *last_heading)
{
    for (const hb_task *const *earlier = hb_tasks(); earlier < task; earlier++) {
        if (has_table(*earlier, table)) {
            return;
        }
    }
    hb_path heading = hb_path_format("`%s`", (*task)->name);
    while (*++task) {
        if (has_table(*task, table)) {
            heading = hb_path_format("%s, `%s`", heading.text, (*task)->name);
        }
    }
    write_metrics(out, &heading, last_heading, table);
}

static void write_commands(hb_buffer *out, const hb_command *const *commands)
{
    hb_buffer_printf(out, "\n## Commands\n\nExit status: %s\n\n| Variable | Meaning |\n|---|---|\n",
                     hb_exit_statuses);
    for (const hb_variable *variable = hb_variables; variable->name; variable++) {
        write_row(out, variable->name, variable->help);
    }
    for (const hb_command *const *each = commands; *each; each++) {
        const hb_command *command = *each;
        hb_buffer_printf(out, "\n### `hashbench %s%s%s`\n\n", command->name,
                         command->operands[0] ? " " : "", command->operands);
        write_text(out, command->summary);
        hb_buffer_puts(out,
                       command->option_count > 0 ? "\n\n| Option | Meaning |\n|---|---|\n" : "\n");
        for (size_t i = 0; i < command->option_count; i++) {
            write_row(out, hb_option_usage(&command->options[i]).text, command->options[i].help);
        }
    }
}

void hb_write_markdown_reference(hb_buffer *out, const hb_command *const *commands)
{
    hb_buffer_puts(out, "# Reference\n\nGenerated from the code by `make reference`. `hashbench "
                        "list NAME` prints one entry.\n");
    write_commands(out, commands);
    hb_buffer_puts(out, "\n## Config settings\n\n### `timing`\n");
    write_params(out, &hb_timing_table);
    hb_buffer_puts(out, "\n### `limits`\n");
    write_params(out, &hb_limits_table);
    for (hb_topic_kind kind = 0; kind < HB_TOPIC_KINDS; kind++) {
        hb_buffer_printf(out, "\n## %s\n", hb_topic_heading(kind));
        hb_reference_topic topic;
        for (size_t i = 0; hb_topic_at(kind, i, &topic); i++) {
            write_topic(out, &topic);
        }
    }
    hb_buffer_puts(out, "\n## Metrics\n");
    hb_path heading = {""};
    write_metrics(out, &(hb_path){"every task"}, &heading, hb_common_metrics);
    for (const hb_task *const *task = hb_tasks(); *task; task++) {
        for (const hb_metric *const *table = (*task)->metrics; *table; table++) {
            write_metrics_of(out, task, *table, &heading);
        }
    }
}
