/* A hash table from non-zero 64-bit keys to 32-bit values, with linear probing. A key may repeat.
 *
 * It is split into shards of staggered sizes that double one at a time, so that its bytes follow
 * its content smoothly. With one array, two runs whose counts differ by a tenth would show either
 * the same bytes or twice as many. */
#ifndef HB_HARNESS_TASKS_DIAGRAM_TABLE_H
#define HB_HARNESS_TASKS_DIAGRAM_TABLE_H

#include <stdint.h>

#include "hashbench/allocator.h"
#include "hashbench/random.h"

enum { HB_SHARD_BITS = 4, HB_SHARDS = 1 << HB_SHARD_BITS };

typedef struct __attribute__((packed, aligned(4))) {
    uint64_t key; /* 0 in a free slot */
    uint32_t value;
} hb_slot;

typedef struct {
    hb_slot *slots;
    uint32_t capacity;
    uint32_t room; /* for this many more before it is rebuilt */
} hb_shard;

/* Start with the first three members set and the rest zero. */
typedef struct {
    hb_allocator *allocator;
    /* If not NULL, picks the entries that a rebuild leaves out. */
    bool (*is_stale)(const void *context, const hb_slot *slot);
    const void *context;
    hb_shard shards[HB_SHARDS];
    uint64_t added, dropped;
} hb_id_table;

/* A position in the probe sequence of a key. Adding to the table invalidates it. */
typedef struct {
    hb_shard *shard;
    hb_slot *slot;
} hb_probe;

static inline hb_probe hb_id_table_probe(hb_id_table *table, uint64_t key)
{
    uint64_t hash = key * HB_GOLDEN;
    hash = (hash ^ hash >> 32) * HB_GOLDEN;
    hb_shard *shard = &table->shards[hash >> (64 - HB_SHARD_BITS)];
    const uint64_t fraction = (uint32_t)(hash >> (32 - HB_SHARD_BITS));
    return (hb_probe){shard, shard->slots + (fraction * shard->capacity >> 32)};
}

static inline void hb_probe_advance(hb_probe *probe)
{
    if (++probe->slot == probe->shard->slots + probe->shard->capacity) {
        probe->slot = probe->shard->slots;
    }
}

/* Moves on to the key or to a free slot, and returns whether it is the key. */
static inline bool hb_probe_seek(hb_probe *probe, uint64_t key)
{
    while (probe->slot->key != key) {
        if (probe->slot->key == 0) {
            return false;
        }
        hb_probe_advance(probe);
    }
    return true;
}

/* Leaves the shard without stale entries, and with room for as many again as remain. */
bool hb_id_table_rebuild(hb_id_table *table, hb_shard *shard);
/* Rebuilds every shard; this also readies a new table. */
bool hb_id_table_rebuild_all(hb_id_table *table);

/* Fills the free slot at which a probe for this key has stopped. */
static inline bool hb_id_table_fill(hb_id_table *table, hb_probe probe, uint64_t key,
                                    uint32_t value)
{
    *probe.slot = (hb_slot){key, value};
    table->added++;
    return --probe.shard->room > 0 || hb_id_table_rebuild(table, probe.shard);
}

/* Adds an entry, beside any that the key has already. */
bool hb_id_table_add(hb_id_table *table, uint64_t key, uint32_t value);
void hb_id_table_free(hb_id_table *table);

#endif
