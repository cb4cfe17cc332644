/* An array of equal items that grows a page at a time, so that nothing is copied and little is
 * spare. A full page whose items have all been dropped is freed. */
#ifndef HB_SCALAR_PAGES_H
#define HB_SCALAR_PAGES_H

#include "algorithms/scalar/store/number.h"
#include "hashbench/allocator.h"

#define HB_PAGE_ITEMS 256

/* Start from {.item_bytes = ...}. */
typedef struct {
    size_t item_bytes;
    char **pages;
    uint16_t *dropped; /* by page */
    size_t page_count, page_capacity;
    uint32_t count; /* items ever added */
    /* The pages slab_first .. slab_end - 1 lie in one block, which is only freed as a whole. */
    char *slab;
    size_t slab_first, slab_end;
} hb_pages;

bool hb_pages_grow(hb_pages *pages, hb_allocator *allocator);
/* Allocates the pages for so many items in all as one block, which the system maps much faster than
 * many small ones. It does so only once, and only if there is memory. */
void hb_pages_expect(hb_pages *pages, hb_allocator *allocator, double items);

/* Makes room for `more` items, which are fewer than a page. */
HB_INLINE bool hb_pages_reserve(hb_pages *pages, hb_allocator *allocator, size_t more)
{
    return __builtin_expect(pages->count + more <= pages->page_count * HB_PAGE_ITEMS, 1) ||
           hb_pages_grow(pages, allocator);
}

/* The caller repeats `item_bytes`, as a constant where it can. */
HB_INLINE void *hb_pages_at(const hb_pages *pages, uint32_t item, size_t item_bytes)
{
    return pages->pages[item / HB_PAGE_ITEMS] + item % HB_PAGE_ITEMS * item_bytes;
}

/* Whether the item was added, and its page is still there. */
static inline bool hb_pages_has(const hb_pages *pages, uint32_t item)
{
    return item < pages->count && pages->pages[item / HB_PAGE_ITEMS];
}

/* At most once for each item. */
void hb_pages_drop(hb_pages *pages, hb_allocator *allocator, uint32_t item);
void hb_pages_free(hb_pages *pages, hb_allocator *allocator);

#endif
