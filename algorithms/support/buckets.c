#include "algorithms/support/buckets.h"

enum {
    ENTRIES_PER_SLOT = 2,
    CACHED_ENTRIES = 1 << 16, /* a larger table is filled with prefetching */
    LOOKAHEAD = 24,
    AT_ONCE = 4,
    PART_ENTRIES = 1 << 12, /* of a table that is sorted in two stages */
    MOST_PARTS = 1 << 9,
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

void hb_buckets_touch(const hb_buckets *buckets, int threads)
{
    const size_t bytes = buckets->shape.tables * sizeof(uint32_t);
    hb_first_touch(buckets->entries, bytes * buckets->size, threads);
    hb_first_touch(buckets->starts, bytes * ((size_t)buckets->slots + 1), threads);
}

void hb_buckets_free(hb_buckets *buckets, hb_allocator *allocator)
{
    hb_release(allocator, buckets->starts);
    hb_release(allocator, buckets->entries);
    *buckets = (hb_buckets){0};
}

static void accumulate(uint32_t *counts, size_t size, uint32_t total)
{
    for (size_t i = 0; i < size; i++) {
        total += counts[i];
        counts[i] = total;
    }
}

/* Keys are taken a few at a time, so that no load waits for the address of an earlier store. */
HB_INLINE void count_keys(const hb_buckets *buckets, uint32_t *ends, const uint32_t *keys,
                          size_t count)
{
    uint64_t places[AT_ONCE];
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        places[i] = hb_buckets_place(buckets, keys[i]);
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        ends[places[i] >> 32]++;
    }
}

/* Leaves in each slot the number of its entries. */
HB_INLINE void count_slots(const hb_buckets *buckets, uint32_t *ends, const uint32_t *keys)
{
    const size_t prefetched = buckets->size > CACHED_ENTRIES ? buckets->size - LOOKAHEAD : 0;
    memset(ends, 0, ((size_t)buckets->slots + 1) * sizeof *ends);
    size_t done = 0;
    for (; done + AT_ONCE <= buckets->size; done += AT_ONCE) {
        if (done + AT_ONCE <= prefetched) {
#pragma GCC unroll 4
            for (size_t i = done + LOOKAHEAD; i < done + LOOKAHEAD + AT_ONCE; i++) {
                __builtin_prefetch(ends + (hb_buckets_place(buckets, keys[i]) >> 32), 1);
            }
        }
        count_keys(buckets, ends, keys + done, AT_ONCE);
    }
    for (; done < buckets->size; done++) {
        count_keys(buckets, ends, keys + done, 1);
    }
}

/* Enters the `count` keys before `end`, last first. */
HB_INLINE void enter_keys(const hb_buckets *buckets, uint32_t *ends, uint32_t *entries,
                          const uint32_t *keys, uint32_t first_row, size_t end, size_t count)
{
    const uint32_t keys_per_row = buckets->shape.keys_per_row;
    uint64_t places[AT_ONCE];
    uint32_t positions[AT_ONCE];
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        places[i] = hb_buckets_place(buckets, *(keys + end - 1 - i));
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        positions[i] = --ends[places[i] >> 32];
    }
#pragma GCC unroll 4
    for (size_t i = 0; i < count; i++) {
        const uint32_t key = (uint32_t)(end - 1 - i);
        const uint32_t row = first_row + (keys_per_row > 1 ? key / keys_per_row : key);
        entries[positions[i]] = ((uint32_t)places[i] & buckets->tag_mask) | row;
    }
}

/* Going backwards turns the ends into starts, and leaves each slot's rows ascending. */
HB_INLINE void enter_all(hb_buckets buckets, uint32_t *ends, uint32_t *entries,
                         const uint32_t *keys, uint32_t first_row)
{
    const size_t far = (size_t)2 * LOOKAHEAD;
    const size_t prefetched = buckets.size > CACHED_ENTRIES ? far + AT_ONCE : SIZE_MAX;
    size_t left = buckets.size;
    for (; left >= AT_ONCE; left -= AT_ONCE) {
        if (left >= prefetched) {
#pragma GCC unroll 4
            for (size_t i = left - AT_ONCE; i < left; i++) {
                __builtin_prefetch(ends + (hb_buckets_place(&buckets, keys[i - far]) >> 32), 1);
                const uint32_t end = ends[hb_buckets_place(&buckets, keys[i - LOOKAHEAD]) >> 32];
                __builtin_prefetch(entries + end - 1, 1);
            }
        }
        enter_keys(&buckets, ends, entries, keys, first_row, left, AT_ONCE);
    }
    for (; left > 0; left--) {
        enter_keys(&buckets, ends, entries, keys, first_row, left, 1);
    }
}

void hb_buckets_fill(const hb_buckets *buckets, uint32_t table, const uint32_t *keys)
{
    const hb_buckets local = *buckets;
    uint32_t *ends = local.starts + table * ((size_t)local.slots + 1);
    count_slots(&local, ends, keys);
    accumulate(ends, (size_t)local.slots + 1, 0);
    enter_all(local, ends, local.entries + (size_t)table * local.size, keys, 0);
}

/* The rows of a table, cut into shares that have counters of their own. */
typedef struct {
    const hb_buckets *buckets;
    uint32_t table;
    const uint32_t *keys;
    size_t shares;
    uint32_t *later_ends; /* by share; the first one counts in the table's `starts` */
} sharing;

static uint32_t *ends_of_share(const sharing *work, size_t share)
{
    const size_t slots = (size_t)work->buckets->slots + 1;
    return share == 0 ? work->buckets->starts + work->table * slots
                      : work->later_ends + (share - 1) * slots;
}

