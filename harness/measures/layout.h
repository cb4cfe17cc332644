/* What depends on how items lie in memory, and not on what is near. */
#ifndef HB_MEASURES_LAYOUT_H
#define HB_MEASURES_LAYOUT_H

#include <stdbool.h>

#include "hashbench/items.h"

/* Whether items differ in length, as sets do. */
static inline bool hb_items_have_sizes(const hb_items *items)
{
    return items->kind == HB_ITEMS_SETS;
}

/* Whether they are points of the plane with whole coordinates. */
static inline bool hb_items_are_on_a_grid(const hb_items *items)
{
    return items->kind == HB_ITEMS_VECTORS && items->dimensions == 2;
}

/* Two items are equal if these bytes are. An empty set has none. */
typedef struct {
    const void *bytes;
    size_t size;
} hb_content;

static inline hb_content hb_item_content(const hb_items *items, uint32_t row)
{
    if (!hb_items_have_sizes(items)) {
        return (hb_content){hb_items_row(items, row), items->row_bytes};
    }
    const hb_set set = hb_items_set(items, row);
    return (hb_content){set.elements, set.size * sizeof *set.elements};
}

/* Copies some rows end to end into a block, which must have the bytes that the first function
 * gives. */
size_t hb_items_copy_bytes(const hb_items *all, const uint32_t *rows, uint32_t count);
hb_items hb_items_copy(const hb_items *all, const uint32_t *rows, uint32_t count, void *block);

#endif
