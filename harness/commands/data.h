/* The actions of `hashbench data`. */
#ifndef HB_COMMANDS_DATA_H
#define HB_COMMANDS_DATA_H

#include "harness/usage/command.h"

bool hb_data_show(const hb_arguments *arguments, hb_error *error);
void hb_data_list(void);
/* `mirror` stands in for the catalog's host, unless it is NULL. */
hb_exit hb_data_fetch(const char *const *names, size_t count, const char *mirror, hb_error *error);

#endif
