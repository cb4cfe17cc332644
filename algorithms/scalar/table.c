#include "algorithms/scalar/table.h"

enum { FIRST_BITS = 6 };

/* Runs of linear probing grow steeply beyond a load of 5/8. */
static size_t limit_of(size_t slots)
{
    return slots / 8 * 5;
}

bool hb_scalar_table_grow(hb_scalar_table *table, hb_allocator *allocator)
{
    const int bits = table->slots ? 33 - table->shift : FIRST_BITS;
    if (bits > 32) {
        return false;
    }
    const size_t slots = (size_t)1 << bits;
    hb_scalar_table grown = {.slots = hb_allocate_zeroed(allocator, slots, sizeof *grown.slots),
                             .mask = slots - 1,
                             .shift = 32 - bits,
                             .limit = limit_of(slots)};
    if (!grown.slots) {
        return false;
    }
    /* Slots are in the order of their hashes, so both tables are walked from end to end. */
    for (size_t i = 0; table->slots && i <= table->mask; i++) {
        const hb_table_slot slot = table->slots[i];
        if (slot.successor) {
            hb_table_insert(&grown, hb_table_start(&grown, slot.hash), slot.successor - 1);
        }
    }
    hb_release(allocator, table->slots);
    *table = grown;
    return true;
}

/* Later entries move back into the gap, so churn leaves no tombstones (Knuth's Algorithm R). */
static void close_gap(hb_scalar_table *table, size_t gap)
{
    const size_t mask = table->mask;
    for (size_t at = (gap + 1) & mask; table->slots[at].successor; at = (at + 1) & mask) {
        const size_t home = table->slots[at].hash >> table->shift;
        if (((at - home) & mask) >= ((at - gap) & mask)) {
            table->slots[gap] = table->slots[at];
            gap = at;
        }
    }
    table->slots[gap] = (hb_table_slot){0, 0};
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
    size_t slots = (size_t)1 << FIRST_BITS;
    while (slots <= UINT32_MAX && (double)limit_of(slots) < entries + 3) {
        slots *= 2;
    }
    return (double)(slots * sizeof(hb_table_slot));
}

static bool is_reachable(const hb_scalar_table *table, hb_table_slot slot)
{
    hb_table_probe probe = hb_table_start(table, slot.hash);
    size_t matches = 0;
    for (uint32_t entry = 0; hb_table_next(table, &probe, &entry);) {
        matches += entry == slot.successor - 1;
    }
    return matches == 1;
}

bool hb_scalar_table_is_sound(const hb_scalar_table *table)
{
    size_t count = 0;
    for (size_t i = 0; i <= table->mask; i++) {
        if (table->slots[i].successor && !is_reachable(table, table->slots[i])) {
            return false;
        }
        count += table->slots[i].successor != 0;
    }
    return count == table->count && count <= table->limit;
}
