/* Multi-tile assigned representatives, which later releases of LARC have in place of LPH.
 *
 * Tiles are w / 2 wide. A claimed tile answers with its owner, with no test of distance. A new
 * scalar claims its tile and, where they are free, the nearer neighbour on each axis and their
 * diagonal. So an input within w / 4 of a stored value stores nothing new, though its owner may lie
 * farther off. It knows neither epsilon nor an enlarged zero region. */
#include "algorithms/scalar/store/interning.h"
#include "algorithms/scalar/stores.h"

/* The nearer side, which is the upper one from the midpoint on. */
HB_INLINE int side_of(uint64_t fraction, bool negative)
{
    return 2 * (((fraction ^ -(uint64_t)negative) + negative) >= HB_HALF) - 1;
}

__attribute__((noinline)) static hb_axis_place tile_of_wide(const hb_interner *store,
                                                            const void *value, int axis)
{
    const hb_number number = hb_number_of(store->layout, value, axis);
    const hb_position position = hb_number_position(number, store->region_bits + 1);
    const bool floors_outwards = number.negative && position.fraction != 0;
    return (hb_axis_place){hb_index_of(position.whole + floors_outwards, number.negative),
                           position.isolated ? 0 : side_of(position.fraction, number.negative)};
}

HB_INLINE hb_axis_place tile_of_narrow(const hb_interner *store, hb_number number)
{
    uint64_t fraction = 0;
    const int64_t whole = (int64_t)hb_number_split(number, store->region_bits + 1, &fraction);
    const bool floors_outwards = number.negative & (fraction != 0);
    return (hb_axis_place){{hb_signed(whole + floors_outwards, number.negative), 0},
                           side_of(fraction, number.negative)};
}

/* The tile floor(x / (w / 2)) on each axis. */
HB_INLINE hb_region_place locate(const hb_interner *store, hb_number_layout layout,
                                 const void *value)
{
    hb_region_place place = {0};
#pragma GCC unroll 2
    for (int axis = 0; axis < layout.axes; axis++) {
        const hb_number number = hb_number_of(layout, value, axis);
        const hb_axis_place found = hb_number_is_narrow(number, store->region_bits + 1)
                                        ? tile_of_narrow(store, number)
                                        : tile_of_wide(store, value, axis);
        place.cell.axis[axis] = found.index;
        place.side[axis] = found.side;
    }
    return place;
}

/* Whether the tile is one of those that a scalar at this place claims if it can. */
HB_INLINE bool wants(hb_number_layout layout, hb_region_place place, hb_grid_cell tile)
{
    const int corner = (int)((place.cell.axis[0].low ^ tile.axis[0].low) & 1) |
                       (int)((place.cell.axis[1].low ^ tile.axis[1].low) & 1) << 1;
    return hb_cells_are_equal(layout, hb_place_cell(place, corner), tile);
}

/* An owner's tiles differ in their hashes, so an entry of this hash whose owner wants the tile is
 * the tile's. `value` is a scalar in the tile, which makes the test cheaper, or NULL. */
HB_INLINE hb_scalar_id find_owner(const hb_interner *store, hb_number_layout layout,
                                  hb_grid_cell tile, const void *value, hb_table_probe *probe)
{
    for (hb_scalar_id id = 0; hb_table_next(&store->table, probe, &id);) {
        const void *owner = hb_interner_value(store, layout, id);
        if ((value && hb_is_surely_closer(layout, owner, value, &store->quarter_width)) ||
            wants(layout, locate(store, layout, owner), tile)) {
            return id;
        }
    }
    return HB_NO_ENTRY;
}

HB_INLINE void claim_neighbours(hb_interner *store, hb_number_layout layout, hb_region_place place,
                                hb_scalar_id id)
{
    uint32_t hashes[4];
    hb_place_hash_neighbours(store, layout, place, hashes);
    for (int corner = 1; corner < hb_corner_count(layout); corner++) {
        hb_table_probe probe = hb_table_start(&store->table, hashes[corner]);
        if (hb_place_has(place, corner) &&
            find_owner(store, layout, hb_place_cell(place, corner), NULL, &probe) == HB_NO_ENTRY) {
            hb_table_insert(&store->table, probe, id);
        }
    }
}

HB_INLINE bool find_or_store(hb_scalar_input x, hb_scalar_id *id, hb_error *error)
{
    hb_table_probe probe = hb_table_start(&x.store->table, x.hash);
    *id = find_owner(x.store, x.layout, x.place.cell, x.value, &probe);
    if (*id != HB_NO_ENTRY) {
        return true;
    }
    if (!hb_interner_enter(x, probe, id, error)) {
        return false;
    }
    claim_neighbours(x.store, x.layout, x.place, *id);
    return true;
}

/* The tiles that a removed scalar has left, by corner, and the oldest survivor that wants each. */
typedef struct {
    hb_region_place place;
    bool is_freed[4];
    hb_scalar_id heirs[4];
} estate;

