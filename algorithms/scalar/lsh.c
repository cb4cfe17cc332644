/* LARC's locality-sensitive hash (Cuccaro, Pleszkoch and Zito, 2020, section 2).
 *
 * 1. Each axis is cut into regions of width w, and a scalar lies in region round(x / w).
 * 2. The region, and not the scalar, is looked up in a hash table.
 * 3. If it has a representative, that is the answer. Otherwise the scalar is stored as one.
 *
 * There is no guarantee: a border splits two reals at distance d with probability d / w, however
 * small d is. The width belongs to the task, so the store has no parameters. */
#include "algorithms/scalar/store/interning.h"
#include "algorithms/scalar/store/regions.h"

HB_INLINE bool find_or_store(hb_scalar_input x, hb_scalar_id *id, hb_error *error)
{
    hb_table_probe probe = hb_table_start(&x.store->table, x.hash);
    *id = hb_region_representative(x, &probe);
    return *id != HB_NO_ENTRY || hb_interner_enter(x, probe, id, error);
}

static double predict_recall(const hb_problem *problem, const hb_value *params, double distance)
{
    (void)params;
    return fmax(0, 1 - ldexp(distance, problem->tolerance.region_bits));
}

const hb_algorithm hb_scalar_lsh = {
    .version = HB_ALGORITHM_VERSION,
    .name = "scalar-lsh",
    .summary = "LARC's locality-sensitive hash: the first scalar in a region represents it",
    .space = HB_SPACE_SCALAR,
    .title = "LSH",
    .estimate_bytes = hb_interner_estimate_bytes,
    .predict_recall = predict_recall,
    .build = build_plain_store,
    .destroy = hb_interner_destroy,
    .reserve = hb_interner_reserve,
    .remove = remove_sole_entry,
    HB_SCALAR_STORE_MEMBERS,
};
