#include "harness/verify/arena.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, bytes) ((void)0)
#define ASAN_UNPOISON_MEMORY_REGION(start, bytes) ((void)0)
#endif

#define HELD UINT64_C(0x68656c6468656c64)
#define RELEASED UINT64_C(0x676f6e65676f6e65)

enum { GUARD_BYTES = 64 };

/* Sits right before its block. */
typedef struct {
    size_t bytes;
    uint64_t state;
} header;

static size_t round_up(size_t bytes, size_t unit)
{
    return (bytes + unit - 1) / unit * unit;
}

static void *allocate(hb_allocator *self, size_t bytes, bool zeroed)
{
    hb_watchful_arena *arena = (hb_watchful_arena *)self;
    if (++arena->requests == arena->failing_request || bytes > HB_ARENA_BYTES) {
        return NULL;
    }
    const size_t span = HB_ALIGNMENT + round_up(bytes + GUARD_BYTES, HB_ALIGNMENT);
    size_t offset = arena->used;
    do {
        if (span > HB_ARENA_BYTES - offset) {
            return NULL;
        }
    } while (!atomic_compare_exchange_weak(&arena->used, &offset, offset + span));
    char *block = arena->start + offset + HB_ALIGNMENT;
    ((header *)block)[-1] = (header){bytes, HELD};
    memset(block, zeroed ? 0 : arena->filler, bytes);
    memset(block + bytes, arena->filler, GUARD_BYTES);
    ASAN_POISON_MEMORY_REGION(block + bytes, GUARD_BYTES);
    arena->held_blocks++;
    arena->held_bytes += bytes;
    return block;
}

static void release(hb_allocator *self, void *block)
{
    hb_watchful_arena *arena = (hb_watchful_arena *)self;
    const size_t offset = (uintptr_t)block - (uintptr_t)arena->start;
    if (offset == 0 || offset >= arena->used || offset % HB_ALIGNMENT != 0) {
        arena->misuse = "released a block that did not come from the allocator";
        return;
    }
    header *label = (header *)block - 1;
    if (label->state != HELD) {
        arena->misuse = label->state == RELEASED ? "released a block twice"
                                                 : "wrote before the start of a block";
        return;
    }
    const unsigned char *guard = (unsigned char *)block + label->bytes;
    ASAN_UNPOISON_MEMORY_REGION(guard, GUARD_BYTES);
    for (int i = 0; i < GUARD_BYTES; i++) {
        if (guard[i] != arena->filler) {
            arena->misuse = "wrote past the end of a block";
        }
    }
    label->state = RELEASED;
    memset(block, arena->filler, label->bytes);
    ASAN_POISON_MEMORY_REGION(block, label->bytes);
    arena->held_blocks--;
    arena->held_bytes -= label->bytes;
}

bool hb_watchful_arena_open(hb_watchful_arena *arena, hb_error *error)
{
    char *start = mmap(NULL, HB_ARENA_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED) {
        return hb_fail(error, HB_ERROR_SYSTEM, "cannot reserve memory: %s", strerror(errno));
    }
    *arena = (hb_watchful_arena){.base = {allocate, release}, .start = start};
    return true;
}

void hb_watchful_arena_reset(hb_watchful_arena *arena, bool has_other_filler,
                             uint64_t failing_request)
{
    ASAN_UNPOISON_MEMORY_REGION(arena->start, arena->used);
    *arena = (hb_watchful_arena){.base = arena->base,
                                 .start = arena->start,
                                 .filler = has_other_filler ? 0x5a : 0xa5,
                                 .failing_request = failing_request};
}

void hb_watchful_arena_protect(hb_watchful_arena *arena, bool is_read_only)
{
    arena->used = round_up(arena->used, (size_t)sysconf(_SC_PAGESIZE));
    mprotect(arena->start, arena->used, is_read_only ? PROT_READ : PROT_READ | PROT_WRITE);
}

bool hb_watchful_arena_check(const hb_watchful_arena *arena, hb_error *error)
{
    const char *misuse = arena->misuse;
    const size_t blocks = arena->held_blocks;
    if (misuse) {
        return hb_fail(error, HB_ERROR_FAULT, "%s", misuse);
    }
    return blocks == 0 || hb_fail(error, HB_ERROR_FAULT, "leaked %zu bytes in %zu block%s",
                                  (size_t)arena->held_bytes, blocks, blocks == 1 ? "" : "s");
}

void hb_watchful_arena_close(hb_watchful_arena *arena)
{
    hb_watchful_arena_reset(arena, false, 0);
    munmap(arena->start, HB_ARENA_BYTES);
}
