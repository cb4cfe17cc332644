/* How LPH (see lph.c) keeps its records, which the paper calls RegionRecords.
 *
 * A record is 3 slots, or 3 rows of 3 for complex scalars, laid out as the regions are: its own
 * region's in the middle. A slot holds an id or HB_NO_ENTRY, and at least one holds an id. Unlike
 * the paper's, a record does not keep its region's centre: as in the other stores, that is derived
 * from a scalar. */
#ifndef HB_SCALAR_LPH_RECORDS_H
#define HB_SCALAR_LPH_RECORDS_H

#include "algorithms/scalar/store/regions.h"

typedef struct {
    hb_interner base; /* its table's entries number the records */
    hb_pages records;
    uint32_t first_free; /* a freed record's first slot numbers the next */
} hb_lph_store;

HB_INLINE int hb_slot_count(hb_number_layout layout)
{
    return layout.axes == 2 ? 9 : 3;
}

HB_INLINE int hb_own_slot(hb_number_layout layout)
{
    return hb_slot_count(layout) / 2;
}

/* From the middle of a record to the slot of the neighbour at this corner. */
HB_INLINE int hb_slot_offset(hb_region_place place, int corner)
{
    return hb_place_step(place, corner, 0) + 3 * hb_place_step(place, corner, 1);
}

HB_INLINE hb_scalar_id *hb_record_at(const hb_interner *store, hb_number_layout layout,
                                     uint32_t number)
{
    return hb_pages_at(&((const hb_lph_store *)store)->records, number,
                       (size_t)hb_slot_count(layout) * sizeof(hb_scalar_id));
}

/* Returns the number of slots if all are empty. */
HB_INLINE int hb_first_filled_slot(hb_number_layout layout, const hb_scalar_id *record)
{
    int slot = 0;
    while (slot < hb_slot_count(layout) && record[slot] == HB_NO_ENTRY) {
        slot++;
    }
    return slot;
}

HB_INLINE hb_grid_cell hb_region_of_record(const hb_interner *store, hb_number_layout layout,
                                           const hb_scalar_id *record)
{
    const int slot = hb_first_filled_slot(layout, record);
    const void *scalar = hb_interner_value(store, layout, record[slot]);
    return hb_cell_moved(locate(store, layout, scalar).cell, 1 - slot % 3,
                         layout.axes == 2 ? 1 - slot / 3 : 0);
}

/* `value` is a scalar in the region, which makes the test cheaper, or NULL. */
HB_INLINE hb_scalar_id *hb_record_find(const hb_interner *store, hb_number_layout layout,
                                       hb_grid_cell region, const void *value,
                                       hb_table_probe *probe)
{
    for (uint32_t number = 0; hb_table_next(&store->table, probe, &number);) {
        hb_scalar_id *record = hb_record_at(store, layout, number);
        const hb_scalar_id own = record[hb_own_slot(layout)];
        if (value && own != HB_NO_ENTRY
                ? hb_region_is_shared(store, layout, hb_interner_value(store, layout, own), value,
                                      region)
                : hb_cells_are_equal(layout, hb_region_of_record(store, layout, record), region)) {
            return record;
        }
    }
    return NULL;
}

/* Room must have been reserved. */
HB_INLINE hb_scalar_id *hb_record_add(hb_interner *store, hb_number_layout layout,
                                      hb_table_probe probe)
{
    hb_lph_store *lph = (hb_lph_store *)store;
    const bool reuses = lph->first_free != HB_NO_ENTRY;
    const uint32_t number = reuses ? lph->first_free : lph->records.count++;
    hb_scalar_id *record = hb_record_at(store, layout, number);
    lph->first_free = reuses ? record[0] : HB_NO_ENTRY;
    for (int slot = 0; slot < hb_slot_count(layout); slot++) {
        record[slot] = HB_NO_ENTRY;
    }
    hb_table_insert(&store->table, probe, number);
    return record;
}

/* The search for the record of an input's region. */
typedef struct {
    hb_scalar_id *record; /* NULL if the region has none */
    hb_table_probe probe; /* where it would then be entered */
} hb_record_lookup;

HB_INLINE hb_record_lookup hb_record_look_up(hb_scalar_input x)
{
    hb_table_probe probe = hb_table_start(&x.store->table, x.hash);
    hb_scalar_id *record = hb_record_find(x.store, x.layout, x.place.cell, x.value, &probe);
    return (hb_record_lookup){record, probe};
}

/* Gives the input the next id, and names it in its own region's record. It also makes room for the
 * neighbours' records, so that telling them cannot fail. */
HB_INLINE bool hb_store_as_representative(hb_scalar_input x, hb_record_lookup own, hb_scalar_id *id,
                                          hb_error *error)
{
    if (!hb_pages_reserve(&((hb_lph_store *)x.store)->records, x.store->allocator, 4)) {
        return hb_fail_memory(error);
    }
    if (!hb_interner_append(x, &own.probe, id, error)) {
        return false;
    }
    hb_scalar_id *record = own.record ? own.record : hb_record_add(x.store, x.layout, own.probe);
    record[hb_own_slot(x.layout)] = *id;
    return true;
}

/* Names a new scalar in the record of each other region that comes within e of it, and makes the
 * records that are missing. */
HB_INLINE void hb_tell_neighbours(hb_scalar_input x, hb_scalar_id id)
{
    uint32_t hashes[4];
    hb_place_hash_neighbours(x.store, x.layout, x.place, hashes);
    for (int corner = 1; corner < hb_corner_count(x.layout); corner++) {
        if (hb_place_has(x.place, corner)) {
            hb_table_probe probe = hb_table_start(&x.store->table, hashes[corner]);
            hb_scalar_id *record =
                hb_record_find(x.store, x.layout, hb_place_cell(x.place, corner), NULL, &probe);
            record = record ? record : hb_record_add(x.store, x.layout, probe);
            record[hb_own_slot(x.layout) - hb_slot_offset(x.place, corner)] = id;
        }
    }
}

/* The representative that the input's record names for the region at this corner of its place;
 * HB_NO_ENTRY if there is none, or if that region is farther than e from the input. */
HB_INLINE hb_scalar_id hb_record_neighbour(hb_scalar_input x, const hb_scalar_id *record,
                                           int corner)
{
    const hb_scalar_id id = record[hb_own_slot(x.layout) + hb_slot_offset(x.place, corner)];
    return id != HB_NO_ENTRY && hb_place_has(x.place, corner) ? id : HB_NO_ENTRY;
}

/* Members for the vtable. */
double hb_lph_estimate_bytes(const hb_problem *problem, const hb_value *params);
void *hb_lph_build(const hb_build *build, hb_error *error);
void hb_lph_destroy(void *store);
void hb_lph_reserve(void *store, uint64_t scalars);
bool hb_lph_remove(void *store, hb_scalar_id id, hb_error *error);

#endif
