#include "datasets/text/slabs.h"

#include <sys/mman.h>

#define HUGE_PAGE_BYTES ((size_t)2 << 20)
#define SLAB_BYTES ((size_t)32 << 20)
#define BLOCK_ALIGNMENT 16

void hb_ask_for_huge_pages(void *block, size_t size)
{
    const size_t before = -(uintptr_t)block % HUGE_PAGE_BYTES;
    if (size >= before + HUGE_PAGE_BYTES) {
        madvise((char *)block + before, (size - before) / HUGE_PAGE_BYTES * HUGE_PAGE_BYTES,
                MADV_HUGEPAGE);
    }
}

/* A small corpus gets blocks of the size it asks for. */
static bool add_slab(hb_slabs *slabs, size_t needed)
{
    const size_t size =
        slabs->taken < HUGE_PAGE_BYTES / 2 || needed > SLAB_BYTES ? needed : SLAB_BYTES;
    void *slab = NULL;
    if (posix_memalign(&slab, size < SLAB_BYTES ? BLOCK_ALIGNMENT : HUGE_PAGE_BYTES, size) != 0 ||
        !hb_buffer_append(&slabs->slabs, &slab, sizeof slab)) {
        free(slab);
        return false;
    }
    hb_ask_for_huge_pages(slab, size);
    slabs->next = slab;
    slabs->left = size;
    return true;
}

void *hb_slabs_take(hb_slabs *slabs, size_t size)
{
    size = (size / BLOCK_ALIGNMENT + 1) * BLOCK_ALIGNMENT;
    char *block = NULL;
    pthread_mutex_lock(&slabs->lock);
    if (size <= slabs->left || add_slab(slabs, size)) {
        block = slabs->next;
        slabs->next += size;
        slabs->left -= size;
        slabs->taken += size;
    }
    pthread_mutex_unlock(&slabs->lock);
    return block;
}

void hb_slabs_free(hb_slabs *slabs)
{
    for (size_t i = 0; i < slabs->slabs.size / sizeof(void *); i++) {
        free(((void **)slabs->slabs.data)[i]);
    }
    hb_buffer_free(&slabs->slabs);
    slabs->left = slabs->taken = 0;
}
