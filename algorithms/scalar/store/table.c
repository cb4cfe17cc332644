#include "algorithms/scalar/store/table.h"

enum { FIRST_BITS = 6 };

/* Beyond a load of 13/16, most probes would need several windows. */
static size_t limit_of(size_t slots)
{
    return slots / 16 * 13;
}

static size_t bytes_of(size_t slots)
{
    return slots * (sizeof(hb_table_slot) + 1) + HB_TABLE_WINDOW;
}

/* Slots are in the order of their hashes, so both tables are walked from end to end. */
static hb_scalar_table filled_from(const hb_scalar_table old, hb_scalar_table grown)
{
    for (size_t first = 0; old.slots && first <= old.mask; first += HB_TABLE_WINDOW) {
        uint32_t used = ~hb_window_match(old.tags + first, 0) & ((1 << HB_TABLE_WINDOW) - 1);
        for (; used; used &= used - 1) {
            const hb_table_slot slot = old.slots[first + (size_t)__builtin_ctz(used)];
            hb_table_insert(&grown, (hb_table_probe){slot.hash, slot.hash >> grown.shift},
                            slot.entry);
        }
    }
    return grown;
}

/* Room for four entries is reserved whenever one is added. 33 means that no table is enough. */
static int bits_for(double entries)
{
    int bits = FIRST_BITS;
    while (bits <= 32 && (double)limit_of((size_t)1 << bits) < entries + 3) {
        bits++;
    }
    return bits;
}

bool hb_scalar_table_grow(hb_scalar_table *table, hb_allocator *allocator, double entries)
{
    const int bits = bits_for(entries);
    const size_t count = (size_t)1 << bits;
    if (table->slots && count <= table->mask + 1) {
        return true;
    }
    hb_table_slot *slots = bits <= 32 ? hb_allocate(allocator, bytes_of(count), 1) : NULL;
    if (!slots) {
        return false;
    }
    const hb_scalar_table old = *table;
    *table = filled_from(old, (hb_scalar_table){
                                  .slots = slots,
                                  .tags = memset(slots + count, 0, count + HB_TABLE_WINDOW),
                                  .mask = count - 1,
                                  .shift = 32 - bits,
                                  .limit = limit_of(count),
                              });
    hb_release(allocator, old.slots);
    return true;
}

/* Later entries move back into the gap, so churn leaves no tombstones (Knuth's Algorithm R). */
static void close_gap(hb_scalar_table *table, size_t gap)
{
    const size_t mask = table->mask;
    for (size_t at = (gap + 1) & mask; table->tags[at]; at = (at + 1) & mask) {
        const size_t home = table->slots[at].hash >> table->shift;
        if (((at - home) & mask) >= ((at - gap) & mask)) {
            table->slots[gap] = table->slots[at];
            hb_table_set_tag(table, gap, table->tags[at]);
            gap = at;
        }
    }
    hb_table_set_tag(table, gap, 0);
}

bool hb_scalar_table_erase(hb_scalar_table *table, uint32_t hash, uint32_t entry)
{
    hb_table_probe probe = hb_table_start(table, hash);
    for (uint32_t found = 0; hb_table_next(table, &probe, &found);) {
        if (found == entry) {
            close_gap(table, (probe.next - 1) & table->mask);
            table->count--;
            return true;
        }
    }
    return false;
}

double hb_scalar_table_bytes(double entries)
{
    return (double)bytes_of((size_t)1 << bits_for(entries));
}

static bool is_reachable(const hb_scalar_table *table, hb_table_slot slot)
{
    hb_table_probe probe = hb_table_start(table, slot.hash);
    size_t matches = 0;
    for (uint32_t entry = 0; hb_table_next(table, &probe, &entry);) {
        matches += entry == slot.entry;
    }
    return matches == 1;
}

bool hb_scalar_table_is_sound(const hb_scalar_table *table)
{
    size_t count = 0;
    for (size_t i = 0; i <= table->mask; i++) {
        if (table->tags[i] && !is_reachable(table, table->slots[i])) {
            return false;
        }
        count += table->tags[i] != 0;
    }
    return count == table->count && count <= table->limit &&
           memcmp(table->tags, table->tags + table->mask + 1, HB_TABLE_WINDOW) == 0;
}
