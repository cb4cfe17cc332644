/* The proposed locality-preserving hash (Cuccaro, Pleszkoch and Zito, 2020, section 3).
 *
 * A RegionRecord names the region's representative, and those of its 2 or 8 neighbours that lie
 * within e of the border. So one lookup guarantees that, if a stored value is within e, one within
 * e is returned.
 *
 * The proposal tells no neighbours when a region had no record, which would leave it equal to LSH;
 * here every store tells them. Like the other stores, it derives a region's centre from a scalar
 * and does not keep it. */
#include "algorithms/scalar/store/interning.h"
#include "algorithms/scalar/store/regions.h"
#include "algorithms/scalar/stores.h"

/* A record is 3 ids, or 3 rows of 3, with the representative in the middle. */
typedef hb_scalar_id *region_record;

typedef struct {
    hb_interner base; /* its table's entries number the records */
    hb_pages records;
    uint32_t first_free; /* a freed record's first slot numbers the next */
} lph_store;

HB_INLINE int slot_count(hb_number_layout layout)
{
    return layout.axes == 2 ? 9 : 3;
}

HB_INLINE int own_slot(hb_number_layout layout)
{
    return slot_count(layout) / 2;
}

/* From the middle of a record to the slot of the neighbour at this corner. */
HB_INLINE int slot_offset(hb_region_place place, int corner)
{
    return hb_place_step(place, corner, 0) + 3 * hb_place_step(place, corner, 1);
}

HB_INLINE region_record record_at(const hb_interner *store, hb_number_layout layout,
                                  uint32_t number)
{
    return hb_pages_at(&((const lph_store *)store)->records, number,
                       (size_t)slot_count(layout) * sizeof(hb_scalar_id));
}

/* Returns the number of slots if all are empty. */
HB_INLINE int first_filled_slot(hb_number_layout layout, const hb_scalar_id *record)
{
    int slot = 0;
    while (slot < slot_count(layout) && record[slot] == HB_NO_ENTRY) {
        slot++;
    }
    return slot;
}

HB_INLINE hb_grid_cell region_of_record(const hb_interner *store, hb_number_layout layout,
                                        const hb_scalar_id *record)
{
    const int slot = first_filled_slot(layout, record);
    const void *scalar = hb_interner_value(store, layout, record[slot]);
    return hb_cell_moved(hb_region_of(store, layout, scalar).cell, 1 - slot % 3,
                         layout.axes == 2 ? 1 - slot / 3 : 0);
}

/* `value` is a scalar in the region, which makes the test cheaper, or NULL. */
HB_INLINE region_record find_record(const hb_interner *store, hb_number_layout layout,
                                    hb_grid_cell region, const void *value, hb_table_probe *probe)
{
    for (uint32_t number = 0; hb_table_next(&store->table, probe, &number);) {
        region_record record = record_at(store, layout, number);
        const hb_scalar_id own = record[own_slot(layout)];
        if (value && own != HB_NO_ENTRY
                ? hb_region_is_shared(store, layout, hb_interner_value(store, layout, own), value,
                                      region)
                : hb_cells_are_equal(layout, region_of_record(store, layout, record), region)) {
            return record;
        }
    }
    return NULL;
}

/* Room must have been reserved. */
HB_INLINE region_record add_record(hb_interner *store, hb_number_layout layout,
                                   hb_table_probe probe)
{
    lph_store *lph = (lph_store *)store;
    const bool reuses = lph->first_free != HB_NO_ENTRY;
    const uint32_t number = reuses ? lph->first_free : lph->records.count++;
    region_record record = record_at(store, layout, number);
    lph->first_free = reuses ? record[0] : HB_NO_ENTRY;
    for (int slot = 0; slot < slot_count(layout); slot++) {
        record[slot] = HB_NO_ENTRY;
    }
    hb_table_insert(&store->table, probe, number);
    return record;
}

/* The region's own representative if it is within e; else the nearest neighbour's within e; else
 * the region's own, which may be none. */
