/* Numbers distinct strings 0, 1, ... in order of first appearance. */
#ifndef HB_BASE_KEYS_H
#define HB_BASE_KEYS_H

#include "base/arena.h"

#define HB_NO_KEY SIZE_MAX

/* Start from {0}. The strings are not copied. */
typedef struct {
    const char **texts;
    size_t count;
    size_t *slots; /* a number plus one, or 0 */
    size_t slot_count;
} hb_keys;

size_t hb_keys_add(hb_arena *arena, hb_keys *keys, const char *text);
size_t hb_keys_find(const hb_keys *keys, const char *text);
/* Adds `text`, and tells whether it was new. */
bool hb_keys_add_new(hb_arena *arena, hb_keys *keys, const char *text);
/* A copy of the strings that ends with NULL. */
const char **hb_keys_list(hb_arena *arena, const hb_keys *keys);

/* The distinct strings of two lists. All three end with NULL. */
const char **hb_concatenate(hb_arena *arena, const char *const *first, const char *const *second);

#endif
