#include "harness/commands/command.h"

extern const hb_command hb_command_run __attribute__((weak));
extern const hb_command hb_command_report __attribute__((weak));
extern const hb_command hb_command_list __attribute__((weak));
extern const hb_command hb_command_init __attribute__((weak));
extern const hb_command hb_command_tune __attribute__((weak));
extern const hb_command hb_command_compare __attribute__((weak));
extern const hb_command hb_command_verify __attribute__((weak));
extern const hb_command hb_command_data __attribute__((weak));

const hb_command *const *hb_commands(void)
{
    static const hb_command *all[] = {
        &hb_command_run,    &hb_command_report, &hb_command_list,
        &hb_command_init,   &hb_command_tune,   &hb_command_compare,
        &hb_command_verify, &hb_command_data,   NULL,
    };
    /* PENDING */
    size_t kept = 0;
    for (size_t i = 0; i < HB_COUNT(all); i++) {
        const hb_command *entry = all[i];
        all[i] = NULL;
        if (entry) {
            all[kept++] = entry;
        }
    }
    /* END */
    return all;
}
