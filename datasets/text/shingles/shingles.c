#include "datasets/text/shingles/shingles.h"

#include <xxhash.h>

#include "datasets/io/lanes.h"

#define EACH_BYTE UINT64_C(0x0101010101010101)
#define HIGH_BITS (0x80 * EACH_BYTE)
#define RADIX UINT64_C(0x9e3779b97f4a7c15)
#define SALT UINT64_C(0xd6e8feb86659fd93)

static inline uint64_t load(const char *text)
{
    uint64_t bytes = 0;
    memcpy(&bytes, text, sizeof bytes);
    return le64toh(bytes);
}

static inline uint64_t mix(uint64_t a, uint64_t b)
{
    const __uint128_t product = (__uint128_t)(a ^ SALT) * (b ^ RADIX);
    return (uint64_t)(product >> 64) ^ (uint64_t)product;
}

/* With masks, since words are short and their lengths cannot be predicted. */
static inline uint64_t hash_unit(const char *unit, size_t size)
{
    static const char ones[2 * HB_TEXT_PADDING] = "\xff\xff\xff\xff\xff\xff\xff\xff"
                                                  "\xff\xff\xff\xff\xff\xff\xff\xff";
    if (size > HB_TEXT_PADDING) {
        return XXH3_64bits(unit, size);
    }
    const char *mask = ones + HB_TEXT_PADDING - size;
    return mix(load(unit) & load(mask), load(unit + 8) & load(mask + 8));
}

/* The high bit of each byte that is zero. */
static inline uint64_t zero_bytes(uint64_t bytes)
{
    return ~(((bytes & ~HIGH_BITS) + ~HIGH_BITS) | bytes) & HIGH_BITS;
}

/* The high bit of each byte before which a unit ends, if one precedes it. */
static inline uint64_t unit_ends(hb_shingle_unit unit, uint64_t bytes)
{
    return unit == HB_UNIT_WORDS ? zero_bytes(bytes & ~(' ' * EACH_BYTE))
                                 : (~bytes | bytes << 1) & HIGH_BITS;
}

static inline bool ends_unit(hb_shingle_unit unit, char byte)
{
    return unit == HB_UNIT_WORDS ? (byte & ~' ') == 0 : (byte & 0xc0) != 0x80;
}

/* Lists where each unit ends, for the document from `start` to its NUL at `end`. */
static size_t find_ends(hb_shingle_unit unit, const char *text, uint32_t start, uint32_t end,
                        uint32_t *ends)
{
    size_t count = 0;
    for (uint32_t block = start + 1; block <= end; block += 64) {
        const uint32_t left = end + 1 - block;
        uint64_t found = 0;
        for (uint32_t i = 0; i < 64 && i < left; i += HB_LANES) {
            const hb_lanes bytes = hb_lanes_load(text + block + i);
            const hb_lanes is_end = unit == HB_UNIT_WORDS ? (hb_lanes)((bytes | ' ') == ' ')
                                                          : (hb_lanes)((bytes & 0xc0) != 0x80);
            found |= (uint64_t)hb_lanes_bits(is_end) << i;
        }
        for (found &= left < 64 ? (UINT64_C(1) << left) - 1 : UINT64_MAX; found;
             found &= found - 1) {
            ends[count++] = block + (uint32_t)__builtin_ctzll(found);
        }
    }
    return count;
}

/* A shingle's hash is a polynomial in its units' hashes, and so a difference of two running sums:
 * each unit is hashed once, however long the shingles. `sums` is overwritten with the result. */
static size_t hash_document(hb_shingling shingling, const char *text, uint32_t start,
                            const uint32_t *ends, size_t units, uint64_t *sums)
{
    const uint32_t gap = shingling.unit == HB_UNIT_WORDS;
    uint64_t sum = sums[0] = 0;
    for (uint32_t i = 0, at = start; i < units; at = ends[i++] + gap) {
        sums[i + 1] = sum = sum * RADIX + hash_unit(text + at, ends[i] - at);
    }
    const size_t length = shingling.length < units ? shingling.length : units;
    uint64_t power = 1;
    for (size_t i = 0; i < length; i++) {
        power *= RADIX;
    }
    const size_t count = units > 0 ? units - length + 1 : 0;
    for (uint32_t i = 0, at = start; i < count; at = ends[i++] + gap) {
        const uint64_t hash = (sums[i + length] - sums[i] * power) * SALT;
        sums[i] = hash >> HB_OFFSET_BITS << HB_OFFSET_BITS | at;
    }
    return count;
}

bool hb_hash_shingles(hb_shingling shingling, const char *text, const uint32_t *starts,
                      size_t count, hb_buffer *hashed)
{
    hb_buffer room = {0};
    for (size_t i = 0; i < count; i++) {
        hb_buffer_truncate(&room, 0);
        uint32_t *ends = hb_buffer_extend(&room, (starts[i + 1] - starts[i]) * sizeof *ends);
        if (!ends) {
            break;
        }
        const size_t units = find_ends(shingling.unit, text, starts[i], starts[i + 1] - 1, ends);
        const size_t before = hashed->size;
        uint64_t *sums = hb_buffer_extend(hashed, (units + 1) * sizeof *sums);
        if (!sums) {
            break;
        }
        const size_t shingles = hash_document(shingling, text, starts[i], ends, units, sums);
        hb_buffer_truncate(hashed, before + shingles * sizeof *sums);
    }
    const bool done = !room.failed && !hashed->failed;
    hb_buffer_free(&room);
    return done;
}

/* Also tells whether the document's end cut the shingle short. */
static inline size_t measure(hb_shingling shingling, const char *shingle, bool *is_short)
{
    uint64_t left = shingling.length;
    for (size_t size = 1;; size += 8) {
        const uint64_t bytes = load(shingle + size);
        /* Each byte counts the ends up to it, and its high bit is set once there are enough. */
        const uint64_t counts = (unit_ends(shingling.unit, bytes) >> 7) * EACH_BYTE;
        const uint64_t is_full = (counts + (0x80 - left) * EACH_BYTE) & HIGH_BITS;
        const uint64_t stops = is_full | zero_bytes(bytes);
        if (stops) {
            const int first = __builtin_ctzll(stops);
            *is_short = !(is_full >> first & 1);
            return size + (size_t)first / 8;
        }
        left -= counts >> 56;
    }
}

size_t hb_shingle_size(hb_shingling shingling, const char *shingle)
{
    bool is_short = false;
    return measure(shingling, shingle, &is_short);
}

bool hb_shingles_equal(hb_shingling shingling, const char *one, const char *other)
{
    bool is_short = false;
    const size_t size = measure(shingling, one, &is_short);
    return strncmp(one, other, size) == 0 &&
           (is_short ? other[size] == '\0' : ends_unit(shingling.unit, other[size]));
}
