/* What `hashbench list` prints for a person. */
#include <glob.h>

#include "base/names.h"
#include "harness/config/config.h"
#include "harness/reference/topics.h"

enum { WIDTH = 100, NAME_WIDTH = 22 };

/* A name, and beside it a text that is wrapped under itself. */
static void write_entry(hb_buffer *out, const char *name, const char *text)
{
    const size_t start = out->size;
    hb_buffer_printf(out, "  %-*s", NAME_WIDTH, name);
    size_t column = out->size - start;
    for (text = text ? text : ""; *text; text += strspn(text, " ")) {
        const size_t length = strcspn(text, " ");
        if (column + 1 + length > WIDTH) {
            hb_buffer_printf(out, "\n  %*s", NAME_WIDTH, "");
            column = NAME_WIDTH + 2;
        }
        hb_buffer_printf(out, " %.*s", (int)length, text);
        column += 1 + length;
        text += length;
    }
    hb_buffer_puts(out, "\n");
}

static void write_ready_configs(hb_buffer *out)
{
    glob_t found = {0};
    if (glob(hb_path_format("%s/*.json", hb_ready_config_folder().text).text, 0, NULL, &found) ==
        0) {
        hb_buffer_puts(out, "Ready configs, for `hashbench run NAME`\n");
    }
    for (size_t i = 0; i < found.gl_pathc; i++) {
        hb_config config;
        hb_error ignored;
        if (hb_config_load(&config, found.gl_pathv[i], &ignored)) {
            const char *file = hb_path_name(found.gl_pathv[i]);
            write_entry(out, hb_path_format("%.*s", (int)strcspn(file, "."), file).text,
                        hb_json_text(config.json, "title", ""));
        }
        hb_config_free(&config);
    }
    globfree(&found);
}

void hb_write_overview(hb_buffer *out)
{
    for (hb_topic_kind kind = 0; kind < HB_TOPIC_KINDS; kind++) {
        hb_buffer_printf(out, "%s\n", hb_topic_heading(kind));
        hb_reference_topic topic;
        for (size_t i = 0; hb_topic_at(kind, i, &topic); i++) {
            write_entry(out, topic.table.owner, topic.summary);
        }
        hb_buffer_puts(out, "\n");
    }
    write_ready_configs(out);
    hb_buffer_puts(out, "\n`hashbench list NAME` shows the parameters of an algorithm, task, "
                        "format or generator.\n");
}

static void write_params(hb_buffer *out, const hb_reference_topic *topic)
{
    hb_buffer_printf(out, topic->table.count > 0 ? "\nIts %ss\n" : "\nIt has no %ss.\n",
                     topic->table.noun);
    for (size_t i = 0; i < topic->table.count; i++) {
        const hb_param *param = &topic->table.params[i];
        hb_buffer facts = {0};
        hb_param_describe(&facts, param);
        hb_buffer_puts(&facts, "; default: ");
        hb_param_describe_default(&facts, param);
        hb_buffer_puts(&facts, !topic->algorithm   ? ""
                               : param->query_time ? "; query-time"
                                                   : "; build-time");
        write_entry(out, param->name, param->help);
        write_entry(out, "", hb_buffer_text(&facts));
        hb_buffer_free(&facts);
    }
}

static void write_metrics(hb_buffer *out, const hb_metric *metric)
{
    for (; metric->name; metric++) {
        write_entry(out, metric->name, metric->help);
    }
}

static void write_details(hb_buffer *out, const hb_reference_topic *topic)
{
    hb_buffer_printf(out, "%s%s: %s\n", out->size > 0 ? "\n" : "", topic->table.owner,
                     topic->summary);
    hb_topic_describe_traits(out, topic);
    write_params(out, topic);
    if (topic->task) {
        hb_buffer_puts(out, "\nIts metrics\n");
        for (const hb_metric *const *table = topic->task->metrics; *table; table++) {
            write_metrics(out, *table);
        }
        write_metrics(out, hb_common_metrics);
    }
    if (topic->algorithm && topic->algorithm->counters) {
        hb_buffer_puts(out, "\nIts counters\n");
        for (const hb_counter *counter = topic->algorithm->counters; counter->name; counter++) {
            write_entry(out, counter->name, counter->help);
        }
    }
}

bool hb_write_topic(hb_buffer *out, const char *name, hb_error *error)
{
    hb_buffer names = {0};
    for (hb_topic_kind kind = 0; kind < HB_TOPIC_KINDS; kind++) {
        hb_reference_topic topic;
        for (size_t i = 0; hb_topic_at(kind, i, &topic); i++) {
            hb_buffer_append(&names, &topic.table.owner, sizeof topic.table.owner);
            if (strcmp(topic.table.owner, name) == 0) {
                write_details(out, &topic);
            }
        }
    }
    const char *const end = NULL;
    const bool is_listed = hb_buffer_append(&names, &end, sizeof end) || hb_fail_memory(error);
    if (is_listed && out->size == 0) {
        hb_error_unknown(error, "name", name, (const char *const *)names.data);
    }
    hb_buffer_free(&names);
    return is_listed && out->size > 0;
}
