/* The keyed set: numbers distinct strings 0, 1, ... in order of first appearance. It lives in an
 * arena (hb_keys), or on the heap with an object behind each key (hb_keyed). */
#ifndef HB_BASE_KEYS_H
#define HB_BASE_KEYS_H

#include "base/arena.h"
#include "base/digest.h"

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

/* Objects that each start with their key, an hb_digest. Start from {0}. */
typedef struct {
    hb_keys keys;
} hb_keyed;

void *hb_keyed_find(const hb_keyed *set, const hb_digest *key);
/* Adds a zeroed object of `size` bytes under a new key. NULL if memory runs out. */
void *hb_keyed_add(hb_keyed *set, const hb_digest *key, size_t size, hb_error *error);
size_t hb_keyed_count(const hb_keyed *set);
void *hb_keyed_at(const hb_keyed *set, size_t index);
/* Frees the objects, but nothing that they point to. */
void hb_keyed_free(hb_keyed *set);

#endif
