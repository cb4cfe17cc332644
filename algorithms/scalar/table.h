/* The one hash table under every scalar store: open addressing with linear probing, from the
 * Fibonacci hash of a cell to a 32-bit entry.
 *
 * It holds no keys. A store derives the cell from the scalar that an entry leads to, which it has
 * to read anyway, and does so only for entries whose whole hash matches. */
#ifndef HB_SCALAR_TABLE_H
#define HB_SCALAR_TABLE_H

#include "algorithms/scalar/number.h"
#include "hashbench/allocator.h"
#include "hashbench/random.h"

#define HB_NO_ENTRY UINT32_MAX

/* A region, a tile or a single value, by its index on each axis. */
typedef struct {
    hb_index axis[2];
} hb_grid_cell;

typedef struct {
    uint32_t hash;
    uint32_t successor; /* the entry plus one, so that a zeroed slot is empty */
} hb_table_slot;

/* Start from {0}, and reserve before any other use. */
typedef struct {
    hb_table_slot *slots;
    size_t mask; /* the slots less one */
    int shift;   /* a hash's top bits choose its slot */
    size_t count, limit;
} hb_scalar_table;

/* Walks the entries of one hash. */
typedef struct {
    uint32_t hash;
    size_t next;
} hb_table_probe;

HB_INLINE bool hb_cells_are_equal(hb_layout layout, hb_grid_cell a, hb_grid_cell b)
{
    bool equal = true;
    for (int axis = 0; axis < layout.axes; axis++) {
        equal &= layout.extended ? a.axis[axis] == b.axis[axis]
                                 : (int64_t)a.axis[axis] == (int64_t)b.axis[axis];
    }
    return equal;
}

/* One multiplication alone clusters indexes that are multiples of a power of two, as those of
 * simple fractions are. Folding the high half back in cures that. */
HB_INLINE uint64_t hb_fibonacci_step(uint64_t state, uint64_t word)
{
    const uint64_t product = (state + word) * HB_GOLDEN;
    return product ^ (product >> 32);
}

/* The two lowest bits are the parities of the indexes, so cells that touch never share a hash. */
HB_INLINE uint32_t hb_cell_hash(hb_layout layout, hb_grid_cell cell)
{
    uint64_t state = 0;
    uint32_t parities = 0;
    for (int axis = 0; axis < layout.axes; axis++) {
        state = hb_fibonacci_step(state, (uint64_t)cell.axis[axis]);
        state += layout.extended ? (uint64_t)(cell.axis[axis] >> 64) : 0;
        parities |= ((uint32_t)cell.axis[axis] & 1) << axis;
    }
    return ((uint32_t)((state * HB_GOLDEN) >> 32) & ~UINT32_C(3)) | parities;
}

HB_INLINE hb_table_probe hb_table_start(const hb_scalar_table *table, uint32_t hash)
{
    return (hb_table_probe){hash, hash >> table->shift};
}

HB_INLINE void hb_table_prefetch(const hb_scalar_table *table, uint32_t hash)
{
    __builtin_prefetch(&table->slots[hash >> table->shift]);
}

/* Gives the next entry of the probe's hash, or stops at the empty slot that ends them. */
HB_INLINE bool hb_table_next(const hb_scalar_table *table, hb_table_probe *probe, uint32_t *entry)
{
    while (table->slots[probe->next].successor) {
        const hb_table_slot slot = table->slots[probe->next];
        probe->next = (probe->next + 1) & table->mask;
        if (slot.hash == probe->hash) {
            *entry = slot.successor - 1;
            return true;
        }
    }
    return false;
}

/* Adds an entry at the first empty slot from where the probe stands. Room must have been reserved
 * before the probe started. */
HB_INLINE void hb_table_insert(hb_scalar_table *table, hb_table_probe probe, uint32_t entry)
{
    while (table->slots[probe.next].successor) {
        probe.next = (probe.next + 1) & table->mask;
    }
    table->slots[probe.next] = (hb_table_slot){probe.hash, entry + 1};
    table->count++;
}

bool hb_scalar_table_grow(hb_scalar_table *table, hb_allocator *allocator);

/* Makes room for up to four more entries, and starts `probe` again if that moves them. */
HB_INLINE bool hb_table_reserve(hb_scalar_table *table, hb_allocator *allocator,
                                hb_table_probe *probe)
{
    if (__builtin_expect(table->count + 4 <= table->limit, 1)) {
        return true;
    }
    if (!hb_scalar_table_grow(table, allocator)) {
        return false;
    }
    *probe = hb_table_start(table, probe->hash);
    return true;
}

/* False if there is no such entry. */
bool hb_scalar_table_erase(hb_scalar_table *table, uint32_t hash, uint32_t entry);
/* The bytes of a table that has grown to hold so many entries. */
double hb_scalar_table_bytes(double entries);
/* Whether the count is right, and a probe reaches every entry. */
bool hb_scalar_table_is_sound(const hb_scalar_table *table);

#endif
