#include "algorithms/scalar/regions.h"

hb_axis_place hb_region_of_wide(const hb_interner *store, const void *value, int axis)
{
    const hb_number number = hb_number_of(store->layout, value, axis);
    const hb_position position = hb_number_position(number, store->region_bits);
    const hb_wide beyond = position.whole - store->zero_span;
    if (beyond < 0) {
        return (hb_axis_place){{0, 0}, 0};
    }
    return (hb_axis_place){hb_index_of(beyond + (position.fraction >= HB_HALF), number.negative),
                           hb_region_side(store, position.fraction, number.negative)};
}

double hb_regions_predict_preserved(const hb_problem *problem, const hb_value *params,
                                    double distance)
{
    (void)params;
    const double widths = ldexp(distance, problem->tolerance.region_bits);
    return widths <= problem->tolerance.epsilon ? 1 : fmax(0, 1 - widths);
}

double hb_regions_estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    (void)params;
    return hb_interner_estimate(&problem->tolerance, 1);
}

HB_INLINE bool erase_as(hb_interner *store, hb_layout layout, const hb_scalar *value,
                        hb_scalar_id id)
{
    const uint32_t hash = hb_cell_hash(layout, hb_region_of(store, layout, value).cell);
    return hb_scalar_table_erase(&store->table, hash, id);
}

bool hb_regions_remove(void *store, hb_scalar_id id, hb_error *error)
{
    hb_interner *interner = store;
    hb_scalar value;
    if (!hb_interner_take(interner, id, &value, error)) {
        return false;
    }
    HB_WITH_LAYOUT(erase_as, interner, &value, id);
    return true;
}

static bool represents_its_region(const hb_interner *store, hb_scalar_id id, size_t *entries)
{
    const void *value = hb_interner_value(store, store->layout, id);
    const hb_grid_cell cell = hb_region_of(store, store->layout, value).cell;
    hb_table_probe probe = hb_table_start(&store->table, hb_cell_hash(store->layout, cell));
    ++*entries;
    return hb_region_representative(store, store->layout, value, cell, &probe) == id;
}

bool hb_regions_check(const void *store, hb_error *error)
{
    return hb_interner_check(store, represents_its_region, error);
}
