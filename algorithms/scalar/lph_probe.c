/* The answers of the locality-preserving hash (see lph.c) from the table of scalar-lsh.
 *
 * Nothing is written for the neighbours' sake. Instead, an input that its own region cannot answer
 * within e looks into the at most three other regions that come within e of it. */
#include "algorithms/scalar/store/interning.h"
#include "algorithms/scalar/store/regions.h"

/* Whatever lies within e is a neighbour's representative, so the distance is the only test. */
HB_INLINE hb_scalar_id nearest_neighbour(hb_scalar_input x)
{
    uint32_t hashes[4];
    hb_place_hash_neighbours(x.store, x.layout, x.place, hashes);
    hb_scalar_id nearest = HB_NO_ENTRY;
    for (int corner = 1; corner < hb_corner_count(x.layout); corner++) {
        if (hb_place_has(x.place, corner)) {
            hb_table_probe probe = hb_table_start(&x.store->table, hashes[corner]);
            for (hb_scalar_id id = 0; hb_table_next(&x.store->table, &probe, &id);) {
                nearest = hb_is_within_e(x, id) ? hb_nearer(x, nearest, id) : nearest;
            }
        }
    }
    return nearest;
}

HB_INLINE bool find_or_store(hb_scalar_input x, hb_scalar_id *id, hb_error *error)
{
    hb_table_probe probe = hb_table_start(&x.store->table, x.hash);
    const hb_scalar_id own = hb_region_representative(x, &probe);
    if (own != HB_NO_ENTRY && hb_is_within_e(x, own)) {
        *id = own;
        return true;
    }
    const hb_scalar_id neighbour = nearest_neighbour(x);
    *id = neighbour != HB_NO_ENTRY ? neighbour : own;
    return *id != HB_NO_ENTRY || hb_interner_enter(x, probe, id, error);
}

static void *build(const hb_build *build, hb_error *error)
{
    return hb_interner_start(hb_lph_create(build, sizeof(hb_interner), error), intern,
                             hb_interner_destroy, error);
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
    .estimate_bytes = hb_interner_estimate_bytes,
    .predict_recall = hb_regions_predict_preserved,
    .build = build,
    .destroy = hb_interner_destroy,
    .reserve = hb_interner_reserve,
    .remove = remove_sole_entry,
    HB_SCALAR_STORE_MEMBERS,
};
