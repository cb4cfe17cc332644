/* A set of heap objects, each of which starts with an hb_digest as its key. */
#ifndef HB_BASE_KEYED_H
#define HB_BASE_KEYED_H

#include "base/json.h"
#include "datasets/dataset.h"

/* Start from {0}. */
typedef struct {
    void *root;
    hb_buffer order; /* the objects' addresses, as they were added */
} hb_keyed;

hb_digest hb_digest_json(const cJSON *json);

void *hb_keyed_find(const hb_keyed *set, const hb_digest *key);
/* Adds a zeroed object of `size` bytes under a new key. NULL if memory runs out. */
void *hb_keyed_add(hb_keyed *set, const hb_digest *key, size_t size, hb_error *error);
size_t hb_keyed_count(const hb_keyed *set);
void *hb_keyed_at(const hb_keyed *set, size_t index);
/* Frees the objects, but nothing that they point to. */
void hb_keyed_free(hb_keyed *set);

#endif
