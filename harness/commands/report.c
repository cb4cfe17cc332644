#include "harness/commands/report.h"

#include "harness/store/results.h"
#include "harness/store/store.h"
#include "harness/usage/command.h"
#include "plots/report/report.h"

bool hb_publish(const char *folder, hb_error *error)
{
    hb_results results;
    const bool done = hb_results_open(&results, folder, error) &&
                      hb_report_write(&(hb_report){.folder = folder,
                                                   .records = results.records,
                                                   .experiments = results.experiments,
                                                   .glossary = results.glossary,
                                                   .summary = stdout},
                                      error);
    hb_results_close(&results);
    return done;
}

static hb_exit run(const hb_arguments *arguments, hb_error *error)
{
    const char *folder = arguments->operands[0];
    if (!hb_store_check(folder, error) || !hb_store_open(folder, error)) {
        return HB_EXIT_USAGE;
    }
    if (!hb_publish(folder, error)) {
        return error->kind == HB_ERROR_INPUT ? HB_EXIT_USAGE : HB_EXIT_FAILED;
    }
    return HB_EXIT_DONE;
}

const hb_command hb_command_report = {
    .name = "report",
    .operands = "DIR",
    .summary = "write the charts, tables and report again from the stored trials",
    .min_operands = 1,
    .max_operands = 1,
    .run = run,
};
