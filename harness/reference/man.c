/* hashbench(1). */
#include "harness/reference/topics.h"
#include "harness/system/environment.h"
#include "harness/usage/usage.h"

static void write_line(hb_buffer *out, const char *opening, const char *text)
{
    hb_buffer_printf(out, "%s\\&", opening);
    for (; *text; text++) {
        hb_buffer_printf(out, *text == '-' || *text == '\\' ? "\\%c" : "%c", *text);
    }
    hb_buffer_puts(out, "\\fR\n");
}

static void write_item(hb_buffer *out, const char *term, const char *text)
{
    write_line(out, ".TP\n\\fB", term);
    write_line(out, "", text);
}

static void write_command(hb_buffer *out, const hb_command *command)
{
    write_item(out, hb_path_format("%s %s", command->name, command->operands).text,
               command->summary);
    hb_buffer_puts(out, ".RS\n");
    for (size_t i = 0; i < command->option_count; i++) {
        write_item(out, hb_option_usage(&command->options[i]).text, command->options[i].help);
    }
    hb_buffer_puts(out, ".RE\n");
}

void hb_write_man_page(hb_buffer *out, const hb_command *const *commands)
{
    hb_buffer_printf(
        out,
        ".TH HASHBENCH 1 \"\" \"hashbench %s\"\n"
        ".SH NAME\nhashbench \\- " HB_TAGLINE "\n"
        ".SH SYNOPSIS\n.B hashbench\n.I COMMAND\n.RI [ ARGUMENT ...]\n"
        ".SH DESCRIPTION\n"
        "Sweeps the algorithms and parameters of a JSON config, stores one record a trial,\n"
        "and writes charts and a report.\n"
        "A CONFIG is a file, or the name of a ready config such as\n.BR quickstart .\n"
        ".SH COMMANDS\n",
        hb_version());
    for (const hb_command *const *command = commands; *command; command++) {
        write_command(out, *command);
    }
    hb_buffer_puts(out, ".SH ALGORITHMS\n");
    hb_reference_topic topic;
    for (size_t i = 0; hb_topic_at(HB_TOPIC_ALGORITHM, i, &topic); i++) {
        write_item(out, topic.table.owner, topic.summary);
    }
    hb_buffer_puts(out, ".SH ENVIRONMENT\n");
    for (const hb_variable *variable = hb_variables; variable->name; variable++) {
        write_item(out, variable->name, variable->help);
    }
    hb_buffer_printf(out,
                     ".SH EXIT STATUS\n%s\n"
                     ".SH EXAMPLES\n.nf\nhashbench run quickstart\n"
                     "hashbench init mine.csv > mine.json && hashbench run mine.json\n.fi\n"
                     ".SH SEE ALSO\n.BR gnuplot (1),\nand the manual in\n.I "
                     "share/doc/hashbench\nunder the installation prefix.\n",
                     hb_exit_statuses);
}
