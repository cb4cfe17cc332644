#include "harness/measures/layout.h"

#include "hashbench/allocator.h"

/* A block starts with the offsets of sets, in a room that leaves the data aligned. */
static size_t offset_bytes(const hb_items *all, uint32_t count)
{
    return hb_items_have_sizes(all) ? (count * sizeof(uint64_t) / HB_ALIGNMENT + 1) * HB_ALIGNMENT
                                    : 0;
}

size_t hb_items_copy_bytes(const hb_items *all, const uint32_t *rows, uint32_t count)
{
    /* Kernels may read a vector's width past the end, as they may in a dataset. */
    size_t bytes = offset_bytes(all, count) + HB_ALIGNMENT;
    for (uint32_t i = 0; i < count; i++) {
        bytes += hb_item_content(all, rows[i]).size;
    }
    return bytes;
}

hb_items hb_items_copy(const hb_items *all, const uint32_t *rows, uint32_t count, void *block)
{
    uint64_t *offsets = hb_items_have_sizes(all) ? block : NULL;
    char *data = (char *)block + offset_bytes(all, count);
    memset(block, 0, offset_bytes(all, count));
    size_t end = 0;
    for (uint32_t i = 0; i < count; i++) {
        const hb_content content = hb_item_content(all, rows[i]);
        memcpy(data + end, content.bytes, content.size);
        end += content.size;
        if (offsets) {
            offsets[i + 1] = end / sizeof(uint32_t);
        }
    }
    memset(data + end, 0, HB_ALIGNMENT);
    hb_items copy = *all;
    copy.count = count;
    copy.data = data;
    copy.offsets = offsets;
    return copy;
}
