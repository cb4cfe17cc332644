/* Finds things by the name that a user gave, or sets an error that suggests the nearest. */
#ifndef HB_HARNESS_CONFIG_LOOKUP_H
#define HB_HARNESS_CONFIG_LOOKUP_H

#include "harness/config/tables.h"

const hb_algorithm *hb_lookup_algorithm(const char *name, hb_error *error);
const hb_task *hb_lookup_task(const char *name, hb_error *error);
const hb_format *hb_lookup_format(const char *name, hb_error *error);
const hb_generator *hb_lookup_generator(const char *name, hb_error *error);

#endif
