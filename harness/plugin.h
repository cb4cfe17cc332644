/* Outside algorithms, loaded from shared objects and Python files into the registry. */
#ifndef HB_HARNESS_PLUGIN_H
#define HB_HARNESS_PLUGIN_H

#include "base/digest.h"
#include "base/json.h"
#include "hashbench/algorithm.h"

typedef struct {
    const char *path; /* absolute */
    hb_digest digest; /* of the file: a rebuilt plug-in's trials run again */
} hb_plugin;

/* Refuses an unknown vtable version, an incomplete vtable and a name that is taken. */
bool hb_plugin_load(const char *path, hb_error *error);
/* The plug-in that brought this algorithm, or NULL for a built-in one. */
const hb_plugin *hb_plugin_of(const hb_algorithm *algorithm);

/* Adds the ready contenders, which wrap Python libraries. Call it before any plug-in is loaded. */
bool hb_plugins_load_ready(hb_error *error);

/* Changes with the plug-in's file and the versions of its libraries; empty for a built-in
 * algorithm. For one in Python, these two hold once a setting has been resolved. */
hb_digest hb_plugin_fingerprint(const hb_algorithm *algorithm);
/* Adds that and the libraries' versions to a finished trial's "environment", and marks or removes
 * the figures that Python measures differently or not at all. */
void hb_plugin_complete_record(const hb_algorithm *algorithm, cJSON *record);

#endif
