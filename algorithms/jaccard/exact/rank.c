#include "algorithms/jaccard/exact/cursor.h"

enum { FIRST_CHUNK = 64, CHUNK = 2048 };

/* The first position from `first` on whose item is larger than `size`. */
static uint32_t end_of_size(const hb_exact_cursor *cursor, uint32_t first, uint32_t size)
{
    const uint32_t *sizes = cursor->lists->sizes;
    uint32_t left = cursor->ranker.items->count - first;
    for (; left > 1; left -= left / 2) {
        first += sizes[first + left / 2 - 1] <= size ? left / 2 : 0;
    }
    return first + (left > 0 && sizes[first] <= size);
}

/* Most items are counted just once, and then qualify only up to a size, and so up to a position. */
static uint32_t end_of_singles(const hb_exact_cursor *cursor, uint32_t uncounted)
{
    return end_of_size(cursor, 0, hb_ranker_largest_size(&cursor->ranker, 1 + uncounted));
}

/* Settles the items, and keeps those that their counts alone do not rule out. */
static uint32_t keep_likely(hb_exact_cursor *cursor, uint32_t *positions, uint32_t count,
                            uint32_t unread, uint32_t *shared)
{
    const uint32_t uncounted = unread + cursor->mask_count;
    const uint32_t least = hb_ranker_least_shared(&cursor->ranker, 0);
    const uint32_t singles_end = end_of_singles(cursor, uncounted);
    int8_t *counts = cursor->counts;
    for (uint32_t i = 0; i < count; i++) {
        shared[i] = (uint8_t)counts[positions[i]];
        counts[positions[i]] = HB_SETTLED;
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t position = positions[i];
        const uint32_t counted = shared[i];
        positions[kept] = position;
        shared[kept] = counted;
        kept += ((counted + uncounted >= least) | (counted == HB_FULL_COUNT)) &
                ((counted > 1) | (position < singles_end));
    }
    return kept;
}

/* Ranks up to CHUNK items, and overwrites `positions`. Each may share `unread` more elements. */
static void rank_chunk(hb_exact_cursor *cursor, uint32_t *positions, uint32_t count,
                       uint32_t unread)
{
    const hb_inverted *lists = cursor->lists;
    hb_ranker *ranker = &cursor->ranker;
    uint32_t shared[CHUNK];
    uint32_t masked[CHUNK];
    count = keep_likely(cursor, positions, count, unread, shared);
    if (cursor->mask) {
        ranker->kernels->count_overlaps(lists->masks, cursor->mask, positions, count, masked);
    } else {
        memset(masked, 0, count * sizeof *masked);
    }
    uint32_t doubtful = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t size = lists->sizes[positions[i]];
        const bool is_full = shared[i] == HB_FULL_COUNT;
        const uint32_t most = is_full ? ranker->query.size : shared[i] + masked[i] + unread;
        if (!hb_ranker_admits(ranker, most < size ? most : size, size)) {
            continue;
        }
        if (unread == 0 && !is_full) {
            hb_ranker_offer(ranker, lists->rows[positions[i]], most, size);
        } else {
            positions[doubtful++] = lists->rows[positions[i]];
        }
    }
    hb_ranker_examine(ranker, positions, doubtful);
}

/* The chunks start small, since each filters by the floor that the earlier ones have left. */
static void rank_noted(hb_exact_cursor *cursor, uint32_t unread)
{
    uint32_t positions[CHUNK];
    for (uint32_t first = 0, count = 0; first < cursor->seen_count; first += count) {
        count = first + FIRST_CHUNK < CHUNK ? first + FIRST_CHUNK : CHUNK;
        count = cursor->seen_count - first < count ? cursor->seen_count - first : count;
        memcpy(positions, cursor->seen + first, count * sizeof *positions);
        rank_chunk(cursor, positions, count, unread);
    }
}

/* Ranks the items that were counted and not noted, and returns their number. */
static uint32_t sweep(hb_exact_cursor *cursor, uint32_t unread)
{
    const hb_ranker *ranker = &cursor->ranker;
    uint32_t examined = 0;
    for (size_t first = 0; first < ranker->items->count; first += CHUNK) {
        const size_t left = ranker->items->count - first;
        const int64_t needed = hb_ranker_least_shared(ranker, cursor->lists->sizes[first]);
        const int64_t counted = needed - unread - cursor->mask_count;
        const int8_t least = (int8_t)(counted < 1               ? 1
                                      : counted < HB_FULL_COUNT ? counted
                                                                : HB_FULL_COUNT);
        uint32_t positions[CHUNK];
        const size_t count = ranker->kernels->list_counts(cursor->counts + first,
                                                          left < CHUNK ? (uint32_t)left : CHUNK,
                                                          least, positions, &examined);
        for (size_t i = 0; i < count; i++) {
            positions[i] += (uint32_t)first;
        }
        if (count > 0) {
            rank_chunk(cursor, positions, (uint32_t)count, unread);
        }
    }
    return examined;
}

/* Offers the unseen items among positions of one size, and returns how many it looked at. */
static uint32_t scan_size(hb_exact_cursor *cursor, uint32_t position, uint32_t end)
{
    const hb_inverted *lists = cursor->lists;
    hb_ranker *ranker = &cursor->ranker;
    const uint32_t size = lists->sizes[position];
    const uint32_t most = cursor->mask_count < size ? cursor->mask_count : size;
    uint32_t offers[HB_MASK_BITS + 1] = {0}; /* by overlap */
    uint32_t examined = 0;
    for (uint32_t needed = 1; position < end; position++) {
        while (needed <= most && !hb_ranker_admits(ranker, needed, size)) {
            needed++;
        }
        if (needed > most) {
            break;
        }
        position += (uint32_t)ranker->kernels->find_overlap(lists->masks + position, end - position,
                                                            cursor->mask, needed);
        if (position == end || cursor->counts[position] != 0) {
            continue;
        }
        const uint32_t shared =
            (uint32_t)__builtin_popcountll(lists->masks[position] & cursor->mask);
        examined++;
        /* Rows ascend within a size and ties go to the lowest, so k equals shut out the rest. */
        hb_ranker_offer(ranker, lists->rows[position], shared, size);
        if (++offers[shared] == ranker->top.capacity) {
            needed = shared + 1;
        }
    }
    return examined;
}

static uint32_t scan_masks(hb_exact_cursor *cursor)
{
    const hb_ranker *ranker = &cursor->ranker;
    uint32_t examined = 0;
    uint32_t position = end_of_size(cursor, 0, hb_ranker_least_shared(ranker, 0) - 1);
    while (position < ranker->items->count) {
        const uint32_t size = cursor->lists->sizes[position];
        if (size >= cursor->mask_count && !hb_ranker_admits(ranker, cursor->mask_count, size)) {
            break;
        }
        const uint32_t end = end_of_size(cursor, position, size);
        examined += scan_size(cursor, position, end);
        position = end;
    }
    return examined;
}

uint32_t hb_exact_rank(hb_exact_cursor *cursor, uint32_t unread)
{
    uint32_t examined = cursor->seen_count;
    rank_noted(cursor, unread);
    examined += cursor->needs_sweep ? sweep(cursor, unread) : 0;
    if (cursor->mask_count >= hb_ranker_least_shared(&cursor->ranker, 0)) {
        examined += scan_masks(cursor);
    }
    return examined;
}
