#include "algorithms/scalar/store/pages.h"

/* Both arrays share one block. */
static bool grow_directory(hb_pages *pages, hb_allocator *allocator)
{
    const size_t capacity = pages->page_capacity ? 2 * pages->page_capacity : 4;
    char **directory = hb_allocate(allocator, capacity, sizeof(char *) + sizeof(uint16_t));
    if (!directory) {
        return false;
    }
    uint16_t *dropped = (uint16_t *)(directory + capacity);
    for (size_t page = 0; page < pages->page_count; page++) {
        directory[page] = pages->pages[page];
        dropped[page] = pages->dropped[page];
    }
    hb_release(allocator, pages->pages);
    pages->pages = directory;
    pages->dropped = dropped;
    pages->page_capacity = capacity;
    return true;
}

static bool lies_in_slab(const hb_pages *pages, size_t page)
{
    return page >= pages->slab_first && page < pages->slab_end;
}

static void release_page(hb_pages *pages, hb_allocator *allocator, size_t page)
{
    if (!lies_in_slab(pages, page)) {
        hb_release(allocator, pages->pages[page]);
    }
    pages->pages[page] = NULL;
}

void hb_pages_expect(hb_pages *pages, hb_allocator *allocator, double items)
{
    const size_t end = items < UINT32_MAX ? (size_t)ceil(items / HB_PAGE_ITEMS) : 0;
    if (!pages->slab && end > pages->page_count) {
        pages->slab =
            hb_allocate(allocator, end - pages->page_count, HB_PAGE_ITEMS * pages->item_bytes);
        pages->slab_first = pages->page_count;
        pages->slab_end = pages->slab ? end : 0;
    }
}

bool hb_pages_grow(hb_pages *pages, hb_allocator *allocator)
{
    if (pages->page_count == UINT32_MAX / HB_PAGE_ITEMS ||
        (pages->page_count == pages->page_capacity && !grow_directory(pages, allocator))) {
        return false;
    }
    const size_t page_bytes = HB_PAGE_ITEMS * pages->item_bytes;
    char *page = lies_in_slab(pages, pages->page_count)
                     ? pages->slab + (pages->page_count - pages->slab_first) * page_bytes
                     : hb_allocate(allocator, 1, page_bytes);
    if (!page) {
        return false;
    }
    pages->pages[pages->page_count] = page;
    pages->dropped[pages->page_count++] = 0;
    return true;
}

void hb_pages_drop(hb_pages *pages, hb_allocator *allocator, uint32_t item)
{
    const size_t page = item / HB_PAGE_ITEMS;
    if (++pages->dropped[page] == HB_PAGE_ITEMS) {
        release_page(pages, allocator, page);
    }
}

void hb_pages_free(hb_pages *pages, hb_allocator *allocator)
{
    for (size_t page = 0; page < pages->page_count; page++) {
        release_page(pages, allocator, page);
    }
    hb_release(allocator, pages->slab);
    hb_release(allocator, pages->pages);
}
