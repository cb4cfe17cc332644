#include "harness/tasks/state/memo.h"

enum { FIRST_ROOM = 32, MAX_ROOM = 1 << 30 };

static void place(hb_memo *memo, const uint32_t key[HB_NODE_WORDS], uint32_t position)
{
    uint32_t slot = hb_memo_home(memo, key);
    while (memo->slots[slot] > memo->base) {
        slot = hb_memo_next(memo, slot);
    }
    memo->slots[slot] = memo->base + 1 + position;
}

/* By a quarter, so that the bytes follow the content closely. */
static bool grow(hb_memo *memo)
{
    const uint32_t room = memo->room + memo->room / 4 + FIRST_ROOM;
    uint32_t *slots = room <= MAX_ROOM
                          ? hb_allocate_zeroed(memo->allocator, 2 * (size_t)room, sizeof *slots)
                          : NULL;
    char *entries =
        slots ? hb_reallocate(memo->allocator, memo->entries, memo->room, room, memo->entry_bytes)
              : NULL;
    hb_release(memo->allocator, entries ? memo->slots : slots);
    if (!entries) {
        return false;
    }
    memo->entries = entries;
    memo->slots = slots;
    memo->room = room;
    for (uint32_t position = 0; position < memo->count; position++) {
        uint32_t key[HB_NODE_WORDS];
        memcpy(key, entries + position * memo->entry_bytes, sizeof key);
        place(memo, key, position);
    }
    return true;
}

void *hb_memo_add(hb_memo *memo, const uint32_t key[HB_NODE_WORDS])
{
    if (memo->count == memo->room && !grow(memo)) {
        return NULL;
    }
    char *entry = memo->entries + memo->count * memo->entry_bytes;
    memcpy(entry, key, HB_MEMO_KEY_BYTES);
    place(memo, key, memo->count++);
    memo->added++;
    return entry + HB_MEMO_KEY_BYTES;
}

void hb_memo_forget(hb_memo *memo)
{
    memo->base += memo->count;
    memo->count = 0;
    if (memo->base > MAX_ROOM) {
        memset(memo->slots, 0, 2 * (size_t)memo->room * sizeof *memo->slots);
        memo->base = 0;
    }
}

void hb_memo_free(hb_memo *memo)
{
    hb_release(memo->allocator, memo->entries);
    hb_release(memo->allocator, memo->slots);
}
