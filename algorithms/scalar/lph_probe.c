/* The answers of the locality-preserving hash (see lph.c) from the table of scalar-lsh.
 *
 * Nothing is written for the neighbours' sake. Instead, an input that its own region cannot answer
 * within e looks into the at most three other regions that come within e of it. */
#include "algorithms/scalar/store/interning.h"
#include "algorithms/scalar/store/regions.h"
#include "algorithms/scalar/stores.h"

/* Whatever lies within e is a neighbour's representative, so the distance is the only test. */
HB_INLINE hb_scalar_id nearest_neighbour(const hb_interner *store, hb_number_layout layout,
                                         const void *value, hb_region_place place)
{
    uint32_t hashes[4];
    hb_place_hash_neighbours(store, layout, place, hashes);
    hb_scalar_id nearest = HB_NO_ENTRY;
    for (int corner = 1; corner < hb_corner_count(layout); corner++) {
        if (hb_place_has(place, corner)) {
            hb_table_probe probe = hb_table_start(&store->table, hashes[corner]);
            for (hb_scalar_id id = 0; hb_table_next(&store->table, &probe, &id);) {
                nearest = hb_nearer_within_e(store, layout, value, nearest, id);
            }
        }
    }
    return nearest;
}

HB_INLINE bool find_or_store(hb_interner *store, hb_number_layout layout, const void *value,
                             hb_region_place place, uint32_t hash, hb_scalar_id *id,
                             hb_error *error)
{
    hb_table_probe probe = hb_table_start(&store->table, hash);
    const hb_scalar_id own = hb_region_representative(store, layout, value, place.cell, &probe);
    if (own != HB_NO_ENTRY &&
        hb_is_within(layout, value, hb_interner_value(store, layout, own), &store->e)) {
        *id = own;
        return true;
    }
    const hb_scalar_id neighbour = nearest_neighbour(store, layout, value, place);
    *id = neighbour != HB_NO_ENTRY ? neighbour : own;
    return *id != HB_NO_ENTRY || hb_interner_enter(store, layout, value, probe, id, error);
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

static void *build(const hb_build *build, hb_error *error)
{
    return hb_interner_start(hb_lph_create(build, sizeof(hb_interner), error), &hb_scalar_lph_probe,
                             error);
}

bool hb_scalar_lph_probe_check(const void *store, hb_error *error)
{
    return hb_regions_check(store, error);
}

const hb_algorithm hb_scalar_lph_probe = {
    .version = HB_ALGORITHM_VERSION,
    .name = "scalar-lph-probe",
    .summary = "The answers of scalar-lph with no slots: it probes the neighbouring regions",
    .space = HB_SPACE_SCALAR,
    .role = HB_ROLE_VARIANT,
    .counterpart = "scalar-lph",
    .guarantees = HB_NO_FALSE_NEGATIVES,
    .params = hb_lph_params,
    .param_count = HB_LPH_PARAM_COUNT,
    .estimate_bytes = hb_regions_estimate_bytes,
    .predict_recall = hb_regions_predict_preserved,
    .build = build,
    .destroy = hb_interner_destroy,
    .intern = intern,
    .intern_batch = intern_batch,
    .reserve = hb_interner_reserve,
    .remove = hb_regions_remove,
    .counters = hb_interner_counters,
    .report_counters = hb_interner_report,
};
