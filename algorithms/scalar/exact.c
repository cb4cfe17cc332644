/* Merges equal values only: what the table costs with no tolerance at all. */
#include "algorithms/scalar/store/interning.h"
#include "algorithms/scalar/stores.h"

/* The bits of each part stand in for an index, with -0 as 0. They are only ever hashed. */
HB_INLINE hb_region_place locate(const hb_interner *store, hb_number_layout layout,
                                 const void *value)
{
    (void)store;
    hb_grid_cell cell = {0};
#pragma GCC unroll 2
    for (int axis = 0; axis < layout.axes; axis++) {
        const hb_number number = hb_number_of(layout, value, axis);
        const uint64_t head =
            2 * (uint64_t)number.exponent + (number.negative & (number.significand != 0));
        const hb_wide bits = (hb_wide)number.significand;
        cell.axis[axis] =
            layout.extended
                ? (hb_index){(int64_t)bits, (int64_t)(head << 48 ^ (uint64_t)(bits >> 64))}
                : (hb_index){(int64_t)(head << 52 ^ (uint64_t)bits), 0};
    }
    return (hb_region_place){.cell = cell};
}

HB_INLINE bool are_equal(hb_number_layout layout, const void *a, const void *b)
{
    bool equal = true;
    for (int axis = 0; axis < layout.axes; axis++) {
        equal &= layout.extended ? hb_part_of(layout, a, axis) == hb_part_of(layout, b, axis)
                                 : ((const double *)a)[axis] == ((const double *)b)[axis];
    }
    return equal;
}

HB_INLINE hb_scalar_id find(const hb_interner *store, hb_number_layout layout, const void *value,
                            hb_table_probe *probe)
{
    for (hb_scalar_id id = 0; hb_table_next(&store->table, probe, &id);) {
        if (are_equal(layout, hb_interner_value(store, layout, id), value)) {
            return id;
        }
    }
    return HB_NO_ENTRY;
}

HB_INLINE bool find_or_store(hb_scalar_input x, hb_scalar_id *id, hb_error *error)
{
    hb_table_probe probe = hb_table_start(&x.store->table, x.hash);
    *id = find(x.store, x.layout, x.value, &probe);
    return *id != HB_NO_ENTRY || hb_interner_enter(x, probe, id, error);
}

static double predict_recall(const hb_problem *problem, const hb_value *params, double distance)
{
    (void)problem;
    (void)params;
    return distance == 0;
}

static bool is_found(const hb_interner *store, hb_scalar_id id, size_t *entries)
{
    const void *value = hb_interner_value(store, store->layout, id);
    hb_table_probe probe = hb_table_start(
        &store->table, hb_cell_hash(store->layout, locate(store, store->layout, value).cell));
    ++*entries;
    return find(store, store->layout, value, &probe) == id;
}

bool hb_scalar_exact_check(const void *store, hb_error *error)
{
    return hb_interner_check(store, is_found, error);
}

const hb_algorithm hb_scalar_exact = {
    .version = HB_ALGORITHM_VERSION,
    .name = "scalar-exact",
    .summary = "Merges equal scalars only: the baseline for cost",
    .space = HB_SPACE_SCALAR,
    .role = HB_ROLE_BASELINE,
    .guarantees = HB_EXACT,
    .estimate_bytes = hb_interner_estimate_bytes,
    .predict_recall = predict_recall,
    .build = build_plain_store,
    .destroy = hb_interner_destroy,
    .reserve = hb_interner_reserve,
    .remove = remove_sole_entry,
    HB_SCALAR_STORE_MEMBERS,
};
