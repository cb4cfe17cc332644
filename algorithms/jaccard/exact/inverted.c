/* Two counting sorts: of the items by size, and of their entries by element. For the second, each
 * thread takes a run of positions, and has its own place to write in every list. */
#include "algorithms/jaccard/exact/inverted.h"

#include "algorithms/support/topk.h"

enum {
    MAX_PARTS = 64,
    AHEAD = 2,                 /* items */
    CACHED_UNIVERSE = 1 << 16, /* the places of a larger one are prefetched */
    BIT_SHIFT = 56, /* a place carries its element's `mask_bits` up here, to spare a cache miss */
};

#define PLACE_BITS ((UINT64_C(1) << BIT_SHIFT) - 1)

typedef struct {
    int count;
    uint32_t firsts[MAX_PARTS + 1]; /* positions */
    uint64_t *places;               /* by part and element */
} parts;

static uint64_t entry_count(const hb_items *items)
{
    return items->count > 0 ? items->offsets[items->count] - items->offsets[0] : 0;
}

double hb_inverted_bytes(const hb_items *items)
{
    return (double)items->count * (3 * sizeof(uint32_t) + sizeof(uint64_t)) +
           (items->universe + 1.0) * (sizeof(uint8_t) + sizeof(uint64_t)) +
           (double)entry_count(items) * sizeof(uint32_t);
}

static bool order_by_size(hb_inverted *index, const hb_items *items, hb_allocator *allocator)
{
    uint32_t largest = 0;
    for (uint32_t row = 0; row < items->count; row++) {
        const uint32_t size = hb_items_set(items, row).size;
        largest = size > largest ? size : largest;
    }
    uint32_t *next = hb_allocate_zeroed(allocator, (size_t)largest + 2, sizeof *next);
    if (!next) {
        return false;
    }
    for (uint32_t row = 0; row < items->count; row++) {
        next[(size_t)hb_items_set(items, row).size + 1]++;
    }
    for (size_t size = 1; size <= largest; size++) {
        next[size] += next[size - 1];
    }
    for (uint32_t row = 0; row < items->count; row++) {
        const uint32_t size = hb_items_set(items, row).size;
        const uint32_t position = next[size]++;
        index->positions[row] = position;
        index->rows[position] = row;
        index->sizes[position] = size;
    }
    hb_release(allocator, next);
    return true;
}

/* Parts of about equal entries, and few enough that their places take less room than those. */
static parts divide(const hb_inverted *index, const hb_items *items, int threads)
{
    const uint64_t entries = entry_count(items);
    const uint64_t affordable = entries / (2 * (uint64_t)items->universe + 1) + 1;
    parts split = {.count = threads < MAX_PARTS ? threads : MAX_PARTS};
    split.count = affordable < (uint64_t)split.count ? (int)affordable : split.count;
    uint64_t passed = 0;
    uint32_t position = 0;
    for (int part = 1; part < split.count; part++) {
        while (passed < entries / (uint64_t)split.count * (uint64_t)part) {
            passed += index->sizes[position++];
        }
        split.firsts[part] = position;
    }
    split.firsts[split.count] = items->count;
    return split;
}

/* Also starts to load what later positions need: their offsets, elements and places. */
static hb_set set_at(const hb_inverted *index, const hb_items *items, const uint64_t *places,
                     uint32_t position)
{
    if (items->count - position > 2 * AHEAD) {
        __builtin_prefetch(items->offsets + index->rows[position + 2 * AHEAD]);
        const hb_set later = hb_items_set(items, index->rows[position + AHEAD]);
        for (size_t i = 0; i < later.size; i += HB_ALIGNMENT / sizeof(uint32_t)) {
            __builtin_prefetch(later.elements + i);
        }
        const hb_set next = hb_items_set(items, index->rows[position + 1]);
        for (uint32_t i = 0; i < next.size && items->universe > CACHED_UNIVERSE; i++) {
            __builtin_prefetch(places + next.elements[i], 1, 2);
        }
    }
    return hb_items_set(items, index->rows[position]);
}

static void count_part(const hb_inverted *index, const hb_items *items, const parts *split,
                       int part)
{
    uint64_t *counts = split->places + (size_t)part * items->universe;
    for (uint32_t position = split->firsts[part]; position < split->firsts[part + 1]; position++) {
        const hb_set set = set_at(index, items, counts, position);
        for (uint32_t i = 0; i < set.size; i++) {
            counts[set.elements[i]]++;
        }
    }
}

