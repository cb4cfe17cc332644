/* The results of the operations of one gate. Another gate, or the same one on a later state, could
 * hardly reuse them, so they are forgotten at once and the memo stays small. */
#ifndef HB_HARNESS_TASKS_STATE_MEMO_H
#define HB_HARNESS_TASKS_STATE_MEMO_H

#include "harness/tasks/diagram/diagram.h"

/* Start with the first two members set and the rest zero. */
typedef struct {
    hb_allocator *allocator;
    size_t entry_bytes; /* a key of HB_NODE_WORDS, then the result */
    char *entries;      /* in the order of adding */
    uint32_t count, room;
    /* Twice `room` of them. A slot holds `base` + 1 + its entry's position, so that raising `base`
     * frees them all. */
    uint32_t *slots;
    uint32_t base;
    uint64_t added;
} hb_memo;

enum { HB_MEMO_KEY_BYTES = HB_NODE_WORDS * sizeof(uint32_t) };

static inline uint32_t hb_memo_home(const hb_memo *memo, const uint32_t key[HB_NODE_WORDS])
{
    return (uint32_t)((hb_node_hash(key) >> 32) * memo->room >> 31);
}

static inline uint32_t hb_memo_next(const hb_memo *memo, uint32_t slot)
{
    return slot + 1 < 2 * memo->room ? slot + 1 : 0;
}

/* The result, which is valid until the next is added; or NULL. */
static inline const void *hb_memo_find(const hb_memo *memo, const uint32_t key[HB_NODE_WORDS])
{
    for (uint32_t slot = hb_memo_home(memo, key); memo->count && memo->slots[slot] > memo->base;
         slot = hb_memo_next(memo, slot)) {
        const char *entry =
            memo->entries + (memo->slots[slot] - memo->base - 1) * memo->entry_bytes;
        if (memcmp(entry, key, HB_MEMO_KEY_BYTES) == 0) {
            return entry + HB_MEMO_KEY_BYTES;
        }
    }
    return NULL;
}

/* Returns the place for the result, or NULL if memory runs out. */
void *hb_memo_add(hb_memo *memo, const uint32_t key[HB_NODE_WORDS]);
void hb_memo_forget(hb_memo *memo);
void hb_memo_free(hb_memo *memo);

#endif
