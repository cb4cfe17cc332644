#include "harness/verify/samples/samples.h"
#include "hashbench/random.h"

enum { QUERY_COUNT = 21, CLUSTER_SIZE = 12, MAX_CHANGES = 6, MAX_WIDTH = 320 };

/* Each item is drawn as a row of small numbers: the members of a set, bits, or components. */
typedef struct {
    hb_items_kind kind;
    uint32_t count, width;
    uint32_t extent, value_bytes; /* of vectors */
    uint32_t gap;                 /* of sets: unused elements after each that is used */
    bool is_basic, is_large;
} shape;

static const shape shapes[] = {
    {HB_ITEMS_SETS, .count = 101, .width = 300, .is_basic = true},
    {HB_ITEMS_SETS, .count = 1, .width = 5},
    {HB_ITEMS_SETS, .count = 40, .width = 100, .gap = 699},
    {HB_ITEMS_SETS, .count = 1100, .width = 320, .is_large = true},
    {HB_ITEMS_CODES, .count = 101, .width = 77, .is_basic = true},
    {HB_ITEMS_CODES, .count = 1, .width = 64},
    {HB_ITEMS_CODES, .count = 40, .width = 9},
    {HB_ITEMS_CODES, .count = 1100, .width = 256, .is_large = true},
    {HB_ITEMS_VECTORS, .count = 101, .width = 19, .extent = 7, .value_bytes = 1, .is_basic = true},
    {HB_ITEMS_VECTORS, .count = 50, .width = 3, .extent = 300, .value_bytes = 2},
    {HB_ITEMS_VECTORS, .count = 50, .width = 5, .extent = 40, .value_bytes = 4},
};

static const struct {
    const char *name;
    bool for_sets, for_rows;
    hb_goal goal;
} goals[] = {
    {"the 5 nearest", true, true, {HB_GOAL_NEAREST, .k = 5}},
    {"radius 4", false, true, {HB_GOAL_WITHIN, .radius = 4}},
    {"radius 0", false, true, {HB_GOAL_WITHIN, .radius = 0}},
    {"the 3 nearest within radius 5", false, true, {HB_GOAL_WITHIN, .k = 3, .radius = 5}},
    {"3 items on the ladder 1, 2, 4 with c = 1.5",
     false,
     true,
     {HB_GOAL_LADDER, .k = 3, .radius = 4, .c = 1.5, .radii = {1, 2, 4}, .radius_count = 3}},
    {"threshold 1/2",
     true,
     false,
     {HB_GOAL_WITHIN, .threshold_numerator = 1, .threshold_denominator = 2}},
    {"threshold 1",
     true,
     false,
     {HB_GOAL_WITHIN, .threshold_numerator = 1, .threshold_denominator = 1}},
    {"the 3 nearest at threshold 1/4",
     true,
     false,
     {HB_GOAL_WITHIN, .k = 3, .threshold_numerator = 1, .threshold_denominator = 4}},
};

/* The vectors' second component is constant, as real tables often have one. */
static uint32_t extent_of(const shape *form, uint32_t position)
{
    return form->kind != HB_ITEMS_VECTORS ? 1 : position == 1 ? 0 : form->extent;
}

/* An item is its cluster's centre with a few small changes. The first cluster's centre is empty. */
static void draw(const shape *form, uint32_t item, uint32_t *values)
{
    const uint32_t cluster = item % (form->count / CLUSTER_SIZE + 1);
    hb_random centre = hb_random_stream(1, cluster);
    const uint32_t members = 1 + cluster * cluster % 70;
    for (uint32_t i = 0; i < form->width; i++) {
        const uint64_t value = form->kind == HB_ITEMS_SETS
                                   ? hb_random_below(&centre, form->width) < members
                                   : hb_random_below(&centre, extent_of(form, i) + 1);
        values[i] = cluster == 0 ? 0 : (uint32_t)value;
    }
    hb_random changes = hb_random_stream(2, item);
    for (uint64_t left = hb_random_below(&changes, MAX_CHANGES); item > 0 && left > 0; left--) {
        const uint32_t i = (uint32_t)hb_random_below(&changes, form->width);
        if (values[i] < extent_of(form, i)) {
            values[i]++;
        } else if (values[i] > 0) {
            values[i]--;
        }
    }
}