HB_INLINE hb_scalar_id choose(const hb_interner *store, hb_number_layout layout, const void *value,
                              hb_region_place place, const hb_scalar_id *record)
{
    const hb_scalar_id own = record[own_slot(layout)];
    if (own != HB_NO_ENTRY &&
        hb_is_within(layout, value, hb_interner_value(store, layout, own), &store->e)) {
        return own;
    }
    hb_scalar_id nearest = HB_NO_ENTRY;
    for (int corner = 1; corner < hb_corner_count(layout); corner++) {
        const hb_scalar_id neighbour = record[own_slot(layout) + slot_offset(place, corner)];
        if (neighbour != HB_NO_ENTRY && hb_place_has(place, corner)) {
            nearest = hb_nearer_within_e(store, layout, value, nearest, neighbour);
        }
    }
    return nearest != HB_NO_ENTRY ? nearest : own;
}

/* Names a new scalar in the record of each region that comes within e of it. */
HB_INLINE void tell_neighbours(hb_interner *store, hb_number_layout layout, hb_region_place place,
                               hb_scalar_id id)
{
    uint32_t hashes[4];
    hb_place_hash_neighbours(store, layout, place, hashes);
    for (int corner = 1; corner < hb_corner_count(layout); corner++) {
        if (hb_place_has(place, corner)) {
            hb_table_probe probe = hb_table_start(&store->table, hashes[corner]);
            region_record record =
                find_record(store, layout, hb_place_cell(place, corner), NULL, &probe);
            record = record ? record : add_record(store, layout, probe);
            record[own_slot(layout) - slot_offset(place, corner)] = id;
        }
    }
}

HB_INLINE bool find_or_store(hb_interner *store, hb_number_layout layout, const void *value,
                             hb_region_place place, uint32_t hash, hb_scalar_id *id,
                             hb_error *error)
{
    hb_table_probe probe = hb_table_start(&store->table, hash);
    region_record record = find_record(store, layout, place.cell, value, &probe);
    *id = record ? choose(store, layout, value, place, record) : HB_NO_ENTRY;
    if (*id != HB_NO_ENTRY) {
        return true;
    }
    if (!hb_pages_reserve(&((lph_store *)store)->records, store->allocator, 4)) {
        return hb_fail_memory(error);
    }
    if (!hb_interner_append(store, layout, value, &probe, id, error)) {
        return false;
    }
    record = record ? record : add_record(store, layout, probe);
    record[own_slot(layout)] = *id;
    tell_neighbours(store, layout, place, *id);
    return true;
}

static bool intern(void *store, const hb_scalar *value, hb_scalar_id *id, hb_error *error)
{
    return HB_WITH_LAYOUT(hb_intern_one, (hb_interner *)store, hb_region_of, find_or_store, value,
                          id, error);
}

static size_t intern_batch(void *store, const void *values, size_t count, hb_scalar_id *ids,
                           hb_error *error)
{
    return HB_WITH_LAYOUT(hb_intern_many, (hb_interner *)store, hb_region_of, find_or_store, values,
                          count, ids, error);
}

