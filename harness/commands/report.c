#include "harness/commands/command.h"
#include "harness/store/publish.h"
#include "harness/store/store.h"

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