static hb_items describe(const shape *form, hb_allocator *memory)
{
    hb_items items = {.kind = form->kind};
    if (form->kind == HB_ITEMS_SETS) {
        items.universe = form->width * (form->gap + 1);
    } else if (form->kind == HB_ITEMS_CODES) {
        items.bits = form->width;
        items.row_bytes = (form->width + 63) / 64 * 8;
    } else {
        uint32_t *extents = hb_allocate(memory, form->width, sizeof *extents);
        for (uint32_t i = 0; i < form->width; i++) {
            extents[i] = extent_of(form, i);
            items.bits += extents[i];
        }
        const uint32_t bytes = form->width * form->value_bytes;
        items.extents = extents;
        items.dimensions = form->width;
        items.value_bytes = form->value_bytes;
        items.row_bytes = (bytes + HB_VECTOR_PADDING - 1) / HB_VECTOR_PADDING * HB_VECTOR_PADDING;
    }
    return items;
}

static void write_row(const shape *form, const uint32_t *values, void *row)
{
    for (uint32_t i = 0; i < form->width; i++) {
        if (form->kind == HB_ITEMS_CODES) {
            ((uint64_t *)row)[i / 64] |= (uint64_t)values[i] << i % 64;
        } else if (form->value_bytes == 1) {
            ((uint8_t *)row)[i] = (uint8_t)values[i];
        } else if (form->value_bytes == 2) {
            ((uint16_t *)row)[i] = (uint16_t)values[i];
        } else {
            ((uint32_t *)row)[i] = values[i];
        }
    }
}

/* Draws the items with these numbers or, without any, the first `count`. */
static hb_items fill(const shape *form, hb_items items, uint32_t count, const uint32_t *numbers,
                     hb_allocator *memory)
{
    const bool are_sets = form->kind == HB_ITEMS_SETS;
    void *data = hb_allocate_zeroed(memory, count,
                                    are_sets ? form->width * sizeof(uint32_t) : items.row_bytes);
    uint64_t *offsets = are_sets ? hb_allocate_zeroed(memory, count + 1, sizeof *offsets) : NULL;
    uint64_t elements = 0;
    for (uint32_t row = 0; row < count; row++) {
        uint32_t values[MAX_WIDTH] = {0};
        draw(form, numbers ? numbers[row] : row, values);
        if (!are_sets) {
            write_row(form, values, (char *)data + (size_t)row * items.row_bytes);
            continue;
        }
        for (uint32_t i = 0; i < form->width; i++) {
            if (values[i]) {
                ((uint32_t *)data)[elements++] = i * (form->gap + 1);
            }
        }
        offsets[row + 1] = elements;
    }
    items.count = count;
    items.data = data;
    items.offsets = offsets;
    return items;
}

/* Every other query is an item of the index, and the rest are new. */
static hb_verify_sample make_data(const shape *form, hb_allocator *memory)
{
    uint32_t numbers[QUERY_COUNT];
    uint32_t *own_rows = hb_allocate(memory, QUERY_COUNT, sizeof *own_rows);
    for (uint32_t query = 0; query < QUERY_COUNT; query++) {
        own_rows[query] = query % 2 == 0 ? query * 55 % form->count : HB_NO_ITEM;
        numbers[query] = query % 2 == 0 ? own_rows[query] : form->count + query;
    }
    const hb_items blank = describe(form, memory);
    return (hb_verify_sample){.problem.items = fill(form, blank, form->count, NULL, memory),
                              .is_basic = form->is_basic,
                              .is_large = form->is_large,
                              .queries = fill(form, blank, QUERY_COUNT, numbers, memory),
                              .own_rows = own_rows};
}

size_t hb_search_samples(hb_space space, hb_allocator *memory, hb_verify_sample *samples)
{
    static const char *const nouns[][2] = {
        {"sets", "possible elements"}, {"codes", "bits"}, {"vectors", "components"}};
    const bool are_sets = space == HB_SPACE_JACCARD;
    size_t count = 0;
    for (const shape *form = shapes; form < shapes + HB_COUNT(shapes); form++) {
        if ((form->kind == HB_ITEMS_SETS) != are_sets) {
            continue;
        }
        const hb_verify_sample data = make_data(form, memory);
        for (size_t i = 0; i < HB_COUNT(goals); i++) {
            if (are_sets ? goals[i].for_sets : goals[i].for_rows) {
                hb_verify_sample *sample = &samples[count++];
                *sample = data;
                sample->problem.goal = goals[i].goal;
                snprintf(sample->name, sizeof sample->name, "%u %s of %u %s, %s", form->count,
                         nouns[form->kind][0], form->width * (form->gap + 1), nouns[form->kind][1],
                         goals[i].name);
            }
        }
    }
    return count;
}
