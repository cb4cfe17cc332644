#include "algorithms/scalar/store/regions.h"

#include "algorithms/scalar/stores.h"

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

enum { TIES_OLDEST, TIES_LOWEST };

const hb_param hb_lph_params[HB_LPH_PARAM_COUNT] = {
    [HB_LPH_TIES] = {.name = "ties",
                     .type = HB_PARAM_CHOICE,
                     .fallback = TIES_OLDEST,
                     .choices = (const char *const[]){"oldest", "lowest", NULL},
                     .help = "Which of two equally near neighbours answers: the one stored first, "
                             "or the one in the lower region, real axis first"},
};

hb_interner *hb_lph_create(const hb_build *build, size_t bytes, hb_error *error)
{
    hb_interner *store = hb_interner_create(build, bytes, error);
    if (store) {
        store->ties_to_lowest = build->params[HB_LPH_TIES].integer == TIES_LOWEST;
    }
    return store;
}

/* For scalars in regions that touch. */
static bool lies_lower(const hb_interner *store, const void *a, const void *b)
{
    const int axis =
        hb_region_of_wide(store, a, 0).index.low == hb_region_of_wide(store, b, 0).index.low;
    return hb_part_of(store->layout, a, axis) < hb_part_of(store->layout, b, axis);
}

hb_scalar_id hb_nearer_of(const hb_interner *store, const void *value, hb_scalar_id a,
                          hb_scalar_id b)
{
    if (a == b) {
        return a;
    }
    const void *first = hb_interner_value(store, store->layout, a);
    const void *second = hb_interner_value(store, store->layout, b);
    const hb_scalar_distance to_first = hb_distance_between(store->layout, value, first);
    const hb_scalar_distance to_second = hb_distance_between(store->layout, value, second);
    if (hb_distance_is_less(to_first, to_second)) {
        return a;
    }
    if (hb_distance_is_less(to_second, to_first)) {
        return b;
    }
    return (store->ties_to_lowest ? lies_lower(store, first, second) : a < b) ? a : b;
}

double hb_regions_predict_preserved(const hb_problem *problem, const hb_value *params,
                                    double distance)
{
    (void)params;
    const double widths = ldexp(distance, problem->tolerance.region_bits);
    return widths <= problem->tolerance.epsilon ? 1 : fmax(0, 1 - widths);
}

static bool represents_its_region(const hb_interner *store, hb_scalar_id id, size_t *entries)
{
    const void *value = hb_interner_value(store, store->layout, id);
    const hb_region_place place = locate(store, store->layout, value);
    const hb_scalar_input x = {(hb_interner *)store, store->layout, value, place,
                               hb_cell_hash(store->layout, place.cell)};
    hb_table_probe probe = hb_table_start(&store->table, x.hash);
    ++*entries;
    return hb_region_representative(x, &probe) == id;
}

bool hb_regions_check(const void *store, hb_error *error)
{
    return hb_interner_check(store, represents_its_region, error);
}
