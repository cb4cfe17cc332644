/* A watchful allocator. It never reuses memory until it is reset, so it can tell a leak, a second
 * release and a write past the end, and can make all that it has handed out read-only. */
#ifndef HB_VERIFY_ARENA_H
#define HB_VERIFY_ARENA_H

#include <stdatomic.h>
#include <stdint.h>

#include "hashbench/allocator.h"
#include "hashbench/error.h"

#define HB_ARENA_BYTES ((size_t)1 << 30)

typedef struct {
    hb_allocator base;
    char *start;
    unsigned char filler;     /* what uninitialised and released blocks hold */
    uint64_t failing_request; /* counted from 1; or 0 */
    atomic_size_t used, held_blocks, held_bytes;
    atomic_uint_least64_t requests;
    _Atomic(const char *) misuse; /* what the user of the memory did wrong, or NULL */
} hb_watchful_arena;

bool hb_watchful_arena_open(hb_watchful_arena *arena, hb_error *error);
/* Forgets every block, and takes one of two fillers. */
void hb_watchful_arena_reset(hb_watchful_arena *arena, bool has_other_filler,
                             uint64_t failing_request);
/* Applies to the blocks handed out so far. */
void hb_watchful_arena_protect(hb_watchful_arena *arena, bool is_read_only);
/* Fails if a block was misused, or is still held. */
bool hb_watchful_arena_check(const hb_watchful_arena *arena, hb_error *error);
void hb_watchful_arena_close(hb_watchful_arena *arena);

#endif
