/* Names content by its 128-bit hash, in 32 hex digits. */
#ifndef HB_BASE_DIGEST_H
#define HB_BASE_DIGEST_H

#include <stddef.h>

struct cJSON;

typedef struct {
    char text[33];
} hb_digest;

hb_digest hb_digest_bytes(const void *bytes, size_t size);
hb_digest hb_digest_json(const struct cJSON *json);

#endif
