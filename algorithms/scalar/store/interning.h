/* The methods `intern` and `intern_batch`, written once over the two steps that are declared here.
 * A store's file includes this and supplies the steps, which are inlined for each layout.
 *
 * Locating a value needs no table, so a batch locates a run of values and starts to fetch their
 * slots before it looks any of them up. Their cache misses then overlap. */
#ifndef HB_SCALAR_INTERNING_H
#define HB_SCALAR_INTERNING_H

#include "algorithms/scalar/store/store.h"

/* It must bear any value, finite or not. */
HB_INLINE hb_region_place locate(const hb_interner *store, hb_number_layout layout,
                                 const void *value);
/* Gives the id of the input's representative, which may be the input itself, newly stored. */
HB_INLINE bool find_or_store(hb_scalar_input x, hb_scalar_id *id, hb_error *error);

HB_INLINE bool intern_one(hb_interner *store, hb_number_layout layout, const void *value,
                          hb_scalar_id *id, hb_error *error)
{
    if (!hb_interner_admits(store, layout, value, error)) {
        return false;
    }
    const hb_region_place place = locate(store, layout, value);
    const hb_scalar_input x = {store, layout, value, place, hb_cell_hash(layout, place.cell)};
    return find_or_store(x, id, error);
}

HB_INLINE size_t intern_many(hb_interner *store, hb_number_layout layout, const void *values,
                             size_t count, hb_scalar_id *ids, hb_error *error)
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
                !find_or_store((hb_scalar_input){store, layout, value, places[i], hashes[i]},
                               &ids[first + i], error)) {
                return first + i;
            }
        }
    }
    return count;
}

static bool intern(void *store, const hb_scalar *value, hb_scalar_id *id, hb_error *error)
{
    return HB_WITH_LAYOUT(intern_one, (hb_interner *)store, value, id, error);
}

static size_t intern_batch(void *store, const void *values, size_t count, hb_scalar_id *ids,
                           hb_error *error)
{
    return HB_WITH_LAYOUT(intern_many, (hb_interner *)store, values, count, ids, error);
}

/* The `build` method of a store that has no parameters and no members of its own. */
static inline void *build_plain_store(const hb_build *build, hb_error *error)
{
    return hb_interner_start(hb_interner_create(build, sizeof(hb_interner), error), intern,
                             hb_interner_destroy, error);
}

HB_INLINE bool erase_sole_entry(hb_interner *store, hb_number_layout layout, const void *value,
                                hb_scalar_id id)
{
    hb_scalar_table_erase(&store->table, hb_cell_hash(layout, locate(store, layout, value).cell),
                          id);
    return true;
}

/* The `remove` method of a store that enters each id under its own cell, and nowhere else. */
static inline bool remove_sole_entry(void *store, hb_scalar_id id, hb_error *error)
{
    hb_scalar value;
    return hb_interner_take(store, id, &value, error) &&
           HB_WITH_LAYOUT(erase_sole_entry, (hb_interner *)store, &value, id);
}

/* The members of the vtable that are the same for every store. */
#define HB_SCALAR_STORE_MEMBERS                                                                    \
    .intern = intern, .intern_batch = intern_batch, .counters = hb_interner_counters,              \
    .report_counters = hb_interner_report

#endif