static void pass_over_share(const sharing *work, size_t share, bool enters)
{
    hb_buckets part = *work->buckets;
    const size_t first = part.shape.rows * share / work->shares;
    const size_t end = part.shape.rows * (share + 1) / work->shares;
    const uint32_t *keys = work->keys + first * part.shape.keys_per_row;
    uint32_t *entries = part.entries + (size_t)work->table * part.size;
    part.size = (uint32_t)((end - first) * part.shape.keys_per_row);
    if (enters) {
        enter_all(part, ends_of_share(work, share), entries, keys, (uint32_t)first);
    } else {
        count_slots(&part, ends_of_share(work, share), keys);
    }
}

/* In each slot, the entries of one share come before those of the next. */
static void accumulate_shares(const sharing *work)
{
    uint32_t total = 0;
    for (size_t slot = 0; slot <= work->buckets->slots; slot++) {
        for (size_t share = 0; share < work->shares; share++) {
            uint32_t *count = ends_of_share(work, share) + slot;
            total += *count;
            *count = total;
        }
    }
}

bool hb_buckets_fill_together(const hb_buckets *buckets, uint32_t table, const uint32_t *keys,
                              int threads, hb_allocator *allocator)
{
    const size_t slots = (size_t)buckets->slots + 1;
    const size_t worthwhile = buckets->size / slots + 1;
    const size_t shares = (size_t)threads < worthwhile ? (size_t)threads : worthwhile;
    const sharing work = {buckets, table, keys, shares,
                          hb_allocate(allocator, shares - 1, slots * sizeof(uint32_t))};
    if (!work.later_ends) {
        return false;
    }
#pragma omp parallel num_threads(threads)
    {
#pragma omp for
        for (size_t share = 0; share < shares; share++) {
            pass_over_share(&work, share, false);
        }
#pragma omp single
        accumulate_shares(&work);
#pragma omp for
        for (size_t share = 0; share < shares; share++) {
            pass_over_share(&work, share, true);
        }
    }
    hb_release(allocator, work.later_ends);
    return true;
}

void hb_buckets_find_mates(const hb_buckets *buckets, uint32_t table, uint32_t *first_mates)
{
    const uint32_t *starts = buckets->starts + table * ((size_t)buckets->slots + 1);
    const uint32_t *entries = buckets->entries + (size_t)table * buckets->size;
    const uint32_t tag_mask = buckets->tag_mask, slots = buckets->slots;
    memset(first_mates, 0xff, buckets->shape.rows * sizeof *first_mates);
    for (size_t slot = 0; slot < slots; slot++) {
        const uint32_t start = starts[slot], end = starts[slot + 1];
        for (uint32_t own = start + 1; own < end; own++) {
            uint32_t first = start;
            while ((entries[first] ^ entries[own]) & tag_mask) {
                first++;
            }
            if (first < own) {
                first_mates[entries[own] & ~tag_mask] = first;
            }
        }
    }
}

/* The first stage: each key becomes its slot and its entry, listed by runs of 2^shift slots. Leaves
 * in `part_ends` where each run's list ends. */
static void deal_to_parts(hb_buckets buckets, const uint32_t *keys, unsigned shift,
                          uint32_t part_ends[MOST_PARTS], uint64_t *listed)
{
    for (size_t i = 0; i < buckets.size; i++) {
        part_ends[hb_buckets_place(&buckets, keys[i]) >> 32 >> shift]++;
    }
    for (uint32_t part = 0, start = 0; part < MOST_PARTS; part++) {
        start += part_ends[part];
        part_ends[part] = start - part_ends[part];
    }
    const uint64_t slot_and_tag = (uint64_t)UINT32_MAX << 32 | buckets.tag_mask;
    const uint32_t keys_per_row = buckets.shape.keys_per_row;
    for (uint32_t i = 0; i < buckets.size; i++) {
        const uint64_t place = hb_buckets_place(&buckets, keys[i]);
        uint64_t *next = listed + part_ends[place >> 32 >> shift]++;
        __builtin_prefetch(next + 8, 1);
        *next = (place & slot_and_tag) | (keys_per_row > 1 ? i / keys_per_row : i);
    }
}

void hb_buckets_fill_in_place(const hb_buckets *buckets, uint32_t table, uint64_t *scratch)
{
    uint32_t *ends = buckets->starts + table * ((size_t)buckets->slots + 1);
    uint32_t *entries = buckets->entries + (size_t)table * buckets->size;
    if (buckets->size <= 2 * CACHED_ENTRIES) {
        hb_buckets_fill(buckets, table, memcpy(scratch, entries, buckets->size * sizeof *entries));
        return;
    }
    const uint64_t slots = buckets->slots;
    unsigned shift = 0;
    while (slots >> shift >= MOST_PARTS || slots >> shift > buckets->size / PART_ENTRIES) {
        shift++;
    }
    uint32_t part_ends[MOST_PARTS] = {0};
    deal_to_parts(*buckets, entries, shift, part_ends, scratch);

    for (size_t part = 0; part <= slots >> shift; part++) {
        const size_t first_slot = part << shift;
        const size_t end_slot = part < slots >> shift ? (part + 1) << shift : slots + 1;
        const uint32_t first = part > 0 ? part_ends[part - 1] : 0, end = part_ends[part];
        memset(ends + first_slot, 0, (end_slot - first_slot) * sizeof *ends);
        for (size_t i = first; i < end; i++) {
            __builtin_prefetch(entries + i, 1);
            ends[scratch[i] >> 32]++;
        }
        accumulate(ends + first_slot, end_slot - first_slot, first);
        for (size_t i = end; i-- > first;) {
            entries[--ends[scratch[i] >> 32]] = (uint32_t)scratch[i];
        }
    }
}
