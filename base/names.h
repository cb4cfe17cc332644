/* Messages for names that the user got wrong. */
#ifndef HB_BASE_NAMES_H
#define HB_BASE_NAMES_H

#include "hashbench/error.h"

/* Whether `name` is among `names`, which ends with NULL, or is NULL. */
bool hb_is_listed(const char *name, const char *const *names);

/* The one of `names` (which ends with NULL) at the least edit distance, or NULL if it is empty. */
const char *hb_nearest_name(const char *name, const char *const *names);

typedef struct {
    char text[400];
} hb_suggestion;

/* The nearest of at least one name, and all of them if even that is far off. */
hb_suggestion hb_suggest(const char *name, const char *const *names);

/* Sets the input error: unknown <what> "<name>"; <suggestion> */
void hb_error_unknown(hb_error *error, const char *what, const char *name,
                      const char *const *names);

#endif
