#include "base/keys.h"

#include <xxhash.h>

static size_t *slot_of(const hb_keys *keys, const char *text)
{
    size_t at = XXH3_64bits(text, strlen(text)) % keys->slot_count;
    while (keys->slots[at] && strcmp(keys->texts[keys->slots[at] - 1], text) != 0) {
        at = (at + 1) % keys->slot_count;
    }
    return &keys->slots[at];
}

size_t hb_keys_add(hb_arena *arena, hb_keys *keys, const char *text)
{
    if (2 * keys->count >= keys->slot_count) {
        keys->slot_count = 4 * keys->count + 8;
        keys->slots = hb_arena_array(arena, keys->slot_count, sizeof *keys->slots);
        for (size_t i = 0; i < keys->count; i++) {
            *slot_of(keys, keys->texts[i]) = i + 1;
        }
    }
    size_t *slot = slot_of(keys, text);
    if (!*slot) {
        HB_PUSH(arena, keys->texts, keys->count, text);
        *slot = keys->count;
    }
    return *slot - 1;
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