/* No other record has this id in this slot, so the id finds the record without its region. */
HB_INLINE void clear_slot(hb_interner *store, hb_number_layout layout, uint32_t hash, int slot,
                          hb_scalar_id id)
{
    lph_store *lph = (lph_store *)store;
    hb_table_probe probe = hb_table_start(&store->table, hash);
    for (uint32_t number = 0; hb_table_next(&store->table, &probe, &number);) {
        region_record record = record_at(store, layout, number);
        if (record[slot] == id) {
            record[slot] = HB_NO_ENTRY;
            if (first_filled_slot(layout, record) == slot_count(layout)) {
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
    const hb_region_place place = hb_region_of(store, layout, value);
    uint32_t hashes[4] = {hb_cell_hash(layout, place.cell)};
    hb_place_hash_neighbours(store, layout, place, hashes);
    for (int corner = 0; corner < hb_corner_count(layout); corner++) {
        if (hb_place_has(place, corner)) {
            clear_slot(store, layout, hashes[corner], own_slot(layout) - slot_offset(place, corner),
                       id);
        }
    }
    return true;
}

static bool remove_scalar(void *store, hb_scalar_id id, hb_error *error)
{
    hb_scalar value;
    return hb_interner_take(store, id, &value, error) &&
           HB_WITH_LAYOUT(erase_as, (hb_interner *)store, &value, id);
}

static void *build(const hb_build *build, hb_error *error)
{
    hb_interner *store = hb_lph_create(build, sizeof(lph_store), error);
    if (store) {
        lph_store *lph = (lph_store *)store;
        lph->records.item_bytes = (size_t)slot_count(store->layout) * sizeof(hb_scalar_id);
        lph->first_free = HB_NO_ENTRY;
    }
    return hb_interner_start(store, &hb_scalar_lph, error);
}

static void destroy(void *store)
{
    lph_store *lph = store;
    hb_pages_free(&lph->records, lph->base.allocator);
    hb_interner_destroy(store);
}

/* On each axis, a scalar lies within e of a border with probability 2 * epsilon. */
static double records_per_scalar(double epsilon, hb_number_layout layout)
{
    return pow(1 + 2 * epsilon, layout.axes);
}

static void reserve(void *store, uint64_t scalars)
{
    lph_store *lph = store;
    const double epsilon = ldexp((double)lph->base.margin, -64);
    const double each = records_per_scalar(epsilon, lph->base.layout);
    hb_interner_reserve_each(&lph->base, scalars, each);
    hb_pages_expect(&lph->records, lph->base.allocator, (double)scalars * each);
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    (void)params;
    const hb_tolerance *tolerance = &problem->tolerance;
    const hb_number_layout layout = {.axes = tolerance->is_complex ? 2 : 1};
    const double each = records_per_scalar(tolerance->epsilon, layout);
    const double records = each * (double)tolerance->expected_inputs + HB_PAGE_ITEMS;
    return hb_interner_estimate(tolerance, each) +
           records * slot_count(layout) * sizeof(hb_scalar_id);
}

/* Several scalars may be named in one record. Only the first of them counts it in `entries`. */
static bool is_in_its_records(const hb_interner *store, hb_scalar_id id, size_t *entries)
{
    const hb_number_layout layout = store->layout;
    const hb_region_place place = hb_region_of(store, layout, hb_interner_value(store, layout, id));
    for (int corner = 0; corner < hb_corner_count(layout); corner++) {
        if (!hb_place_has(place, corner)) {
            continue;
        }
        const hb_grid_cell region = hb_place_cell(place, corner);
        hb_table_probe probe = hb_table_start(&store->table, hb_cell_hash(layout, region));
        const hb_scalar_id *record = find_record(store, layout, region, NULL, &probe);
        if (!record || record[own_slot(layout) - slot_offset(place, corner)] != id) {
            return false;
        }
        *entries += record[first_filled_slot(layout, record)] == id;
    }
    return true;
}

static bool names_only_stored(const hb_interner *store, uint32_t number)
{
    const hb_scalar_id *record = record_at(store, store->layout, number);
    for (int slot = 0; slot < slot_count(store->layout); slot++) {
        if (record[slot] != HB_NO_ENTRY && !hb_interner_holds(store, record[slot])) {
            return false;
        }
    }
    return first_filled_slot(store->layout, record) < slot_count(store->layout);
}

bool hb_scalar_lph_check(const void *store, hb_error *error)
{
    const lph_store *lph = store;
    const hb_scalar_table *table = &lph->base.table;
    for (size_t i = 0; i <= table->mask; i++) {
        if (table->tags[i] && !names_only_stored(store, table->slots[i].entry)) {
            return hb_fail(error, HB_ERROR_FAULT, "a record is empty or names a removed scalar");
        }
    }
    size_t records = table->count;
    for (uint32_t number = lph->first_free; number != HB_NO_ENTRY; records++) {
        number = record_at(store, lph->base.layout, number)[0];
    }
    if (records != lph->records.count) {
        return hb_fail(error, HB_ERROR_FAULT, "a record is neither in the table nor free");
    }
    return hb_interner_check(store, is_in_its_records, error);
}

const hb_algorithm hb_scalar_lph = {
    .version = HB_ALGORITHM_VERSION,
    .name = "scalar-lph",
    .summary = "The proposed locality-preserving hash: records name the neighbours within e",
    .space = HB_SPACE_SCALAR,
    .role = HB_ROLE_RIVAL,
    .counterpart = "scalar-lsh",
    .title = "LPH",
    .guarantees = HB_NO_FALSE_NEGATIVES,
    .params = hb_lph_params,
    .param_count = HB_LPH_PARAM_COUNT,
    .estimate_bytes = estimate_bytes,
    .predict_recall = hb_regions_predict_preserved,
    .build = build,
    .destroy = destroy,
    .intern = intern,
    .intern_batch = intern_batch,
    .reserve = reserve,
    .remove = remove_scalar,
    .counters = hb_interner_counters,
    .report_counters = hb_interner_report,
};
