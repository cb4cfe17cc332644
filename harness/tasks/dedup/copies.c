#include "harness/tasks/dedup/copies.h"

#include <stdlib.h>
#include <xxhash.h>

typedef struct {
    const void *bytes;
    size_t size;
} content;

static content content_of(const hb_items *items, uint32_t row)
{
    if (items->kind != HB_ITEMS_SETS) {
        return (content){hb_items_row(items, row), items->row_bytes};
    }
    const hb_set set = hb_items_set(items, row);
    return (content){set.elements, set.size * sizeof *set.elements};
}

typedef struct {
    uint32_t check; /* of the hash: spares a look at most rows that merely collide */
    uint32_t after; /* the row plus one, or 0 */
} slot;

/* The first row with this row's content, which is entered if it is new. */
static uint32_t first_equal(const hb_items *all, uint32_t row, slot *slots, size_t mask)
{
    const content own = content_of(all, row);
    const uint64_t hash = XXH3_64bits(own.bytes, own.size);
    const uint32_t check = (uint32_t)(hash >> 32);
    size_t at = hash & mask;
    for (; slots[at].after != 0; at = (at + 1) & mask) {
        if (slots[at].check == check) {
            const content other = content_of(all, slots[at].after - 1);
            if (other.size == own.size && memcmp(other.bytes, own.bytes, own.size) == 0) {
                return slots[at].after - 1;
            }
        }
    }
    slots[at] = (slot){check, row + 1};
    return row;
}

static bool number_originals(const hb_items *all, uint32_t *original_of)
{
    size_t slot_count = 2;
    while (slot_count < 2 * (size_t)all->count) {
        slot_count *= 2;
    }
    slot *slots = calloc(slot_count, sizeof *slots);
    if (!slots) {
        return false;
    }
    uint32_t originals = 0;
    for (uint32_t row = 0; row < all->count; row++) {
        if (content_of(all, row).size == 0) {
            original_of[row] = HB_NO_ITEM;
        } else {
            const uint32_t first = first_equal(all, row, slots, slot_count - 1);
            original_of[row] = first == row ? originals++ : original_of[first];
        }
    }
    free(slots);
    return true;
}

static bool copy_contents(hb_originals *originals, const hb_items *all)
{
    hb_items *items = &originals->items;
    size_t bytes = 0;
    for (uint32_t i = 0; i < items->count; i++) {
        bytes += content_of(all, originals->rows[i]).size;
    }
    /* Kernels may read a vector's width past the end, as they may in a dataset. */
    char *data = hb_allocate(originals->allocator, bytes + HB_ALIGNMENT, 1);
    uint64_t *offsets =
        hb_allocate(originals->allocator, (size_t)items->count + 1, sizeof *offsets);
    items->data = originals->data = data;
    originals->offsets = offsets;
    if (!data || !offsets) {
        return false;
    }
    size_t end = 0;
    offsets[0] = 0;
    for (uint32_t i = 0; i < items->count; i++) {
        const content own = content_of(all, originals->rows[i]);
        memcpy(data + end, own.bytes, own.size);
        end += own.size;
        offsets[i + 1] = end / sizeof(uint32_t);
    }
    memset(data + end, 0, HB_ALIGNMENT);
    items->offsets = all->kind == HB_ITEMS_SETS ? offsets : NULL;
    return true;
}

bool hb_originals_gather(hb_originals *originals, const hb_items *all, hb_allocator *allocator,
                         hb_error *error)
{
    uint32_t *original_of = hb_allocate(allocator, all->count, sizeof *original_of);
    *originals = (hb_originals){
        .items = *all,
        .original_of = original_of,
        .rows = hb_allocate(allocator, all->count, sizeof(uint32_t)),
        .weights = hb_allocate_zeroed(allocator, all->count, sizeof(uint32_t)),
        .allocator = allocator,
    };
    if (!original_of || !originals->rows || !originals->weights ||
        !number_originals(all, original_of)) {
        return hb_fail_memory(error);
    }
    uint32_t count = 0;
    for (uint32_t row = 0; row < all->count; row++) {
        if (original_of[row] == count) {
            originals->rows[count++] = row;
        }
        if (original_of[row] != HB_NO_ITEM) {
            originals->copy_pairs += originals->weights[original_of[row]]++;
        }
    }
    originals->items.count = count;
    return count == all->count || copy_contents(originals, all) || hb_fail_memory(error);
}

void hb_originals_free(hb_originals *originals)
{
    hb_release(originals->allocator, originals->original_of);
    hb_release(originals->allocator, originals->rows);
    hb_release(originals->allocator, originals->weights);
    hb_release(originals->allocator, originals->data);
    hb_release(originals->allocator, originals->offsets);
    *originals = (hb_originals){0};
}
