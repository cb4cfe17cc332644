/* Flat bucket tables from keys to rows, filled by counting: no pointers, and 6 bytes an entry.
 *
 * A table is a directory of slots over one array of entries. A key is hashed to a slot and a tag,
 * and the tag is kept in the bits of an entry that its row does not need. A lookup never misses a
 * row; about once in 2^30 / rows lookups it also yields the rows of another key. Tables of small
 * keys (`key_limit`) have a slot for each key, and yield no others. */
#ifndef HB_SUPPORT_BUCKETS_H
#define HB_SUPPORT_BUCKETS_H

#include "algorithms/support/basics.h"
#include "algorithms/support/memory.h"
#include "hashbench/allocator.h"
#include "hashbench/random.h"

typedef struct {
    uint32_t tables;
    uint32_t rows;
    uint32_t keys_per_row; /* in each table; 0 means 1 */
    uint32_t key_limit;    /* all keys are below this; 0 for keys of any size */
} hb_buckets_shape;

/* Tables of one shape. All zeros is a valid argument to hb_buckets_free. */
typedef struct {
    hb_buckets_shape shape;
    uint32_t slots;    /* of one table */
    uint32_t size;     /* entries of one table */
    uint32_t tag_mask; /* the bits of an entry that hold its tag */
    uint32_t *starts;  /* by table, slots + 1 positions among its entries */
    uint32_t *entries;
} hb_buckets;

/* The entries of one slot, by ascending row. An entry ^ tag is its row, or `rows` or more if it
 * belongs to another key. With a `key_limit` the entries are plain rows. */
typedef struct {
    const uint32_t *entries;
    uint32_t count;
    uint32_t tag;
    uint32_t rows; /* of the table */
} hb_bucket;

/* Exactly what hb_buckets_create allocates. */
double hb_buckets_bytes(hb_buckets_shape shape);
bool hb_buckets_create(hb_buckets *buckets, hb_buckets_shape shape, hb_allocator *allocator,
                       hb_error *error);
/* For new tables that several threads will fill; see hb_first_touch. */
void hb_buckets_touch(const hb_buckets *buckets, int threads);
void hb_buckets_free(hb_buckets *buckets, hb_allocator *allocator);

/* Fills one table: row r has the keys from keys[r * keys_per_row] on. Threads may fill different
 * tables at once. */
void hb_buckets_fill(const hb_buckets *buckets, uint32_t table, const uint32_t *keys);

/* The same, for keys that were written over the table's own entries. Given `scratch` of one
 * word an entry, this sorts in two stages, and so keeps its speed on tables beyond the cache. */
void hb_buckets_fill_in_place(const hb_buckets *buckets, uint32_t table, uint64_t *scratch);

/* As hb_buckets_fill, but with all threads on the one table, unless it has more slots than
 * entries. False if memory runs out. */
bool hb_buckets_fill_together(const hb_buckets *buckets, uint32_t table, const uint32_t *keys,
                              int threads, hb_allocator *allocator);

#define HB_NO_MATE UINT32_MAX

/* For joins. A row's mates in a table are the lower rows that a lookup of its key yields. This
 * writes, by row, where among the table's entries the first of them lies, or HB_NO_MATE. */
void hb_buckets_find_mates(const hb_buckets *buckets, uint32_t table, uint32_t *first_mates);

/* A key's slot in the upper half, and the source of its tag in the lower. */
static inline uint64_t hb_buckets_place(const hb_buckets *buckets, uint64_t key)
{
    return buckets->shape.key_limit ? key << 32 : ((key * HB_GOLDEN) >> 32) * buckets->slots;
}

static inline const uint32_t *hb_buckets_slot(const hb_buckets *buckets, uint32_t table,
                                              uint64_t place)
{
    return buckets->starts + table * ((size_t)buckets->slots + 1) + (place >> 32);
}

static inline hb_bucket hb_buckets_find(const hb_buckets *buckets, uint32_t table, uint64_t key)
{
    const uint64_t place = hb_buckets_place(buckets, key);
    const uint32_t *slot = hb_buckets_slot(buckets, table, place);
    return (hb_bucket){buckets->entries + (size_t)table * buckets->size + slot[0],
                       slot[1] - slot[0], (uint32_t)place & buckets->tag_mask, buckets->shape.rows};
}

/* A lookup misses the cache twice. To overlap the misses of many, first call this for all keys,
 * then hb_buckets_find and hb_bucket_prefetch for all, and only then read the buckets. */
HB_INLINE void hb_buckets_prefetch(const hb_buckets *buckets, uint32_t table, uint64_t key)
{
    __builtin_prefetch(hb_buckets_slot(buckets, table, hb_buckets_place(buckets, key)));
}

HB_INLINE void hb_bucket_prefetch(hb_bucket bucket)
{
    __builtin_prefetch(bucket.entries);
    __builtin_prefetch(bucket.entries + bucket.count - (bucket.count > 0));
}

#endif
