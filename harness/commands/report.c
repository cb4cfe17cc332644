#include "harness/commands/report.h"

#include "harness/store/results.h"
#include "harness/store/store.h"
#include "harness/usage/command.h"
#include "plots/report/report.h"

static bool conclude_and_write(const hb_evidence *evidence, void *folder, hb_error *error)
{
    const hb_conclusions drawn = hb_conclusions_draw(evidence);
    return hb_report_write(evidence, &drawn, folder, error);
}

bool hb_publish(const char *folder, hb_error *error)
{
    return hb_results_use(folder, conclude_and_write, (void *)folder, error);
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
