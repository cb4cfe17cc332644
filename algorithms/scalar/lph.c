/* The proposed locality-preserving hash, LPH (Cuccaro, Pleszkoch and Zito, 2020, section 3).
 *
 * Rounding turns one number into many that are nearly equal, and a store should give them one id.
 * LSH (lsh.c) cuts each axis into regions of width w, and the first scalar stored in a region
 * represents all of it. But a border splits two scalars however close they are. So LPH keeps a
 * record for each region, which names its representative and also those of the neighbouring
 * regions that lie within a distance e of the border, where e < w / 2.
 *
 * The guarantee: if a stored scalar is within e of the input, one lookup returns one within e.
 *
 * One departure: the paper tells the neighbours of a new scalar only if its region had a record
 * already. That would never happen, and LPH would equal LSH. Here they are always told.
 *
 * The records are in lph/records.h, and the one parameter, for ties, is in store/regions.c. */
#include "algorithms/scalar/lph/records.h"
#include "algorithms/scalar/store/interning.h"

/* The stored scalar that answers for x, from the record of x's region; or HB_NO_ENTRY. */
HB_INLINE hb_scalar_id choose(hb_scalar_input x, const hb_scalar_id *record)
{
    /* 1. The region's own representative, if it is within e. */
    const hb_scalar_id own = record[hb_own_slot(x.layout)];
    if (own != HB_NO_ENTRY && hb_is_within_e(x, own)) {
        return own;
    }
    /* 2. Else the nearest neighbour's that is within e. Only the regions that meet at the corner
     * nearest to x can have one: 1 other for a real x, and 3 for a complex one. */
    hb_scalar_id nearest = HB_NO_ENTRY;
    for (int corner = 1; corner < hb_corner_count(x.layout); corner++) {
        const hb_scalar_id neighbour = hb_record_neighbour(x, record, corner);
        if (neighbour != HB_NO_ENTRY && hb_is_within_e(x, neighbour)) {
            nearest = hb_nearer(x, nearest, neighbour);
        }
    }
    /* 3. Else the region's own after all, if it has one, as in LSH. */
    return nearest != HB_NO_ENTRY ? nearest : own;
}

HB_INLINE bool find_or_store(hb_scalar_input x, hb_scalar_id *id, hb_error *error)
{
    const hb_record_lookup region = hb_record_look_up(x);
    *id = region.record ? choose(x, region.record) : HB_NO_ENTRY;
    if (*id != HB_NO_ENTRY) {
        return true;
    }
    /* 4. Else x represents its region, and is named in the record of every region within e. */
    if (!hb_store_as_representative(x, region, id, error)) {
        return false;
    }
    hb_tell_neighbours(x, *id);
    return true;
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
    .estimate_bytes = hb_lph_estimate_bytes,
    .predict_recall = hb_regions_predict_preserved,
    .build = hb_lph_build,
    .destroy = hb_lph_destroy,
    .reserve = hb_lph_reserve,
    .remove = hb_lph_remove,
    HB_SCALAR_STORE_MEMBERS,
};
