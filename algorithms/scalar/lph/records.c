/* Removal, growth and the invariants of LPH's records. */
#include "algorithms/scalar/lph/records.h"

#include "algorithms/scalar/stores.h"

/* No other record has this id in this slot, so the id finds the record without its region. */
HB_INLINE void clear_slot(hb_interner *store, hb_number_layout layout, uint32_t hash, int slot,
                          hb_scalar_id id)
{
    hb_lph_store *lph = (hb_lph_store *)store;
    hb_table_probe probe = hb_table_start(&store->table, hash);
    for (uint32_t number = 0; hb_table_next(&store->table, &probe, &number);) {
        hb_scalar_id *record = hb_record_at(store, layout, number);
        if (record[slot] == id) {
            record[slot] = HB_NO_ENTRY;
            if (hb_first_filled_slot(layout, record) == hb_slot_count(layout)) {
                hb_scalar_table_erase(&store->table, hash, number);
                record[0] = lph->first_free;
                lph->first_free = number;
            }
            return;
        }
    }
}

HB_INLINE bool erase_as(hb_interner *store, hb_number_layout layout, const void *value,
                        hb_scalar_id id)
{
    const hb_region_place place = locate(store, layout, value);
    uint32_t hashes[4] = {hb_cell_hash(layout, place.cell)};
    hb_place_hash_neighbours(store, layout, place, hashes);
    for (int corner = 0; corner < hb_corner_count(layout); corner++) {
        if (hb_place_has(place, corner)) {
            clear_slot(store, layout, hashes[corner],
                       hb_own_slot(layout) - hb_slot_offset(place, corner), id);
        }
    }
    return true;
}

bool hb_lph_remove(void *store, hb_scalar_id id, hb_error *error)
{
    hb_scalar value;
    return hb_interner_take(store, id, &value, error) &&
           HB_WITH_LAYOUT(erase_as, (hb_interner *)store, &value, id);
}

void *hb_lph_build(const hb_build *build, hb_error *error)
{
    hb_interner *store = hb_lph_create(build, sizeof(hb_lph_store), error);
    if (store) {
        hb_lph_store *lph = (hb_lph_store *)store;
        lph->records.item_bytes = (size_t)hb_slot_count(store->layout) * sizeof(hb_scalar_id);
        lph->first_free = HB_NO_ENTRY;
    }
    return hb_interner_start(store, hb_scalar_lph.intern, hb_lph_destroy, error);
}

void hb_lph_destroy(void *store)
{
    hb_lph_store *lph = store;
    hb_pages_free(&lph->records, lph->base.allocator);
    hb_interner_destroy(store);
}

/* On each axis, a scalar lies within e of a border with probability 2 * epsilon. */
static double records_per_scalar(double epsilon, hb_number_layout layout)
{
    return pow(1 + 2 * epsilon, layout.axes);
}

void hb_lph_reserve(void *store, uint64_t scalars)
{
    hb_lph_store *lph = store;
    const double epsilon = ldexp((double)lph->base.margin, -64);
    const double each = records_per_scalar(epsilon, lph->base.layout);
    hb_interner_reserve_each(&lph->base, scalars, each);
    hb_pages_expect(&lph->records, lph->base.allocator, (double)scalars * each);
}

double hb_lph_estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    (void)params;
    const hb_tolerance *tolerance = &problem->tolerance;
    const hb_number_layout layout = {.axes = tolerance->is_complex ? 2 : 1};
    const double each = records_per_scalar(tolerance->epsilon, layout);
    const double records = each * (double)tolerance->expected_inputs + HB_PAGE_ITEMS;
    return hb_interner_estimate(tolerance, each) +
           records * hb_slot_count(layout) * sizeof(hb_scalar_id);
}

/* Several scalars may be named in one record. Only the first of them counts it in `entries`. */
static bool is_in_its_records(const hb_interner *store, hb_scalar_id id, size_t *entries)
{
    const hb_number_layout layout = store->layout;
    const hb_region_place place = locate(store, layout, hb_interner_value(store, layout, id));
    for (int corner = 0; corner < hb_corner_count(layout); corner++) {
        if (!hb_place_has(place, corner)) {
            continue;
        }
        const hb_grid_cell region = hb_place_cell(place, corner);
        hb_table_probe probe = hb_table_start(&store->table, hb_cell_hash(layout, region));
        const hb_scalar_id *record = hb_record_find(store, layout, region, NULL, &probe);
        if (!record || record[hb_own_slot(layout) - hb_slot_offset(place, corner)] != id) {
            return false;
        }
        *entries += record[hb_first_filled_slot(layout, record)] == id;
    }
    return true;
}

static bool names_only_stored(const hb_interner *store, uint32_t number)
{
    const hb_scalar_id *record = hb_record_at(store, store->layout, number);
    for (int slot = 0; slot < hb_slot_count(store->layout); slot++) {
        if (record[slot] != HB_NO_ENTRY && !hb_interner_holds(store, record[slot])) {
            return false;
        }
    }
    return hb_first_filled_slot(store->layout, record) < hb_slot_count(store->layout);
}

bool hb_scalar_lph_check(const void *store, hb_error *error)
{
    const hb_lph_store *lph = store;
    const hb_scalar_table *table = &lph->base.table;
    for (size_t i = 0; i <= table->mask; i++) {
        if (table->tags[i] && !names_only_stored(store, table->slots[i].entry)) {
            return hb_fail(error, HB_ERROR_FAULT, "a record is empty or names a removed scalar");
        }
    }
    size_t records = table->count;
    for (uint32_t number = lph->first_free; number != HB_NO_ENTRY; records++) {
        number = hb_record_at(store, lph->base.layout, number)[0];
    }
    if (records != lph->records.count) {
        return hb_fail(error, HB_ERROR_FAULT, "a record is neither in the table nor free");
    }
    return hb_interner_check(store, is_in_its_records, error);
}
