#include "base/keyed.h"

#include <search.h>

hb_digest hb_digest_json(const cJSON *json)
{
    hb_buffer text = {0};
    hb_json_print(&text, json);
    const hb_digest digest = hb_digest_bytes(text.data, text.size);
    hb_buffer_free(&text);
    return digest;
}

static int compare_keys(const void *left, const void *right)
{
    return strcmp(((const hb_digest *)left)->text, ((const hb_digest *)right)->text);
}

void *hb_keyed_find(const hb_keyed *set, const hb_digest *key)
{
    void *const *found = tfind(key, &set->root, compare_keys);
    return found ? *found : NULL;
}

void *hb_keyed_add(hb_keyed *set, const hb_digest *key, size_t size, hb_error *error)
{
    hb_digest *object = calloc(1, size);
    if (object) {
        *object = *key;
    }
    if (!object || !tsearch(object, &set->root, compare_keys)) {
        free(object);
        object = NULL;
    }
    if (!object || !hb_buffer_append(&set->order, &object, sizeof object)) {
        (void)hb_fail_memory(error);
        return NULL;
    }
    return object;
}

size_t hb_keyed_count(const hb_keyed *set)
{
    return set->order.size / sizeof(void *);
}

void *hb_keyed_at(const hb_keyed *set, size_t index)
{
    return ((void *const *)set->order.data)[index];
}

void hb_keyed_free(hb_keyed *set)
{
    tdestroy(set->root, free);
    hb_buffer_free(&set->order);
    set->root = NULL;
}
