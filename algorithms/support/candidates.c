#include "algorithms/support/candidates.h"

static size_t word_count(uint32_t item_count)
{
    return (size_t)item_count / 64 + 1;
}

bool hb_candidates_open(hb_candidates *candidates, uint32_t item_count, hb_allocator *allocator)
{
    *candidates = (hb_candidates){
        .item_count = item_count, .own_row = HB_NO_ITEM, .kernels = hb_set_kernels_now()};
    candidates->rows =
        hb_allocate_zeroed(allocator, (size_t)item_count + HB_CANDIDATES_SLACK, sizeof(uint32_t));
    candidates->seen = hb_allocate_zeroed(allocator, word_count(item_count), sizeof(uint64_t));
    return candidates->rows && candidates->seen;
}

void hb_candidates_close(hb_candidates *candidates, hb_allocator *allocator)
{
    hb_release(allocator, candidates->rows);
    hb_release(allocator, candidates->seen);
}

void hb_candidates_clear(hb_candidates *candidates, uint32_t own_row)
{
    uint64_t *seen = candidates->seen;
    const size_t words = word_count(candidates->item_count);
    if (candidates->count > words / 8) {
        memset(seen, 0, words * sizeof *seen);
    } else {
        for (uint32_t i = 0; i < candidates->count; i++) {
            seen[candidates->rows[i] / 64] = 0;
        }
    }
    if (candidates->own_row != HB_NO_ITEM) {
        seen[candidates->own_row / 64] = 0;
    }
    if (own_row != HB_NO_ITEM) {
        seen[own_row / 64] = UINT64_C(1) << (own_row % 64);
    }
    candidates->own_row = own_row;
    candidates->count = 0;
}
