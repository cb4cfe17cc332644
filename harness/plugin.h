/* Outside algorithms, loaded from shared objects into the registry. */
#ifndef HB_HARNESS_PLUGIN_H
#define HB_HARNESS_PLUGIN_H

#include "datasets/dataset.h"
#include "hashbench/algorithm.h"

typedef struct {
    const char *path; /* absolute */
    hb_digest digest; /* of the file: a rebuilt plug-in's trials run again */
} hb_plugin;

/* Refuses an unknown vtable version, an incomplete vtable and a name that is taken. */
bool hb_plugin_load(const char *path, hb_error *error);
/* The plug-in that brought this algorithm, or NULL for a built-in one. */
const hb_plugin *hb_plugin_of(const hb_algorithm *algorithm);

#endif
