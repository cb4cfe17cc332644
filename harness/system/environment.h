/* The machine and the build that trials run on. */
#ifndef HB_HARNESS_SYSTEM_ENVIRONMENT_H
#define HB_HARNESS_SYSTEM_ENVIRONMENT_H

#include "base/json.h"
#include "harness/system/machine.h"

/* Names the running program even after a rebuild has replaced its file. */
#define HB_OWN_PROGRAM "/proc/self/exe"

const char *hb_version(void);
hb_path hb_program_path(void);
/* The time now, in UTC, as 2026-01-31T12:00:00Z. */
cJSON *hb_timestamp(void);

/* A record's "environment", for the caller to delete. */
cJSON *hb_environment(hb_error *error);

#endif
