/* The command line, read and explained from the commands' own tables. */
#ifndef HB_HARNESS_USAGE_USAGE_H
#define HB_HARNESS_USAGE_USAGE_H

#include "base/files.h"
#include "harness/usage/command.h"

#define HB_TAGLINE "compare hashing strategies by recall, time and memory"

typedef struct {
    const char *name;
    const char *help;
} hb_variable;

/* The environment variables that the program reads. Ends with {0}. */
extern const hb_variable hb_variables[];
extern const char hb_exit_statuses[];

/* `commands` ends with NULL. */
const hb_command *hb_command_find(const hb_command *const *commands, const char *name,
                                  hb_error *error);
/* Reads the words after the command's name, and loads plug-ins. The operands are moved to the front
 * of `words`. */
bool hb_arguments_read(hb_arguments *arguments, const hb_command *command, char **words,
                       size_t count, hb_error *error);

/* "--name VALUE". */
hb_path hb_option_usage(const hb_option *option);
void hb_print_help(FILE *out, const hb_command *const *commands);
void hb_print_command_help(FILE *out, const hb_command *command);

#endif
