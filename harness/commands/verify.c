#include <stdlib.h>

#include "algorithms/registry.h"
#include "harness/config/lookup.h"
#include "harness/plugin.h"
#include "harness/python/classes.h"
#include "harness/usage/command.h"
#include "harness/verify/checks.h"

#define DEFAULT_TIMEOUT_SECONDS 10

enum { PLUGIN, TIMEOUT };

static const hb_option options[] = {
    {"plugin", "FILE",
     "load outside algorithms from a .so or .py file, and with no NAME check only those; may be "
     "repeated"},
    {"timeout", "SECONDS", "how long one call may take before it counts as a hang (default 10)"},
};

typedef struct {
    double timeout_seconds;
    int passed, failed, skipped;
} session;

static const char *failed_prerequisite(hb_check_id check, uint32_t unproven)
{
    const uint32_t missing = hb_checks[check].needs & unproven;
    return missing ? hb_checks[__builtin_ctz(missing)].name : NULL;
}

static bool verify_algorithm(session *state, const hb_algorithm *algorithm, hb_error *error)
{
    uint32_t failed = 0;
    printf("%s\n", algorithm->name);
    for (hb_check_id check = 0; check < HB_CHECK_COUNT; check++) {
        const char *name = hb_checks[check].name;
        const char *exemption = hb_check_exemption(check, algorithm);
        const char *prerequisite = failed_prerequisite(check, failed);
        hb_tally tally;
        hb_error fault;
        if (exemption || prerequisite) {
            state->skipped++;
            printf("  skip  %-18s  %s%s\n", name, exemption ? exemption : prerequisite,
                   exemption ? "" : " must pass first");
        } else if (hb_verify(algorithm, check, state->timeout_seconds, &tally, &fault)) {
            state->passed++;
            printf("  ok    %-18s  %u cases", name, tally.passed);
            if (tally.refused > 0) {
                printf(", and %u that it refuses", tally.refused);
            }
            printf("\n");
        } else if (fault.kind == HB_ERROR_FAULT) {
            state->failed++;
            failed |= 1U << check;
            printf("  FAIL  %-18s  %s\n", name, fault.message);
        } else {
            *error = fault;
            return false;
        }
    }
    return true;
}

static bool check_names(const hb_arguments *arguments, hb_error *error)
{
    for (size_t i = 0; i < arguments->operand_count; i++) {
        if (!hb_lookup_algorithm(arguments->operands[i], error)) {
            return false;
        }
    }
    return true;
}

static bool is_chosen(const hb_arguments *arguments, const hb_algorithm *algorithm)
{
    for (size_t i = 0; i < arguments->operand_count; i++) {
        if (strcmp(arguments->operands[i], algorithm->name) == 0) {
            return true;
        }
    }
    return arguments->operand_count == 0 &&
           (arguments->options[PLUGIN] ? hb_plugin_of(algorithm) != NULL
                                       : !hb_python_class_of(algorithm));
}

static bool parse_timeout(const char *text, double *seconds, hb_error *error)
{
    char *end = NULL;
    *seconds = strtod(text, &end);
    return (*end == '\0' && *seconds > 0) ||
           hb_fail_input(error, "--timeout: expected a positive number of seconds, not \"%s\"",
                         text);
}

static hb_exit run(const hb_arguments *arguments, hb_error *error)
{
    session state = {.timeout_seconds = DEFAULT_TIMEOUT_SECONDS};
    const char *timeout = arguments->options[TIMEOUT];
    if ((timeout && !parse_timeout(timeout, &state.timeout_seconds, error)) ||
        !check_names(arguments, error)) {
        return HB_EXIT_USAGE;
    }
    for (const hb_algorithm *const *algorithm = hb_algorithms(); *algorithm; algorithm++) {
        if (is_chosen(arguments, *algorithm) && !verify_algorithm(&state, *algorithm, error)) {
            return HB_EXIT_FAILED;
        }
    }
    printf("\nChecks: %d passed, %d failed, %d skipped.\n", state.passed, state.failed,
           state.skipped);
    return state.failed > 0 ? HB_EXIT_FAILED : HB_EXIT_DONE;
}

const hb_command hb_command_verify = {
    .name = "verify",
    .operands = "[NAME...]",
    .summary = "run the conformance checks that every algorithm must pass",
    .max_operands = SIZE_MAX,
    .options = options,
    .option_count = HB_COUNT(options),
    .run = run,
};
