#include "harness/config/lookup.h"

#include "algorithms/registry.h"
#include "base/names.h"

/* The four registries differ in nothing but their element type. */
#define DEFINE_LOOKUP(kind)                                                                        \
    const hb_##kind *hb_lookup_##kind(const char *name, hb_error *error)                           \
    {                                                                                              \
        const hb_##kind *const *all = hb_##kind##s();                                              \
        const char *names[HB_MAX_ALGORITHMS + 1] = {0};                                            \
        for (size_t i = 0; all[i] && i < HB_MAX_ALGORITHMS; i++) {                                 \
            names[i] = all[i]->name;                                                               \
            if (strcmp(names[i], name) == 0) {                                                     \
                return all[i];                                                                     \
            }                                                                                      \
        }                                                                                          \
        hb_error_unknown(error, #kind, name, names);                                               \
        return NULL;                                                                               \
    }

DEFINE_LOOKUP(algorithm)
DEFINE_LOOKUP(task)
DEFINE_LOOKUP(format)
DEFINE_LOOKUP(generator)
