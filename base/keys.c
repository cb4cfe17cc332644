#include "base/keys.h"

#include <xxhash.h>

enum { SLOTS_PER_KEY = 2 };

static size_t *slot_of(const hb_keys *keys, const char *text)
{
    size_t at = XXH3_64bits(text, strlen(text)) % keys->slot_count;
    while (keys->slots[at] && strcmp(keys->texts[keys->slots[at] - 1], text) != 0) {
        at = (at + 1) % keys->slot_count;
    }
    return &keys->slots[at];
}

static bool is_full(const hb_keys *keys)
{
    return SLOTS_PER_KEY * keys->count == keys->slot_count;
}

static size_t grown_capacity(const hb_keys *keys)
{
    return 2 * keys->count + 4;
}

/* The slots and the texts share one block, so that growing is one allocation. */
static size_t grown_bytes(const hb_keys *keys)
{
    return grown_capacity(keys) * (SLOTS_PER_KEY * sizeof *keys->slots + sizeof *keys->texts);
}

static void grow_into(hb_keys *keys, size_t *zeroed_block)
{
    const char **texts = keys->texts;
    keys->slot_count = SLOTS_PER_KEY * grown_capacity(keys);
    keys->slots = zeroed_block;
    keys->texts = (const char **)(zeroed_block + keys->slot_count);
    for (size_t i = 0; i < keys->count; i++) {
        keys->texts[i] = texts[i];
        *slot_of(keys, texts[i]) = i + 1;
    }
}

static size_t insert(hb_keys *keys, const char *text)
{
    size_t *slot = slot_of(keys, text);
    if (!*slot) {
        keys->texts[keys->count++] = text;
        *slot = keys->count;
    }
    return *slot - 1;
}

size_t hb_keys_add(hb_arena *arena, hb_keys *keys, const char *text)
{
    if (is_full(keys)) {
        grow_into(keys, hb_arena_array(arena, 1, grown_bytes(keys)));
    }
    return insert(keys, text);
}

size_t hb_keys_find(const hb_keys *keys, const char *text)
{
    return keys->count ? *slot_of(keys, text) - 1 : HB_NO_KEY;
}

bool hb_keys_add_new(hb_arena *arena, hb_keys *keys, const char *text)
{
    const size_t before = keys->count;
    return hb_keys_add(arena, keys, text) == before;
}

const char **hb_keys_list(hb_arena *arena, const hb_keys *keys)
{
    const char **list = hb_arena_array(arena, keys->count + 1, sizeof *list);
    for (size_t i = 0; i < keys->count; i++) {
        list[i] = keys->texts[i];
    }
    return list;
}

const char **hb_concatenate(hb_arena *arena, const char *const *first, const char *const *second)
{
    hb_keys texts = {0};
    for (const char *const *text = first; *text; text++) {
        hb_keys_add(arena, &texts, *text);
    }
    for (const char *const *text = second; *text; text++) {
        hb_keys_add(arena, &texts, *text);
    }
    return hb_keys_list(arena, &texts);
}

void *hb_keyed_find(const hb_keyed *set, const hb_digest *key)
{
    const size_t at = hb_keys_find(&set->keys, key->text);
    return at == HB_NO_KEY ? NULL : hb_keyed_at(set, at);
}

void *hb_keyed_add(hb_keyed *set, const hb_digest *key, size_t size, hb_error *error)
{
    size_t *block = is_full(&set->keys) ? calloc(1, grown_bytes(&set->keys)) : NULL;
    if (block) {
        size_t *outgrown = set->keys.slots;
        grow_into(&set->keys, block);
        free(outgrown);
    }
    hb_digest *object = is_full(&set->keys) ? NULL : calloc(1, size);
    if (!object) {
        (void)hb_fail_memory(error);
        return NULL;
    }
    *object = *key;
    insert(&set->keys, object->text);
    return object;
}

size_t hb_keyed_count(const hb_keyed *set)
{
    return set->keys.count;
}

void *hb_keyed_at(const hb_keyed *set, size_t index)
{
    return (void *)set->keys.texts[index];
}

void hb_keyed_free(hb_keyed *set)
{
    for (size_t i = 0; i < set->keys.count; i++) {
        free(hb_keyed_at(set, i));
    }
    free(set->keys.slots);
    *set = (hb_keyed){0};
}
