/* A subcommand describes its own options; parsing, --help and the manual derive from that. */
#ifndef HB_HARNESS_USAGE_COMMAND_H
#define HB_HARNESS_USAGE_COMMAND_H

#include <stddef.h>

#include "hashbench/error.h"

#define HB_MAX_OPTIONS 16
#define HB_MAX_SETTINGS 32

typedef enum { HB_EXIT_DONE = 0, HB_EXIT_FAILED = 1, HB_EXIT_USAGE = 2 } hb_exit;

typedef struct {
    const char *name;  /* without the dashes; a "plugin" is loaded before `run`, and may repeat */
    const char *value; /* its placeholder, such as "DIR", or NULL for a switch */
    const char *help;
} hb_option;

typedef struct {
    const char *const *operands;
    size_t operand_count;
    /* In the order of the command's options: NULL if not given, "" for a given switch. */
    const char *options[HB_MAX_OPTIONS];
    /* Every value of the option called "option", which may repeat. */
    const char *settings[HB_MAX_SETTINGS];
    size_t setting_count;
} hb_arguments;

typedef struct {
    const char *name;
    const char *operands; /* for the usage line, such as "CONFIG..." */
    const char *summary;
    size_t min_operands, max_operands;
    const hb_option *options;
    size_t option_count;
    /* Results go to stdout and progress to stderr. If it sets the error, main prints it. */
    hb_exit (*run)(const hb_arguments *arguments, hb_error *error);
} hb_command;

#endif
