/* Two counting sorts: of the items by size, and of their entries by element. For the second, each
 * thread takes a run of positions, and has its own place to write in every list. Where the elements
 * are too many for that, several threads share a run, and each takes a range of the elements. */
#include "algorithms/jaccard/exact/inverted.h"

#include <stdlib.h>

#include "algorithms/support/memory.h"
#include "algorithms/support/topk.h"
#include "base/order.h"

enum {
    MAX_PARTS = 64,
    SAMPLES = 512,
    AHEAD = 2,                 /* items */
    CACHED_UNIVERSE = 1 << 16, /* the places of a larger one are prefetched */
    BIT_SHIFT = 56, /* a place carries its element's `mask_bits` up here, to spare a cache miss */
};

#define PLACE_BITS ((UINT64_C(1) << BIT_SHIFT) - 1)

typedef struct {
    int count;
    uint32_t firsts[MAX_PARTS + 1]; /* positions */
    uint64_t *places;               /* by part and element */
    int ranges;
    uint32_t lowest[MAX_PARTS + 1]; /* elements, by range */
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

uint32_t hb_largest_set_size(const hb_items *items)
{
    uint32_t largest = 0;
    for (uint32_t row = 0; row < items->count; row++) {
        const uint32_t size = hb_items_set(items, row).size;
        largest = size > largest ? size : largest;
    }
    return largest;
}

void hb_order_by_size(const hb_items *items, uint32_t largest, uint32_t *rows,
                      uint32_t *first_of_size)
{
    for (uint32_t row = 0; row < items->count; row++) {
        first_of_size[hb_items_set(items, row).size]++;
    }
    for (size_t size = 0; size <= largest; size++) {
        first_of_size[size + 1] += first_of_size[size];
    }
    for (uint32_t row = items->count; row-- > 0;) {
        rows[--first_of_size[hb_items_set(items, row).size]] = row;
    }
}

static bool give_positions(hb_inverted *index, const hb_items *items, hb_allocator *allocator)
{
    const uint32_t largest = hb_largest_set_size(items);
    uint32_t *first_of_size = hb_allocate_zeroed(allocator, (size_t)largest + 2, sizeof(uint32_t));
    if (!first_of_size) {
        return false;
    }
    hb_order_by_size(items, largest, index->rows, first_of_size);
    for (size_t size = 0, position = 0; size <= largest; size++) {
        for (; position < first_of_size[size + 1]; position++) {
            index->positions[index->rows[position]] = (uint32_t)position;
            index->sizes[position] = (uint32_t)size;
        }
    }
    hb_release(allocator, first_of_size);
    return true;
}

/* Ranges of about equal entries. */
static void divide_elements(parts *split, const hb_items *items)
{
    uint32_t sample[SAMPLES] = {0};
    const uint64_t entries = entry_count(items);
    if (split->ranges > 1 && entries > 0) {
        const uint32_t *elements = hb_items_set(items, 0).elements;
        for (size_t i = 0; i < SAMPLES; i++) {
            sample[i] = elements[i * entries / SAMPLES];
        }
        qsort(sample, SAMPLES, sizeof *sample, hb_order_u32);
    }
    for (int range = 1; range < split->ranges; range++) {
        split->lowest[range] = sample[range * SAMPLES / split->ranges];
    }
    split->lowest[split->ranges] = items->universe;
}

/* Parts of about equal entries, and few enough that their places take less room than those. */
static parts divide(const hb_inverted *index, const hb_items *items, int threads)
{
    const uint64_t entries = entry_count(items);
    const uint64_t affordable = entries / (2 * (uint64_t)items->universe + 1) + 1;
    threads = threads < MAX_PARTS ? threads : MAX_PARTS;
    const int ranges = (int)(((uint64_t)threads + affordable - 1) / affordable);
    parts split = {.count = threads / ranges, .ranges = ranges};
    divide_elements(&split, items);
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

/* What one thread walks through. */
typedef struct {
    const hb_inverted *index;
    const hb_items *items;
    uint32_t first, end;     /* positions */
    uint32_t lowest, beyond; /* elements */
    uint64_t *places;
} share;

static share share_of(const hb_inverted *index, const hb_items *items, const parts *split, int at)
{
    const int part = at / split->ranges, range = at % split->ranges;
    return (share){index,
                   items,
                   split->firsts[part],
                   split->firsts[part + 1],
                   split->lowest[range],
                   split->lowest[range + 1],
                   split->places + (size_t)part * items->universe};
}

static uint32_t count_below(hb_set set, uint32_t limit)
{
    uint32_t count = 0;
#pragma omp simd reduction(+ : count)
    for (uint32_t i = 0; i < set.size; i++) {
        count += set.elements[i] < limit;
    }
    return count;
}

/* Also starts to load what later positions need: their offsets, elements and places. */
static hb_set load_set(const share *own, uint32_t position)
{
    const hb_items *items = own->items;
    const uint32_t *rows = own->index->rows;
    if (position >= own->end) {
        return (hb_set){0};
    }
    if (items->count - position > 2 * AHEAD) {
        __builtin_prefetch(items->offsets + rows[position + 2 * AHEAD]);
        const hb_set later = hb_items_set(items, rows[position + AHEAD]);
        for (size_t i = 0; i < later.size; i += HB_ALIGNMENT / sizeof(uint32_t)) {
            __builtin_prefetch(later.elements + i);
        }
    }
    hb_set set = hb_items_set(items, rows[position]);
    const uint32_t first = own->lowest > 0 ? count_below(set, own->lowest) : 0;
    set.size = (own->beyond < items->universe ? count_below(set, own->beyond) : set.size) - first;
    set.elements += first;
    for (uint32_t i = 0; i < set.size && items->universe > CACHED_UNIVERSE; i++) {
        __builtin_prefetch(own->places + set.elements[i], 1, 2);
    }
    return set;
}

static void count_share(share own)
{
    hb_set next = load_set(&own, own.first);
    for (uint32_t position = own.first; position < own.end; position++) {
        const hb_set set = next;
        next = load_set(&own, position + 1);
        for (uint32_t i = 0; i < set.size; i++) {
            own.places[set.elements[i]]++;
        }
    }
}

static void fill_share(share own)
{
    uint32_t *entries = own.index->entries;
    hb_set next = load_set(&own, own.first);
    for (uint32_t position = own.first; position < own.end; position++) {
        const hb_set set = next;
        next = load_set(&own, position + 1);
        uint64_t mask = 0;
        for (uint32_t i = 0; i < set.size; i++) {
            const uint64_t place = own.places[set.elements[i]];
            const uint64_t bit = place >> BIT_SHIFT;
            mask |= (uint64_t)(bit > 0) << ((bit - 1) % HB_MASK_BITS);
            __builtin_prefetch(entries + (place & PLACE_BITS), 1, 2);
        }
        if (mask) {
#pragma omp atomic
            own.index->masks[position] |= mask;
        }
        for (uint32_t i = 0; i < set.size; i++) {
            entries[own.places[set.elements[i]]++ & PLACE_BITS] = position;
        }
    }
}

/* Turns the counts into places, and finds the longest lists. Each thread takes a run of elements.
 */
static void place_lists(hb_inverted *index, uint32_t universe, const parts *split, hb_topk *longest)
{
    const size_t runs = (size_t)split->count * (size_t)split->ranges;
    uint64_t totals[MAX_PARTS] = {0};
#pragma omp parallel num_threads((int)runs)
    {
#pragma omp for
        for (size_t run = 0; run < runs - 1; run++) {
            uint64_t total = 0;
            for (int part = 0; part < split->count; part++) {
                const uint64_t *counts = split->places + (size_t)part * universe;
                for (size_t at = run * universe / runs; at < (run + 1) * universe / runs; at++) {
                    total += counts[at];
                }
            }
            totals[run] = total;
        }
#pragma omp for
        for (size_t run = 0; run < runs; run++) {
            uint64_t total = 0, bound = UINT64_MAX;
            for (size_t earlier = 0; earlier < run; earlier++) {
                total += totals[earlier];
            }
            const size_t end = (run + 1) * universe / runs;
            for (size_t element = run * universe / runs; element < end; element++) {
                const uint64_t start = index->starts[element] = total;
                for (int part = 0; part < split->count; part++) {
                    uint64_t *place = split->places + (size_t)part * universe + element;
                    total += *place;
                    *place = total - *place;
                }
                const uint64_t score = (UINT32_MAX - (total - start)) << 32 | element;
                if (score < bound) {
#pragma omp critical
                    {
                        hb_topk_offer(longest, score, (uint32_t)element);
                        bound = longest->bound;
                    }
                }
            }
        }
    }
}

static void give_mask_bits(hb_inverted *index, uint32_t universe, const parts *split,
                           hb_topk *longest)
{
    hb_topk_sort(longest);
    for (uint32_t bit = 0; bit < longest->count; bit++) {
        index->mask_bits[longest->rows[bit]] = (uint8_t)(bit + 1);
        for (int part = 0; part < split->count; part++) {
            split->places[(size_t)part * universe + longest->rows[bit]] |= (uint64_t)(bit + 1)
                                                                           << BIT_SHIFT;
        }
    }
    index->longest_list = longest->count > 0 ? hb_inverted_length(index, longest->rows[0]) : 0;
}

static bool fill_lists(hb_inverted *index, const hb_build *build)
{
    const hb_items *items = &build->problem->items;
    parts split = divide(index, items, build->threads);
    const int shares = split.count * split.ranges;
    const size_t place_count = (size_t)split.count * items->universe;
    split.places = hb_allocate_zeroed(build->allocator, place_count, sizeof *split.places);
    hb_topk longest = {0};
    const bool has_room =
        split.places && hb_topk_open(&longest, HB_MASK_BITS, items->universe, build->allocator);
    if (has_room) {
        hb_first_touch(split.places, place_count * sizeof *split.places, shares);
        hb_first_touch(index->entries, entry_count(items) * sizeof *index->entries, shares);
#pragma omp parallel for num_threads(shares)
        for (int at = 0; at < shares; at++) {
            count_share(share_of(index, items, &split, at));
        }
        place_lists(index, items->universe, &split, &longest);
        index->starts[items->universe] = entry_count(items);
        give_mask_bits(index, items->universe, &split, &longest);
#pragma omp parallel for num_threads(shares)
        for (int at = 0; at < shares; at++) {
            fill_share(share_of(index, items, &split, at));
        }
    }
    hb_topk_close(&longest, build->allocator);
    hb_release(build->allocator, split.places);
    return has_room;
}

bool hb_inverted_build(hb_inverted *index, const hb_build *build)
{
    const hb_items *items = &build->problem->items;
    hb_allocator *allocator = build->allocator;
    *index = (hb_inverted){
        .positions = hb_allocate(allocator, items->count, sizeof(uint32_t)),
        .rows = hb_allocate(allocator, items->count, sizeof(uint32_t)),
        .sizes = hb_allocate(allocator, items->count, sizeof(uint32_t)),
        .masks = hb_allocate_zeroed(allocator, items->count, sizeof(uint64_t)),
        .mask_bits = hb_allocate_zeroed(allocator, items->universe, sizeof(uint8_t)),
        .starts = hb_allocate(allocator, (size_t)items->universe + 1, sizeof(uint64_t)),
        .entries = hb_allocate(allocator, entry_count(items), sizeof(uint32_t)),
    };
    return index->positions && index->rows && index->sizes && index->masks && index->mask_bits &&
           index->starts && index->entries && give_positions(index, items, allocator) &&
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
