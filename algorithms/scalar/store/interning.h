/* The two steps of interning, and the loops over them that all stores share. Locating a value
 * needs no table, so a batch locates a run of values and starts to fetch their slots before it
 * looks any of them up. Their cache misses then overlap. */
#ifndef HB_SCALAR_INTERNING_H
#define HB_SCALAR_INTERNING_H

#include "algorithms/scalar/store/store.h"

/* A store passes its own two as constants, so that they are inlined. A locator must bear any value,
 * finite or not. The second step gets the hash of the place's cell. */
typedef hb_region_place hb_locator(const hb_interner *store, hb_number_layout layout,
                                   const void *value);
typedef bool hb_finder(hb_interner *store, hb_number_layout layout, const void *value,
                       hb_region_place place, uint32_t hash, hb_scalar_id *id, hb_error *error);

HB_INLINE bool hb_intern_one(hb_interner *store, hb_number_layout layout, hb_locator *locate,
                             hb_finder *find_or_store, const void *value, hb_scalar_id *id,
                             hb_error *error)
{
    if (!hb_interner_admits(store, layout, value, error)) {
        return false;
    }
    const hb_region_place place = locate(store, layout, value);
    return find_or_store(store, layout, value, place, hb_cell_hash(layout, place.cell), id, error);
}

HB_INLINE size_t hb_intern_many(hb_interner *store, hb_number_layout layout, hb_locator *locate,
                                hb_finder *find_or_store, const void *values, size_t count,
                                hb_scalar_id *ids, hb_error *error)
{
    enum { RUN = 32 };
    const size_t stride = layout.extended ? sizeof(hb_long_complex) : sizeof(hb_complex);
    for (size_t first = 0; first < count; first += RUN) {
        const char *run = (const char *)values + first * stride;
        const size_t length = count - first < RUN ? count - first : RUN;
        hb_region_place places[RUN];
        uint32_t hashes[RUN];
        for (size_t i = 0; i < length; i++) {
            const hb_region_place place = locate(store, layout, run + i * stride);
            __builtin_prefetch(run + (i + RUN) * stride);
            places[i] = place;
            hashes[i] = hb_cell_hash(layout, place.cell);
            hb_table_prefetch(&store->table, hashes[i]);
            hb_table_prefetch_slot(&store->table, hashes[i]);
        }
        for (size_t i = 0; i < length; i++) {
            const void *value = run + i * stride;
            if (!hb_interner_admits(store, layout, value, error) ||
                !find_or_store(store, layout, value, places[i], hashes[i], &ids[first + i],
                               error)) {
                return first + i;
            }
        }
    }
    return count;
}

#endif