static void place_lists(hb_inverted *index, uint32_t universe, const parts *split)
{
    uint64_t total = 0;
    for (uint32_t element = 0; element < universe; element++) {
        index->starts[element] = total;
        for (int part = 0; part < split->count; part++) {
            uint64_t *place = split->places + (size_t)part * universe + element;
            const uint64_t count = *place;
            *place = total;
            total += count;
        }
    }
    index->starts[universe] = total;
}

static bool choose_mask_bits(hb_inverted *index, uint32_t universe, const parts *split,
                             hb_allocator *allocator)
{
    hb_topk longest;
    if (!hb_topk_open(&longest, HB_MASK_BITS, universe, allocator)) {
        return false;
    }
    for (uint32_t element = 0; element < universe; element++) {
        hb_topk_offer(&longest, UINT32_MAX - hb_inverted_length(index, element), element);
    }
    hb_topk_sort(&longest);
    for (uint32_t bit = 0; bit < longest.count; bit++) {
        index->mask_bits[longest.rows[bit]] = (uint8_t)(bit + 1);
        for (int part = 0; part < split->count; part++) {
            split->places[(size_t)part * universe + longest.rows[bit]] |= (uint64_t)(bit + 1)
                                                                          << BIT_SHIFT;
        }
    }
    index->longest_list = longest.count > 0 ? hb_inverted_length(index, longest.rows[0]) : 0;
    hb_topk_close(&longest, allocator);
    return true;
}

static void fill_part(const hb_inverted *index, const hb_items *items, const parts *split, int part)
{
    uint64_t *places = split->places + (size_t)part * items->universe;
    for (uint32_t position = split->firsts[part]; position < split->firsts[part + 1]; position++) {
        const hb_set set = set_at(index, items, places, position);
        uint64_t mask = 0;
        for (uint32_t i = 0; i < set.size; i++) {
            const uint64_t place = places[set.elements[i]];
            const uint64_t bit = place >> BIT_SHIFT;
            mask |= (uint64_t)(bit > 0) << ((bit - 1) % HB_MASK_BITS);
            __builtin_prefetch(index->entries + (place & PLACE_BITS), 1, 2);
        }
        for (uint32_t i = 0; i < set.size; i++) {
            index->entries[places[set.elements[i]]++ & PLACE_BITS] = position;
        }
        index->masks[position] = mask;
    }
}

static bool fill_lists(hb_inverted *index, const hb_build *build)
{
    const hb_items *items = &build->problem->items;
    parts split = divide(index, items, build->threads);
    split.places = hb_allocate_zeroed(build->allocator, (size_t)split.count * items->universe,
                                      sizeof *split.places);
    if (!split.places) {
        return false;
    }
#pragma omp parallel for num_threads(split.count)
    for (int part = 0; part < split.count; part++) {
        count_part(index, items, &split, part);
    }
    place_lists(index, items->universe, &split);
    const bool done = choose_mask_bits(index, items->universe, &split, build->allocator);
    if (done) {
#pragma omp parallel for num_threads(split.count)
        for (int part = 0; part < split.count; part++) {
            fill_part(index, items, &split, part);
        }
    }
    hb_release(build->allocator, split.places);
    return done;
}

bool hb_inverted_build(hb_inverted *index, const hb_build *build)
{
    const hb_items *items = &build->problem->items;
    hb_allocator *allocator = build->allocator;
    *index = (hb_inverted){
        .positions = hb_allocate(allocator, items->count, sizeof(uint32_t)),
        .rows = hb_allocate(allocator, items->count, sizeof(uint32_t)),
        .sizes = hb_allocate(allocator, items->count, sizeof(uint32_t)),
        .masks = hb_allocate(allocator, items->count, sizeof(uint64_t)),
        .mask_bits = hb_allocate_zeroed(allocator, items->universe, sizeof(uint8_t)),
        .starts = hb_allocate(allocator, (size_t)items->universe + 1, sizeof(uint64_t)),
        .entries = hb_allocate(allocator, entry_count(items), sizeof(uint32_t)),
    };
    return index->positions && index->rows && index->sizes && index->masks && index->mask_bits &&
           index->starts && index->entries && order_by_size(index, items, allocator) &&
           fill_lists(index, build);
}

void hb_inverted_free(hb_inverted *index, hb_allocator *allocator)
{
    hb_release(allocator, index->positions);
    hb_release(allocator, index->rows);
    hb_release(allocator, index->sizes);
    hb_release(allocator, index->masks);
    hb_release(allocator, index->mask_bits);
    hb_release(allocator, index->starts);
    hb_release(allocator, index->entries);
}
