#ifndef HB_HARNESS_COMMANDS_REGISTRY_H
#define HB_HARNESS_COMMANDS_REGISTRY_H

#include "harness/usage/command.h"

/* Ends with NULL. */
const hb_command *const *hb_commands(void);

#endif
