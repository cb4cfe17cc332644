#include "algorithms/scalar/store/store.h"

#include "algorithms/support/memory.h"

static hb_number_layout layout_of(const hb_tolerance *tolerance)
{
    return (hb_number_layout){tolerance->precision == HB_PRECISION_LONG_DOUBLE,
                              tolerance->is_complex ? 2 : 1};
}

/* The first region outside the zero region has its centre at 2^-(zero_region_bits + 1). */
static hb_wide zero_span_of(const hb_tolerance *tolerance)
{
    if (tolerance->zero_region_bits >= tolerance->region_bits) {
        return 0;
    }
    const hb_length centre = hb_length_of(1, tolerance->zero_region_bits + 1);
    const hb_number_layout layout = layout_of(tolerance);
    const void *scalar = layout.extended ? (const void *)&centre.extended : &centre.plain;
    return hb_number_position(hb_number_of(layout, scalar, 0), tolerance->region_bits).whole - 1;
}

hb_interner *hb_interner_create(const hb_build *build, size_t bytes, hb_error *error)
{
    const hb_tolerance *tolerance = &build->problem->tolerance;
    const hb_wide zero_span = zero_span_of(tolerance);
    hb_interner *store = hb_allocate_zeroed(build->allocator, 1, bytes);
    if (store) {
        *store = (hb_interner){
            .layout = layout_of(tolerance),
            .region_bits = tolerance->region_bits,
            .zero_span = zero_span,
            .narrow_zero_span = zero_span < INT64_MAX ? (int64_t)zero_span : INT64_MAX,
            .margin = (uint64_t)ceil(ldexp(tolerance->epsilon, 64)),
            .width = hb_length_of(1, tolerance->region_bits),
            .quarter_width = hb_length_of(0.25, tolerance->region_bits),
            .e = hb_length_of(tolerance->epsilon, tolerance->region_bits),
            .values = {.item_bytes = hb_layout_bytes(layout_of(tolerance))},
            .allocator = build->allocator,
        };
    }
    if (!store || !hb_scalar_table_grow(&store->table, build->allocator, 1)) {
        hb_release(build->allocator, store);
        return hb_out_of_memory(error);
    }
    return store;
}

void *hb_interner_start(hb_interner *store, hb_intern_method *intern, void (*destroy)(void *),
                        hb_error *error)
{
    static const hb_scalar zero;
    hb_scalar_id id = 0;
    if (store && !intern(store, &zero, &id, error)) {
        destroy(store);
        return NULL;
    }
    return store;
}

void hb_interner_destroy(void *store)
{
    hb_interner *interner = store;
    hb_pages_free(&interner->values, interner->allocator);
    hb_release(interner->allocator, interner->table.slots);
    hb_release(interner->allocator, interner);
}

bool hb_interner_refuse(const hb_interner *store, const void *value, hb_error *error)
{
    const long double re = hb_part_of(store->layout, value, 0);
    const long double im = hb_part_of(store->layout, value, 1);
    return hb_fail_input(error, "cannot store %Lg%+Lgi: %s", re, im,
                         isfinite(re) && isfinite(im) ? "the store is for real scalars"
                                                      : "it is not finite");
}

/* A removed value is a NaN for as long as its page lasts. */
bool hb_interner_holds(const hb_interner *store, hb_scalar_id id)
{
    return hb_pages_has(&store->values, id) &&
           hb_number_is_finite(
               hb_number_of(store->layout, hb_interner_value(store, store->layout, id), 0));
}

bool hb_interner_take(hb_interner *store, hb_scalar_id id, hb_scalar *value, hb_error *error)
{
    if (id == 0 || !hb_interner_holds(store, id)) {
        return hb_fail_input(error, "cannot remove scalar %u: %s", id,
                             id == 0 ? "zero is pinned" : "it is not stored");
    }
    void *stored = hb_pages_at(&store->values, id, store->values.item_bytes);
    memcpy(value, stored, store->values.item_bytes);
    memset(stored, 0xff, store->values.item_bytes);
    hb_pages_drop(&store->values, store->allocator, id);
    store->stored--;
    return true;
}

void hb_interner_reserve_each(hb_interner *store, uint64_t scalars, double entries_per_scalar)
{
    (void)hb_scalar_table_grow(&store->table, store->allocator,
                               (double)scalars * entries_per_scalar);
    hb_pages_expect(&store->values, store->allocator, (double)scalars);
}

void hb_interner_reserve(void *store, uint64_t scalars)
{
    hb_interner_reserve_each(store, scalars, 1);
}

double hb_interner_estimate(const hb_tolerance *tolerance, double entries_per_scalar)
{
    const double scalars = (double)tolerance->expected_inputs + 1;
    const double pages = ceil(scalars / HB_PAGE_ITEMS);
    return sizeof(hb_interner) + hb_scalar_table_bytes(scalars * entries_per_scalar) +
           pages * (double)(HB_PAGE_ITEMS * hb_layout_bytes(layout_of(tolerance)));
}

double hb_interner_estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    (void)params;
    return hb_interner_estimate(&problem->tolerance, 1);
}

const hb_counter hb_interner_counters[] = {
    {"scalar_records", "The values, regions, RegionRecords or tiles in the store's table."},
    {"table_load", "The share of that table's slots in use. It doubles at 13/16."},
    {0},
};

void hb_interner_report(const void *store, hb_counters *counters)
{
    const hb_scalar_table *table = &((const hb_interner *)store)->table;
    counters->add(counters, "scalar_records", (double)table->count);
    counters->add(counters, "table_load", (double)table->count / (double)(table->mask + 1));
}

bool hb_interner_check(const hb_interner *store,
                       bool (*is_linked)(const hb_interner *store, hb_scalar_id id,
                                         size_t *entries),
                       hb_error *error)
{
    if (!hb_scalar_table_is_sound(&store->table)) {
        return hb_fail(error, HB_ERROR_FAULT, "the table has lost or doubled an entry");
    }
    size_t stored = 0;
    size_t entries = 0;
    for (hb_scalar_id id = 0; id < store->values.count; id++) {
        if (hb_interner_holds(store, id) && !is_linked(store, id, &entries)) {
            return hb_fail(error, HB_ERROR_FAULT, "scalar %u is not where it belongs", id);
        }
        stored += hb_interner_holds(store, id);
    }
    if (stored != store->stored || entries != store->table.count) {
        return hb_fail(error, HB_ERROR_FAULT,
                       "%zu scalars account for %zu entries, but the counts are %zu and %zu",
                       stored, entries, store->stored, store->table.count);
    }
    return true;
}
