#include "base/digest.h"

#include <inttypes.h>
#include <xxhash.h>

#include "base/json.h"

hb_digest hb_digest_bytes(const void *bytes, size_t size)
{
    const XXH128_hash_t hash = XXH3_128bits(bytes, size);
    hb_digest digest;
    snprintf(digest.text, sizeof digest.text, "%016" PRIx64 "%016" PRIx64, (uint64_t)hash.high64,
             (uint64_t)hash.low64);
    return digest;
}

hb_digest hb_digest_json(const cJSON *json)
{
    hb_buffer text = {0};
    hb_json_print(&text, json);
    const hb_digest digest = hb_digest_bytes(text.data, text.size);
    hb_buffer_free(&text);
    return digest;
}
