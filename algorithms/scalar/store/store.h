/* What all scalar stores have: the tolerance, the values by id, and the table. They differ only in
 * what they enter into the table, and where they look. */
#ifndef HB_SCALAR_STORE_H
#define HB_SCALAR_STORE_H

#include "algorithms/scalar/store/pages.h"
#include "algorithms/scalar/store/table.h"
#include "hashbench/algorithm.h"

/* Calls function(store, layout, ...) with the store's layout as a constant. */
#define HB_WITH_LAYOUT(function, store, ...)                                                       \
    ((store)->layout.extended                                                                      \
         ? ((store)->layout.axes == 2 ? function(store, (hb_number_layout){true, 2}, __VA_ARGS__)  \
                                      : function(store, (hb_number_layout){true, 1}, __VA_ARGS__)) \
         : ((store)->layout.axes == 2                                                              \
                ? function(store, (hb_number_layout){false, 2}, __VA_ARGS__)                       \
                : function(store, (hb_number_layout){false, 1}, __VA_ARGS__)))

typedef struct {
    hb_number_layout layout;
    int region_bits;
    hb_wide zero_span;        /* the regions that the zero region has swallowed on each side */
    int64_t narrow_zero_span; /* the same, capped beyond every narrow number */
    uint64_t margin;          /* epsilon as a 64-bit fraction, rounded up */
    hb_length width, quarter_width, e;
    bool ties_to_lowest;
    hb_scalar_table table;
    hb_pages values;
    size_t stored;
    hb_allocator *allocator;
} hb_interner;

/* A cell on one axis, and the neighbour that matters to a scalar in it: -1, +1, or 0 for none. */
typedef struct {
    hb_index index;
    int side;
} hb_axis_place;

/* The same on both axes. */
typedef struct {
    hb_grid_cell cell;
    int side[2];
} hb_region_place;

/* A value that a store has to answer for. */
typedef struct {
    hb_interner *store;
    hb_number_layout layout; /* the store's, as a constant */
    const void *value;
    hb_region_place place;
    uint32_t hash; /* of the place's cell */
} hb_scalar_input;

/* The cells of a place are numbered like the corners of a square: 0 is the scalar's own, 1 lies
 * across the border on the real axis, 2 across that on the imaginary axis, and 3 across both. */
HB_INLINE int hb_corner_count(hb_number_layout layout)
{
    return 1 << layout.axes;
}

/* Whether the place has a side on each axis that this corner crosses. */
HB_INLINE bool hb_place_has(hb_region_place place, int corner)
{
    return !(corner & ~((place.side[0] != 0) | (place.side[1] != 0) << 1));
}

HB_INLINE int hb_place_step(hb_region_place place, int corner, int axis)
{
    return (corner >> axis & 1) * place.side[axis];
}

HB_INLINE hb_grid_cell hb_place_cell(hb_region_place place, int corner)
{
    return hb_cell_moved(place.cell, hb_place_step(place, corner, 0),
                         hb_place_step(place, corner, 1));
}

/* Hashes the neighbours by corner, and starts to fetch their slots so that the misses overlap. */
HB_INLINE void hb_place_hash_neighbours(const hb_interner *store, hb_number_layout layout,
                                        hb_region_place place, uint32_t hashes[4])
{
#pragma GCC unroll 3
    for (int corner = 1; corner < hb_corner_count(layout); corner++) {
        hashes[corner] = hb_cell_hash(layout, hb_place_cell(place, corner));
        hb_table_prefetch(&store->table, hashes[corner]);
    }
}

HB_INLINE const void *hb_interner_value(const hb_interner *store, hb_number_layout layout,
                                        hb_scalar_id id)
{
    return hb_pages_at(&store->values, id, hb_layout_bytes(layout));
}

__attribute__((cold)) bool hb_interner_refuse(const hb_interner *store, const void *value,
                                              hb_error *error);

HB_INLINE bool hb_interner_admits(const hb_interner *store, hb_number_layout layout,
                                  const void *value, hb_error *error)
{
    const hb_number im = hb_number_of(layout, value, 1);
    return (hb_number_is_finite(hb_number_of(layout, value, 0)) &&
            (layout.axes == 2 ? hb_number_is_finite(im)
                              : im.significand == 0 && im.exponent == 1)) ||
           hb_interner_refuse(store, value, error);
}

/* Gives the value the next id, and reserves four entries of the table. This is the last step of
 * storing that can fail. */
HB_INLINE bool hb_interner_append(hb_scalar_input x, hb_table_probe *probe, hb_scalar_id *id,
                                  hb_error *error)
{
    hb_interner *store = x.store;
    if (!hb_table_reserve(&store->table, store->allocator, probe) ||
        !hb_pages_reserve(&store->values, store->allocator, 1)) {
        return hb_fail_memory(error);
    }
    *id = store->values.count++;
    store->stored++;
    char *stored = hb_pages_at(&store->values, *id, hb_layout_bytes(x.layout));
    __builtin_prefetch(stored + (size_t)8 * HB_ALIGNMENT, 1); /* where later values will go */
    memcpy(stored, x.value, hb_layout_bytes(x.layout));
    return true;
}

/* The same, and enters the id where the probe stands. */
HB_INLINE bool hb_interner_enter(hb_scalar_input x, hb_table_probe probe, hb_scalar_id *id,
                                 hb_error *error)
{
    if (!hb_interner_append(x, &probe, id, error)) {
        return false;
    }
    hb_table_insert(&x.store->table, probe, *id);
    return true;
}

typedef bool hb_intern_method(void *store, const hb_scalar *value, hb_scalar_id *id,
                              hb_error *error);

/* An empty store at the start of `bytes` zeroed bytes. */
hb_interner *hb_interner_create(const hb_build *build, size_t bytes, hb_error *error);
/* Interns zero and returns the store, or else destroys it. NULL passes through. */
void *hb_interner_start(hb_interner *store, hb_intern_method *intern, void (*destroy)(void *),
                        hb_error *error);
void hb_interner_destroy(void *store);

bool hb_interner_holds(const hb_interner *store, hb_scalar_id id);
/* Forgets a value and hands it over, for the caller to clear the table. Refuses zero, and an id
 * that is not stored. */
bool hb_interner_take(hb_interner *store, hb_scalar_id id, hb_scalar *value, hb_error *error);

/* Methods of a store with one table entry a scalar, and their counterparts for any number. The
 * estimate is of the bytes if every input is stored. */
void hb_interner_reserve(void *store, uint64_t scalars);
void hb_interner_reserve_each(hb_interner *store, uint64_t scalars, double entries_per_scalar);
double hb_interner_estimate_bytes(const hb_problem *problem, const hb_value *params);
double hb_interner_estimate(const hb_tolerance *tolerance, double entries_per_scalar);

extern const hb_counter hb_interner_counters[];
void hb_interner_report(const void *store, hb_counters *counters);

/* For the invariant checkers: the table and the counts are sound, and `is_linked` holds for every
 * stored scalar. It adds the table entries that this scalar accounts for. */
bool hb_interner_check(const hb_interner *store,
                       bool (*is_linked)(const hb_interner *store, hb_scalar_id id,
                                         size_t *entries),
                       hb_error *error);

#endif
