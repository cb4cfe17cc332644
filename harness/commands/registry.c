#include "harness/commands/registry.h"

extern const hb_command hb_command_run;
extern const hb_command hb_command_report;
extern const hb_command hb_command_list;
extern const hb_command hb_command_init;
extern const hb_command hb_command_tune;
extern const hb_command hb_command_compare;
extern const hb_command hb_command_calibrate;
extern const hb_command hb_command_verify;
extern const hb_command hb_command_data;

const hb_command *const *hb_commands(void)
{
    static const hb_command *const all[] = {
        &hb_command_run,       &hb_command_report,
        &hb_command_list,      &hb_command_init,
        &hb_command_tune,      &hb_command_compare,
        &hb_command_calibrate, &hb_command_verify,
        &hb_command_data,      NULL,
    };
    return all;
}
