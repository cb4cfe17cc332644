/* The allocator that an algorithm is handed. It counts bytes and enforces the trial's limit. */
#ifndef HASHBENCH_ALLOCATOR_H
#define HASHBENCH_ALLOCATOR_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

#define HB_ALIGNMENT 64

/* Safe to call from any thread. Use it through the functions below. */
typedef struct hb_allocator hb_allocator;
struct hb_allocator {
    void *(*allocate)(hb_allocator *self, size_t bytes, bool zeroed);
    void (*release)(hb_allocator *self, void *block);
};

/* An uninitialised array aligned to HB_ALIGNMENT, or NULL if refused. A count of 0 is valid. */
static inline void *hb_allocate(hb_allocator *allocator, size_t count, size_t size)
{
    size_t bytes = 0;
    return __builtin_mul_overflow(count, size, &bytes)
               ? NULL
               : allocator->allocate(allocator, bytes, false);
}

static inline void *hb_allocate_zeroed(hb_allocator *allocator, size_t count, size_t size)
{
    size_t bytes = 0;
    return __builtin_mul_overflow(count, size, &bytes)
               ? NULL
               : allocator->allocate(allocator, bytes, true);
}

/* NULL is ignored. */
static inline void hb_release(hb_allocator *allocator, void *block)
{
    if (block) {
        allocator->release(allocator, block);
    }
}

/* Moves the first `kept` elements into a new array of `count`. On NULL the old block is intact. */
static inline void *hb_reallocate(hb_allocator *allocator, void *block, size_t kept, size_t count,
                                  size_t size)
{
    void *moved = hb_allocate(allocator, count, size);
    if (moved && block) {
        memcpy(moved, block, (kept < count ? kept : count) * size);
        allocator->release(allocator, block);
    }
    return moved;
}

#endif