HB_INLINE void offer(const hb_interner *store, hb_number_layout layout, estate *left,
                     hb_scalar_id id)
{
    const hb_region_place place = locate(store, layout, hb_interner_value(store, layout, id));
    for (int corner = 0; corner < hb_corner_count(layout); corner++) {
        if (left->is_freed[corner] && id < left->heirs[corner] &&
            wants(layout, place, hb_place_cell(left->place, corner))) {
            left->heirs[corner] = id;
        }
    }
}

/* Every scalar owns the tile that it lies in, which touches all that it wants. */
HB_INLINE void find_heirs(const hb_interner *store, hb_number_layout layout, estate *left)
{
    const int tiles = layout.axes == 2 ? 16 : 4;
    uint32_t hashes[16];
    for (int i = 0; i < tiles; i++) {
        const hb_grid_cell tile = hb_cell_moved(left->place.cell, (i % 4 - 1) * left->place.side[0],
                                                (i / 4 - 1) * left->place.side[1]);
        hashes[i] = hb_cell_hash(layout, tile);
        hb_table_prefetch(&store->table, hashes[i]);
    }
    for (int i = 0; i < tiles; i++) {
        hb_table_probe probe = hb_table_start(&store->table, hashes[i]);
        for (hb_scalar_id id = 0; hb_table_next(&store->table, &probe, &id);) {
            offer(store, layout, left, id);
        }
    }
}

/* A survivor may have found one of these tiles taken. It must have it now, or an input within
 * w / 4 of the survivor would be stored. */
HB_INLINE bool erase_as(hb_interner *store, hb_number_layout layout, const void *value,
                        hb_scalar_id id)
{
    estate left = {.place = locate(store, layout, value)};
    uint32_t hashes[4] = {hb_cell_hash(layout, left.place.cell)};
    hb_place_hash_neighbours(store, layout, left.place, hashes);
    for (int corner = 0; corner < hb_corner_count(layout); corner++) {
        left.is_freed[corner] = hb_scalar_table_erase(&store->table, hashes[corner], id);
        left.heirs[corner] = HB_NO_ENTRY;
    }
    find_heirs(store, layout, &left);
    for (int corner = 0; corner < hb_corner_count(layout); corner++) {
        if (left.heirs[corner] != HB_NO_ENTRY) {
            hb_table_insert(&store->table, hb_table_start(&store->table, hashes[corner]),
                            left.heirs[corner]);
        }
    }
    return true;
}

static bool remove_scalar(void *store, hb_scalar_id id, hb_error *error)
{
    hb_scalar value;
    return hb_interner_take(store, id, &value, error) &&
           HB_WITH_LAYOUT(erase_as, (hb_interner *)store, &value, id);
}

static void reserve(void *store, uint64_t scalars)
{
    hb_interner_reserve_each(store, scalars, hb_corner_count(((hb_interner *)store)->layout));
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    (void)params;
    return hb_interner_estimate(&problem->tolerance, problem->tolerance.is_complex ? 4 : 2);
}

/* A lone scalar's tiles reach between w / 4 and 3w / 4 to each side, uniformly. */
static double predict_recall(const hb_problem *problem, const hb_value *params, double distance)
{
    (void)params;
    return fmax(0, fmin(1, 1.5 - 2 * ldexp(distance, problem->tolerance.region_bits)));
}

static bool has_its_tiles_claimed(const hb_interner *store, hb_scalar_id id, size_t *entries)
{
    const hb_number_layout layout = store->layout;
    const hb_region_place place = locate(store, layout, hb_interner_value(store, layout, id));
    for (int corner = 0; corner < hb_corner_count(layout); corner++) {
        const hb_grid_cell tile = hb_place_cell(place, corner);
        hb_table_probe probe = hb_table_start(&store->table, hb_cell_hash(layout, tile));
        const hb_scalar_id owner = find_owner(store, layout, tile, NULL, &probe);
        if (owner == HB_NO_ENTRY || (corner == 0 && owner != id)) {
            return false;
        }
        *entries += owner == id && hb_place_has(place, corner);
    }
    return true;
}

bool hb_scalar_mar_check(const void *store, hb_error *error)
{
    return hb_interner_check(store, has_its_tiles_claimed, error);
}

const hb_algorithm hb_scalar_mar = {
    .version = HB_ALGORITHM_VERSION,
    .name = "scalar-mar",
    .summary = "What LARC shipped later: a scalar claims up to 2 or 4 tiles of half the width",
    .space = HB_SPACE_SCALAR,
    .title = "MAR",
    .guarantees = HB_NO_FALSE_NEGATIVES,
    .estimate_bytes = estimate_bytes,
    .predict_recall = predict_recall,
    .build = build_plain_store,
    .destroy = hb_interner_destroy,
    .reserve = reserve,
    .remove = remove_scalar,
    HB_SCALAR_STORE_MEMBERS,
};
