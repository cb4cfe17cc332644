#include "harness/commands/registry.h"
#include "harness/reference/topics.h"

enum { AS, PLUGIN };

static const hb_option options[] = {
    [AS] = {"as", "KIND", "print the full reference: markdown, schema or man"},
    [PLUGIN] = {"plugin", "FILE",
                "load outside algorithms from a .so or .py file; may be repeated"},
};

static bool write_listing(hb_buffer *out, const char *name, const char *kind, hb_error *error)
{
    if (name) {
        return kind ? hb_fail_input(error, "list: give either a NAME or --as")
                    : hb_write_topic(out, name, error);
    }
    if (!kind) {
        hb_write_overview(out);
    } else if (strcmp(kind, "markdown") == 0) {
        hb_write_markdown_reference(out, hb_commands());
    } else if (strcmp(kind, "schema") == 0) {
        hb_write_schema(out);
    } else if (strcmp(kind, "man") == 0) {
        hb_write_man_page(out, hb_commands());
    } else {
        return hb_fail_input(error, "list: --as %s: expected markdown, schema or man", kind);
    }
    return true;
}

static hb_exit run(const hb_arguments *arguments, hb_error *error)
{
    hb_buffer text = {0};
    const char *name = arguments->operand_count > 0 ? arguments->operands[0] : NULL;
    const bool done = write_listing(&text, name, arguments->options[AS], error) &&
                      (!text.failed || hb_fail_memory(error));
    fputs(done ? hb_buffer_text(&text) : "", stdout);
    hb_buffer_free(&text);
    return done ? HB_EXIT_DONE : HB_EXIT_USAGE;
}

const hb_command hb_command_list = {
    .name = "list",
    .operands = "[NAME]",
    .summary = "list algorithms, tasks, formats, generators and ready configs, or one's parameters",
    .max_operands = 1,
    .options = options,
    .option_count = HB_COUNT(options),
    .run = run,
};
