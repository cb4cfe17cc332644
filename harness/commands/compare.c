#include "plots/report/compare.h"

#include <math.h>

#include "harness/store/store.h"
#include "harness/usage/command.h"

enum { FAIL_ON_REGRESSION, THRESHOLD, RECALL_THRESHOLD, ALL };

static const hb_option options[] = {
    [FAIL_ON_REGRESSION] = {"fail-on-regression", NULL, "exit with status 1 if anything got worse"},
    [THRESHOLD] = {"threshold", "PERCENT",
                   "the least change in time, memory or failures that counts (default 10)"},
    [RECALL_THRESHOLD] =
        {"recall-threshold", "D",
         "the least change in recall, error rate or identity that counts (default 0.01)"},
    [ALL] = {"all", NULL, "list the figures that did not change too"},
};

/* Leaves `value` as it is if the option was not given. */
static bool read_threshold(const hb_arguments *arguments, size_t option, double *value,
                           hb_error *error)
{
    const char *text = arguments->options[option];
    if (!text) {
        return true;
    }
    char *end = NULL;
    const double number = strtod(text, &end);
    const bool percent = option == THRESHOLD;
    const bool whole = end != text && (*end == '\0' || (percent && strcmp(end, "%") == 0));
    if (!whole || !isfinite(number) || number < 0 || (!percent && number > 1)) {
        return hb_fail_input(error, "--%s: expected %s, and found \"%.100s\"", options[option].name,
                             percent ? "a percentage such as 10" : "a number from 0 to 1", text);
    }
    *value = percent ? number / 100 : number;
    return true;
}

static cJSON *load(const char *folder, hb_error *error)
{
    return hb_store_check(folder, error) ? hb_store_load(folder, error) : NULL;
}

typedef struct {
    const hb_two_runs *asked;
    bool show_all;
    size_t *regressions;
} compare_request;

static bool compare_and_print(hb_arena *arena, const void *argument, hb_error *error)
{
    const compare_request *request = argument;
    const hb_two_runs *asked = request->asked;
    const hb_run_changes changes = hb_runs_compare(arena, asked);
    fputs(hb_changes_tell(arena, asked, &changes, request->show_all), stdout);
    fflush(stdout);
    *request->regressions = changes.tally[HB_REGRESSION];
    return changes.matching > 0 ||
           hb_fail_input(error,
                         "%s and %s have no matching trials. Trials match if their "
                         "data, task, algorithm, parameters, seed and threads are "
                         "equal; run one config into both folders",
                         asked->before.name, asked->after.name);
}

static hb_exit run(const hb_arguments *arguments, hb_error *error)
{
    size_t regressions = 0;
    hb_two_runs runs = {.threshold = 0.1, .recall_threshold = 0.01};
    const compare_request request = {&runs, arguments->options[ALL] != NULL, &regressions};
    if (!read_threshold(arguments, THRESHOLD, &runs.threshold, error) ||
        !read_threshold(arguments, RECALL_THRESHOLD, &runs.recall_threshold, error)) {
        return HB_EXIT_USAGE;
    }
    cJSON *before = load(arguments->operands[0], error);
    cJSON *after = before ? load(arguments->operands[1], error) : NULL;
    runs.before = (hb_run_records){arguments->operands[0], before};
    runs.after = (hb_run_records){arguments->operands[1], after};
    const bool done = after && hb_arena_run(compare_and_print, &request, error);
    cJSON_Delete(before);
    cJSON_Delete(after);
    if (!done) {
        return HB_EXIT_USAGE;
    }
    return regressions > 0 && arguments->options[FAIL_ON_REGRESSION] ? HB_EXIT_FAILED
                                                                     : HB_EXIT_DONE;
}

const hb_command hb_command_compare = {
    .name = "compare",
    .operands = "DIR DIR",
    .summary = "show what changed from one run to another, with noise told from real change",
    .min_operands = 2,
    .max_operands = 2,
    .options = options,
    .option_count = HB_COUNT(options),
    .run = run,
};
