/* The regions of LARC: w wide and centred on the multiples of w, with the border nearer to zero
 * included. They are numbered consecutively across the enlarged zero region. */
#ifndef HB_SCALAR_REGIONS_H
#define HB_SCALAR_REGIONS_H

#include "algorithms/scalar/store/store.h"

/* The side of the border that is within e, for a number outside the zero region or at its edge. */
HB_INLINE int hb_region_side(const hb_interner *store, uint64_t fraction, bool negative)
{
    const bool near_border = fraction - HB_HALF + store->margin <= 2 * store->margin;
    return near_border * (1 - 2 * ((fraction >= HB_HALF) != negative));
}

/* For any number. */
hb_axis_place hb_region_of_wide(const hb_interner *store, const void *value, int axis);

HB_INLINE hb_axis_place hb_region_of_narrow(const hb_interner *store, hb_number number)
{
    uint64_t fraction = 0;
    const int64_t beyond =
        (int64_t)hb_number_split(number, store->region_bits, &fraction) - store->narrow_zero_span;
    if (beyond < 0) {
        return (hb_axis_place){{0, 0}, 0};
    }
    return (hb_axis_place){{hb_signed(beyond + (fraction >= HB_HALF), number.negative), 0},
                           hb_region_side(store, fraction, number.negative)};
}

/* The region of a scalar, with the sides on which the border is within e. This is the first step of
 * interning.h, for every store of regions. */
HB_INLINE hb_region_place locate(const hb_interner *store, hb_number_layout layout,
                                 const void *value)
{
    hb_region_place place = {0};
#pragma GCC unroll 2
    for (int axis = 0; axis < layout.axes; axis++) {
        const hb_number number = hb_number_of(layout, value, axis);
        const hb_axis_place found = hb_number_is_narrow(number, store->region_bits)
                                        ? hb_region_of_narrow(store, number)
                                        : hb_region_of_wide(store, value, axis);
        place.cell.axis[axis] = found.index;
        place.side[axis] = found.side;
    }
    return place;
}

/* Whether a scalar that was entered under the hash of `cell` lies in it, as `value` does. Regions
 * that touch differ in their hashes, so being closer than w settles most cases. */
HB_INLINE bool hb_region_is_shared(const hb_interner *store, hb_number_layout layout,
                                   const void *stored, const void *value, hb_grid_cell cell)
{
    return hb_is_surely_closer(layout, stored, value, &store->width) ||
           hb_cells_are_equal(layout, locate(store, layout, stored).cell, cell);
}

/* For tables whose entries are ids: the representative of the input's region, or HB_NO_ENTRY. */
HB_INLINE hb_scalar_id hb_region_representative(hb_scalar_input x, hb_table_probe *probe)
{
    for (hb_scalar_id id = 0; hb_table_next(&x.store->table, probe, &id);) {
        const void *stored = hb_interner_value(x.store, x.layout, id);
        if (hb_region_is_shared(x.store, x.layout, stored, x.value, x.place.cell)) {
            return id;
        }
    }
    return HB_NO_ENTRY;
}

/* The parameters of both forms of LPH. */
enum { HB_LPH_TIES, HB_LPH_PARAM_COUNT };
extern const hb_param hb_lph_params[HB_LPH_PARAM_COUNT];
/* As hb_interner_create, with those parameters. */
hb_interner *hb_lph_create(const hb_build *build, size_t bytes, hb_error *error);

/* Of two representatives close to `value`: the nearer, or the one that wins their tie. */
hb_scalar_id hb_nearer_of(const hb_interner *store, const void *value, hb_scalar_id a,
                          hb_scalar_id b);

/* The same, where `best` may be HB_NO_ENTRY. */
HB_INLINE hb_scalar_id hb_nearer(hb_scalar_input x, hb_scalar_id best, hb_scalar_id other)
{
    return best == HB_NO_ENTRY ? other : hb_nearer_of(x.store, x.value, best, other);
}

HB_INLINE bool hb_is_within_e(hb_scalar_input x, hb_scalar_id id)
{
    return hb_is_within(x.layout, x.value, hb_interner_value(x.store, x.layout, id), &x.store->e);
}

/* The chance that LPH merges two lone reals at this distance: beyond e, only as LSH does. */
double hb_regions_predict_preserved(const hb_problem *problem, const hb_value *params,
                                    double distance);

#endif
