#include "harness/meters/allocator.h"

#include <stdlib.h>
#include <sys/mman.h>

/* Blocks from this size on are mapped, and ask for huge pages: random access to a large table
 * otherwise measures the TLB as much as the algorithm. Every contender gets the same. */
#define HUGE_PAGE ((size_t)2 << 20)

#ifdef __SANITIZE_ADDRESS__
#define MAPS_LARGE_BLOCKS false /* the sanitizer guards only the heap */
#else
#define MAPS_LARGE_BLOCKS true
#endif

/* Sits in the HB_ALIGNMENT bytes before each block. */
typedef struct {
    size_t bytes;
    void *mapping; /* NULL for a block on the heap */
    size_t mapped_bytes;
} header;

static void discharge(hb_counting_allocator *from, const hb_counting_allocator *until, size_t bytes)
{
    for (; from && from != until; from = from->parent) {
        atomic_fetch_sub(&from->bytes, bytes);
    }
}

static bool charge_one(hb_counting_allocator *account, size_t bytes)
{
    if (atomic_fetch_add(&account->requests, 1) + 1 == account->failing_request) {
        return false;
    }
    size_t held = atomic_load(&account->bytes);
    do {
        if (held > account->limit || bytes > account->limit - held) {
            return false;
        }
    } while (!atomic_compare_exchange_weak(&account->bytes, &held, held + bytes));
    return true;
}

static void note_peak(hb_counting_allocator *account)
{
    const size_t held = atomic_load(&account->bytes);
    size_t peak = atomic_load(&account->peak_bytes);
    while (peak < held && !atomic_compare_exchange_weak(&account->peak_bytes, &peak, held)) {
    }
}

static bool charge(hb_counting_allocator *allocator, size_t bytes)
{
    for (hb_counting_allocator *account = allocator; account; account = account->parent) {
        if (!charge_one(account, bytes)) {
            discharge(allocator, account, bytes);
            return false;
        }
    }
    return true;
}

static char *map_block(size_t bytes)
{
    const size_t mapped_bytes = bytes + HB_ALIGNMENT + HUGE_PAGE;
    char *mapping =
        mmap(NULL, mapped_bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) {
        return NULL;
    }
    char *block = mapping + HB_ALIGNMENT;
    block += -(uintptr_t)block % HUGE_PAGE;
    madvise(block, bytes, MADV_HUGEPAGE);
    *(header *)(block - HB_ALIGNMENT) = (header){bytes, mapping, mapped_bytes};
    return block;
}

static char *heap_block(size_t bytes, bool zeroed)
{
    void *start = NULL;
    if (posix_memalign(&start, HB_ALIGNMENT, bytes + HB_ALIGNMENT) != 0) {
        return NULL;
    }
    *(header *)start = (header){.bytes = bytes};
    char *block = (char *)start + HB_ALIGNMENT;
    return zeroed ? memset(block, 0, bytes) : block;
}

static void *allocate(hb_allocator *self, size_t bytes, bool zeroed)
{
    hb_counting_allocator *allocator = (hb_counting_allocator *)self;
    char *block = NULL;
    if (bytes < (size_t)1 << 39 && charge(allocator, bytes)) {
        block =
            MAPS_LARGE_BLOCKS && bytes >= HUGE_PAGE ? map_block(bytes) : heap_block(bytes, zeroed);
        if (!block) {
            discharge(allocator, NULL, bytes);
        }
    }
    for (hb_counting_allocator *account = allocator; account; account = account->parent) {
        if (block) {
            note_peak(account);
        } else {
            atomic_store(&account->was_refused, true);
        }
    }
    return block;
}

static void release(hb_allocator *self, void *block)
{
    header *start = (header *)((char *)block - HB_ALIGNMENT);
    discharge((hb_counting_allocator *)self, NULL, start->bytes);
    if (start->mapping) {
        munmap(start->mapping, start->mapped_bytes);
    } else {
        free(start);
    }
}

void hb_counting_allocator_init(hb_counting_allocator *allocator, size_t limit)
{
    *allocator = (hb_counting_allocator){
        .base = {.allocate = allocate, .release = release},
        .limit = limit,
    };
}

void hb_counting_allocator_init_child(hb_counting_allocator *allocator,
                                      hb_counting_allocator *parent)
{
    hb_counting_allocator_init(allocator, SIZE_MAX);
    allocator->parent = parent;
}
