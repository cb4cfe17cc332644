#include "algorithms/support/buckets.h"

enum {
    ENTRIES_PER_SLOT = 2,
    CACHED_ENTRIES = 1 << 16, /* a larger table is filled with prefetching */
    LOOKAHEAD = 16,
};

static uint64_t entry_count(hb_buckets_shape shape)
{
    return (uint64_t)shape.rows * (shape.keys_per_row ? shape.keys_per_row : 1);
}

static uint64_t slot_count(hb_buckets_shape shape)
{
    return shape.key_limit ? shape.key_limit : entry_count(shape) / ENTRIES_PER_SLOT + 1;
}

double hb_buckets_bytes(hb_buckets_shape shape)
{
    return (double)shape.tables * (double)(entry_count(shape) + slot_count(shape) + 1) *
           sizeof(uint32_t);
}

static uint32_t bits_above_rows(uint32_t rows)
{
    return rows <= 1 ? UINT32_MAX : ~(UINT32_MAX >> __builtin_clz(rows - 1));
}

bool hb_buckets_create(hb_buckets *buckets, hb_buckets_shape shape, hb_allocator *allocator,
                       hb_error *error)
{
    *buckets = (hb_buckets){0};
    if (entry_count(shape) > UINT32_MAX) {
        return hb_fail(error, HB_ERROR_MEMORY,
                       "a bucket table holds at most 2^32 - 1 entries, and this one needs %.3g",
                       (double)entry_count(shape));
    }
    shape.keys_per_row = shape.keys_per_row ? shape.keys_per_row : 1;
    buckets->shape = shape;
    buckets->slots = (uint32_t)slot_count(shape);
    buckets->size = (uint32_t)entry_count(shape);
    buckets->tag_mask = bits_above_rows(shape.rows);
    buckets->starts =
        hb_allocate(allocator, shape.tables, ((size_t)buckets->slots + 1) * sizeof(uint32_t));
    buckets->entries = hb_allocate(allocator, shape.tables, buckets->size * sizeof(uint32_t));
    if (!buckets->starts || !buckets->entries) {
        hb_buckets_free(buckets, allocator);
        return hb_fail_memory(error);
    }
    return true;
}

void hb_buckets_free(hb_buckets *buckets, hb_allocator *allocator)
{
    hb_release(allocator, buckets->starts);
    hb_release(allocator, buckets->entries);
    *buckets = (hb_buckets){0};
}

/* The functions below are inlined so that each width of key gets loops of its own. */
#define SPECIALISED static inline __attribute__((always_inline))

SPECIALISED uint64_t place_of(const hb_buckets *buckets, const void *keys, bool narrow, size_t i)
{
    return hb_buckets_place(buckets,
                            narrow ? ((const uint32_t *)keys)[i] : ((const uint64_t *)keys)[i]);
}

/* Leaves in each slot the position after its last entry. */
SPECIALISED void count_slots(const hb_buckets *buckets, uint32_t *ends, const void *keys,
                             bool narrow)
{
    const size_t prefetched = buckets->size > CACHED_ENTRIES ? buckets->size - LOOKAHEAD : 0;
    memset(ends, 0, ((size_t)buckets->slots + 1) * sizeof *ends);
    for (size_t i = 0; i < buckets->size; i++) {
        if (i < prefetched) {
            __builtin_prefetch(ends + (place_of(buckets, keys, narrow, i + LOOKAHEAD) >> 32), 1);
        }
        ends[place_of(buckets, keys, narrow, i) >> 32]++;
    }
    uint32_t total = 0;
    for (size_t slot = 0; slot <= buckets->slots; slot++) {
        total += ends[slot];
        ends[slot] = total;
    }
}

/* Going backwards turns the ends into starts, and leaves each slot's rows ascending. */
SPECIALISED void fill(hb_buckets buckets, uint32_t table, const void *keys, bool narrow)
{
    uint32_t *ends = buckets.starts + table * ((size_t)buckets.slots + 1);
    uint32_t *entries = buckets.entries + (size_t)table * buckets.size;
    count_slots(&buckets, ends, keys, narrow);

    const size_t far = (size_t)2 * LOOKAHEAD;
    const size_t prefetched = buckets.size > CACHED_ENTRIES ? far : SIZE_MAX;
    uint32_t row = buckets.shape.rows - 1;
    uint32_t keys_left = buckets.shape.keys_per_row;
    for (size_t i = buckets.size; i-- > 0;) {
        if (i >= prefetched) {
            __builtin_prefetch(ends + (place_of(&buckets, keys, narrow, i - far) >> 32), 1);
            const uint32_t end = ends[place_of(&buckets, keys, narrow, i - LOOKAHEAD) >> 32];
            __builtin_prefetch(entries + end - 1, 1);
        }
        const uint64_t place = place_of(&buckets, keys, narrow, i);
        entries[--ends[place >> 32]] = ((uint32_t)place & buckets.tag_mask) | row;
        if (--keys_left == 0) {
            keys_left = buckets.shape.keys_per_row;
            row--;
        }
    }
}

void hb_buckets_fill(const hb_buckets *buckets, uint32_t table, const uint64_t *keys)
{
    fill(*buckets, table, keys, false);
}

void hb_buckets_fill_narrow(const hb_buckets *buckets, uint32_t table, const uint32_t *keys)
{
    fill(*buckets, table, keys, true);
}
