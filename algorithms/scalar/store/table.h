/* The one hash table under every scalar store: open addressing with linear probing, from the
 * Fibonacci hash of a cell to a 32-bit entry.
 *
 * It holds no keys. A store derives the cell from the scalar that an entry leads to, which it has
 * to read anyway, and does so only for entries whose whole hash matches. A probe runs over a byte
 * a slot, 16 at a time: those stay in the cache when the slots do not, and its branches predict. */
#ifndef HB_SCALAR_TABLE_H
#define HB_SCALAR_TABLE_H

#include "algorithms/scalar/store/number.h"
#include "hashbench/allocator.h"
#include "hashbench/random.h"

#ifdef __SSE2__
#include <emmintrin.h>
#endif

#define HB_NO_ENTRY UINT32_MAX
#define HB_TABLE_WINDOW 16

/* A region, a tile or a single value, by its index on each axis. */
typedef struct {
    hb_index axis[2];
} hb_grid_cell;

typedef struct {
    uint32_t hash, entry;
} hb_table_slot;

/* Start from {0}, and grow before any other use. */
typedef struct {
    hb_table_slot *slots;
    uint8_t *tags; /* by slot, and the first window again: 0 if empty, else from the hash */
    size_t mask;   /* the slots less one */
    int shift;     /* a hash's top bits choose its slot */
    size_t count, limit;
} hb_scalar_table;

/* Walks the entries of one hash. */
typedef struct {
    uint32_t hash;
    size_t next;
} hb_table_probe;

HB_INLINE hb_grid_cell hb_cell_moved(hb_grid_cell cell, int re, int im)
{
    return (hb_grid_cell){{hb_index_moved(cell.axis[0], re), hb_index_moved(cell.axis[1], im)}};
}

HB_INLINE bool hb_cells_are_equal(hb_number_layout layout, hb_grid_cell a, hb_grid_cell b)
{
    bool equal = true;
    for (int axis = 0; axis < layout.axes; axis++) {
        equal &= a.axis[axis].low == b.axis[axis].low;
        equal &= !layout.extended || a.axis[axis].laps == b.axis[axis].laps;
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
HB_INLINE uint32_t hb_cell_hash(hb_number_layout layout, hb_grid_cell cell)
{
    uint64_t state = 0;
    uint32_t parities = 0;
    for (int axis = 0; axis < layout.axes; axis++) {
        state = hb_fibonacci_step(state, (uint64_t)cell.axis[axis].low);
        state += layout.extended ? (uint64_t)cell.axis[axis].laps : 0;
        parities |= ((uint32_t)cell.axis[axis].low & 1) << axis;
    }
    return ((uint32_t)((state * HB_GOLDEN) >> 32) & ~UINT32_C(3)) | parities;
}

HB_INLINE uint8_t hb_table_tag(uint32_t hash)
{
    return (uint8_t)(hash | 0x80);
}

/* Bit i is set if tags[i] is `tag`. */
HB_INLINE uint32_t hb_window_match(const uint8_t *tags, uint8_t tag)
{
#ifdef __SSE2__
    /* For _mm_set1_epi8, gcc spills the byte and reloads four, which waits for all pending stores.
     */
    const __m128i wanted = _mm_set1_epi32((int)(tag * UINT32_C(0x01010101)));
    const __m128i window = _mm_loadu_si128((const __m128i *)tags);
    return (uint32_t)_mm_movemask_epi8(_mm_cmpeq_epi8(window, wanted));
#else
    const uint64_t ones = UINT64_MAX / 0xff;
    uint32_t matches = 0;
    for (int first = 0; first < HB_TABLE_WINDOW; first += 8) {
        uint64_t word = 0;
        memcpy(&word, tags + first, sizeof word);
        word ^= ones * tag;
        const uint64_t is_zero = ~(((word & ones * 0x7f) + ones * 0x7f) | word) >> 7 & ones;
        matches |= (uint32_t)(is_zero * UINT64_C(0x0102040810204080) >> 56) << first;
    }
    return matches;
#endif
}

HB_INLINE void hb_table_prefetch(const hb_scalar_table *table, uint32_t hash)
{
    __builtin_prefetch(&table->tags[hash >> table->shift]);
}

HB_INLINE void hb_table_prefetch_slot(const hb_scalar_table *table, uint32_t hash)
{
    __builtin_prefetch(&table->slots[hash >> table->shift]);
}

/* The slots are fetched while the tags are read: a hit reads them, and most misses write them. */
HB_INLINE hb_table_probe hb_table_start(const hb_scalar_table *table, uint32_t hash)
{
    hb_table_prefetch_slot(table, hash);
    return (hb_table_probe){hash, hash >> table->shift};
}

/* Gives the next entry of the probe's hash, or stops at the empty slot that ends them. */
HB_INLINE bool hb_table_next(const hb_scalar_table *table, hb_table_probe *probe, uint32_t *entry)
{
    for (;; probe->next = (probe->next + HB_TABLE_WINDOW) & table->mask) {
        const uint8_t *tags = table->tags + probe->next;
        const uint32_t empty = hb_window_match(tags, 0);
        uint32_t matches = hb_window_match(tags, hb_table_tag(probe->hash)) & (empty - 1) & ~empty;
        for (; matches; matches &= matches - 1) {
            const size_t at = (probe->next + (size_t)__builtin_ctz(matches)) & table->mask;
            if (table->slots[at].hash == probe->hash) {
                *entry = table->slots[at].entry;
                probe->next = (at + 1) & table->mask;
                return true;
            }
        }
        if (empty) {
            probe->next = (probe->next + (size_t)__builtin_ctz(empty)) & table->mask;
            return false;
        }
    }
}

HB_INLINE void hb_table_set_tag(const hb_scalar_table *table, size_t at, uint8_t tag)
{
    uint8_t *tags = table->tags;
    const size_t mirror = ((at - HB_TABLE_WINDOW) & table->mask) + HB_TABLE_WINDOW;
    tags[at] = tag;
    tags[mirror] = tag;
}

/* Adds an entry at the first empty slot from where the probe stands. Room must have been reserved
 * before the probe started. */
HB_INLINE void hb_table_insert(hb_scalar_table *table, hb_table_probe probe, uint32_t entry)
{
    while (table->tags[probe.next]) {
        probe.next = (probe.next + 1) & table->mask;
    }
    table->slots[probe.next] = (hb_table_slot){probe.hash, entry};
    table->count++;
    hb_table_set_tag(table, probe.next, hb_table_tag(probe.hash));
}

/* Grows, if need be, to the size that entering so many one by one would reach. */
bool hb_scalar_table_grow(hb_scalar_table *table, hb_allocator *allocator, double entries);

/* Makes room for up to four more entries, and starts `probe` again if that moves them. */
HB_INLINE bool hb_table_reserve(hb_scalar_table *table, hb_allocator *allocator,
                                hb_table_probe *probe)
{
    if (__builtin_expect(table->count + 4 <= table->limit, 1)) {
        return true;
    }
    if (!hb_scalar_table_grow(table, allocator, (double)table->count + 1)) {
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
