#include "algorithms/jaccard/exact/cursor.h"

enum {
    LENGTH_CLASSES = 33,
    AHEAD = 24,
    NOTED_SHARE = 64,    /* past items / this many entries, a sweep is cheaper than noting items */
    ESTIMATE_PAYOFF = 5, /* estimate the floor only if this many times its cost may be saved */
};

/* Masks cost a look at every item seen, so they pay only where they replace a good share of the
 * entries. */
static void choose_masks_or_lists(hb_exact_cursor *cursor, hb_set query)
{
    uint64_t entries = 0;
    uint64_t masked_entries = 0;
    uint64_t mask = 0;
    for (uint32_t i = 0; i < query.size; i++) {
        const uint32_t length = hb_inverted_length(cursor->lists, query.elements[i]);
        const unsigned bit = cursor->lists->mask_bits[query.elements[i]];
        entries += length;
        masked_entries += bit > 0 ? length : 0;
        mask |= (uint64_t)(bit > 0) << ((bit - 1) % HB_MASK_BITS);
    }
    const bool uses_masks = 4 * masked_entries > entries;
    cursor->mask = uses_masks ? mask : 0;
    cursor->mask_count = (uint32_t)__builtin_popcountll(cursor->mask);
    cursor->entry_count = uses_masks ? entries - masked_entries : entries;
}

/* The bits in the length of a list, or 0 for one that is not to be read. */
static inline unsigned length_class(const hb_exact_cursor *cursor, uint32_t element)
{
    const uint64_t length = hb_inverted_length(cursor->lists, element);
    const bool is_masked = cursor->mask && cursor->lists->mask_bits[element];
    return is_masked ? 0 : 63 - (unsigned)__builtin_clzll(2 * length + 1);
}

static void order_lists(hb_exact_cursor *cursor, hb_set query)
{
    uint32_t next[LENGTH_CLASSES] = {0};
    for (uint32_t i = 0; i < query.size; i++) {
        next[length_class(cursor, query.elements[i])]++;
    }
    uint32_t total = 0;
    for (unsigned bits = 1; bits < LENGTH_CLASSES; bits++) {
        const uint32_t count = next[bits];
        next[bits] = total;
        total += count;
    }
    cursor->element_count = next[0] = total;
    for (uint32_t i = 0; i < query.size; i++) {
        const uint32_t element = query.elements[i];
        cursor->elements[next[length_class(cursor, element)]++] = element;
        __builtin_prefetch(cursor->lists->entries + cursor->lists->starts[element]);
    }
}

/* Leaves full and settled counts as they are. */
static inline int8_t raised(int8_t count)
{
    return (int8_t)(count + ((uint8_t)count < HB_FULL_COUNT));
}

/* Loads four ahead of their stores, which the distinct positions of a list allow. */
HB_INLINE void count_only(int8_t *counts, const uint32_t *positions, uint32_t length, bool may_fill)
{
    uint32_t i = 0;
    for (; length - i >= 4; i += 4) {
        const uint32_t at[] = {positions[i], positions[i + 1], positions[i + 2], positions[i + 3]};
#pragma GCC unroll 4
        for (int j = 0; j < 4; j++) {
            counts[at[j]] = (int8_t)(may_fill ? raised(counts[at[j]]) : counts[at[j]] + 1);
        }
    }
    for (; i < length; i++) {
        counts[positions[i]] = raised(counts[positions[i]]);
    }
}

static void count_and_note(hb_exact_cursor *cursor, const uint32_t *positions, uint32_t length)
{
    int8_t *counts = cursor->counts;
    uint32_t *seen = cursor->seen + cursor->seen_count;
    for (uint32_t i = 0; i < length; i++) {
        __builtin_prefetch(counts + positions[length - i > AHEAD ? i + AHEAD : i], 1);
        const uint32_t position = positions[i];
        const int8_t count = counts[position];
        counts[position] = raised(count);
        *seen = position;
        seen += count == 0;
    }
    cursor->seen_count = (uint32_t)(seen - cursor->seen);
}

/* The k-th best of any items is a floor for the true k-th best, and the leaders give a high one. */
static void estimate_floor(hb_exact_cursor *cursor)
{
    hb_topk *leaders = &cursor->leaders;
    hb_topk_clear(leaders);
    for (uint32_t i = 0; i < cursor->seen_count; i++) {
        const uint32_t position = cursor->seen[i];
        hb_topk_offer(leaders, (uint64_t)(HB_FULL_COUNT - cursor->counts[position]) << 32 | i,
                      position);
    }
    for (uint32_t i = 0; i < leaders->count; i++) {
        leaders->rows[i] = cursor->lists->rows[leaders->rows[i]];
    }
    hb_ranker_examine(&cursor->ranker, leaders->rows, leaders->count);
    hb_topk_clear(&cursor->ranker.top);
}

static uint32_t count_lists(hb_exact_cursor *cursor)
{
    const hb_ranker *ranker = &cursor->ranker;
    const bool can_estimate = cursor->leaders.capacity > ranker->top.capacity;
    const uint64_t leaders_cost = (uint64_t)cursor->leaders.capacity * (ranker->query.size + 64);
    uint64_t read = 0;
    uint64_t next_estimate = leaders_cost;
    uint32_t unread = cursor->element_count;
    for (const uint32_t *element = cursor->elements; unread > 0; element++, unread--) {
        const uint32_t length = hb_inverted_length(cursor->lists, *element);
        if (can_estimate && read + length > next_estimate &&
            cursor->seen_count >= ranker->top.capacity &&
            cursor->entry_count - read > ESTIMATE_PAYOFF * (leaders_cost + cursor->seen_count)) {
            estimate_floor(cursor);
            next_estimate = ESTIMATE_PAYOFF * (read + length);
        }
        if (unread + cursor->mask_count < hb_ranker_least_shared(ranker, 0)) {
            break;
        }
        const uint32_t *positions = cursor->lists->entries + cursor->lists->starts[*element];
        cursor->needs_sweep = read > ranker->items->count / NOTED_SHARE;
        if (!cursor->needs_sweep) {
            count_and_note(cursor, positions, length);
        } else if (cursor->element_count - unread < HB_FULL_COUNT) {
            count_only(cursor->counts, positions, length, false);
        } else {
            count_only(cursor->counts, positions, length, true);
        }
        read += length;
    }
    return unread;
}

uint32_t hb_exact_count(hb_exact_cursor *cursor)
{
    cursor->seen_count = 0;
    cursor->needs_sweep = false;
    choose_masks_or_lists(cursor, cursor->ranker.query);
    order_lists(cursor, cursor->ranker.query);
    return count_lists(cursor);
}
