#include "harness/tasks/diagram/table.h"

#include <math.h>

#define MAX_LOAD 0.7

static uint32_t count_entries(const hb_shard *shard)
{
    return (uint32_t)(MAX_LOAD * shard->capacity) - shard->room;
}

static uint32_t drop_stale(hb_id_table *table, hb_shard *shard)
{
    uint32_t dropped = 0;
    for (hb_slot *slot = shard->slots; slot < shard->slots + shard->capacity; slot++) {
        if (slot->key && table->is_stale(table->context, slot)) {
            slot->key = 0;
            dropped++;
        }
    }
    table->dropped += dropped;
    return dropped;
}

static uint64_t capacity_for(size_t position, uint32_t entries)
{
    uint64_t capacity = (uint64_t)lround(HB_SHARDS * exp2((double)position / HB_SHARDS));
    while (MAX_LOAD * (double)capacity < 2.0 * entries) {
        capacity *= 2;
    }
    return capacity;
}

bool hb_id_table_rebuild(hb_id_table *table, hb_shard *shard)
{
    const hb_shard old = *shard;
    const uint32_t entries =
        count_entries(shard) - (table->is_stale ? drop_stale(table, shard) : 0);
    const uint64_t capacity = capacity_for((size_t)(shard - table->shards), entries);
    hb_slot *slots = capacity <= UINT32_MAX
                         ? hb_allocate_zeroed(table->allocator, capacity, sizeof *slots)
                         : NULL;
    if (!slots) {
        return false;
    }
    *shard =
        (hb_shard){slots, (uint32_t)capacity, (uint32_t)(MAX_LOAD * (double)capacity) - entries};
    for (uint32_t i = 0; i < old.capacity; i++) {
        if (old.slots[i].key) {
            hb_probe probe = hb_id_table_probe(table, old.slots[i].key);
            hb_probe_seek(&probe, 0);
            *probe.slot = old.slots[i];
        }
    }
    hb_release(table->allocator, old.slots);
    return true;
}

bool hb_id_table_rebuild_all(hb_id_table *table)
{
    for (int i = 0; i < HB_SHARDS; i++) {
        if (!hb_id_table_rebuild(table, &table->shards[i])) {
            return false;
        }
    }
    return true;
}

bool hb_id_table_add(hb_id_table *table, uint64_t key, uint32_t value)
{
    hb_probe probe = hb_id_table_probe(table, key);
    hb_probe_seek(&probe, 0);
    return hb_id_table_fill(table, probe, key, value);
}

void hb_id_table_free(hb_id_table *table)
{
    for (int i = 0; i < HB_SHARDS; i++) {
        hb_release(table->allocator, table->shards[i].slots);
    }
}
