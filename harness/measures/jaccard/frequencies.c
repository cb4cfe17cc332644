#include "harness/measures/jaccard/jaccard.h"

enum { LOOK_AHEAD = 32, MOST_EXCESS = INT32_MAX };

static void count_elements(hb_frequencies *frequencies, const hb_items *sets)
{
    const uint32_t *elements = sets->data;
    const uint64_t total = sets->offsets[sets->count];
    uint8_t *counts = frequencies->counts;
    uint64_t rare_meetings = 0;
    for (uint64_t at = 0; at < total; at++) {
        __builtin_prefetch(&counts[elements[at + LOOK_AHEAD < total ? at + LOOK_AHEAD : at]], 1);
        const uint32_t count = counts[elements[at]];
        rare_meetings += count;
        if (count < UINT8_MAX) {
            counts[elements[at]] = (uint8_t)(count + 1);
        } else {
            uint32_t *excess = &frequencies->excess[elements[at] % HB_EXCESS_SLOTS];
            frequencies->meetings += *excess;
            *excess += *excess < MOST_EXCESS;
        }
    }
    frequencies->meetings += (double)rare_meetings;
}

bool hb_frequencies_count(hb_frequencies *frequencies, const hb_exact_join *join)
{
    const hb_items *sets = &join->problem->items;
    hb_allocator *allocator = join->allocator;
    *frequencies = (hb_frequencies){
        .counts = hb_allocate_zeroed(allocator, sets->universe, 1),
        .excess = hb_allocate_zeroed(allocator, HB_EXCESS_SLOTS, sizeof(uint32_t)),
        .common = hb_allocate(allocator, sets->count, sizeof(uint32_t)),
    };
    if (!frequencies->counts || !frequencies->excess || !frequencies->common) {
        return false;
    }
    count_elements(frequencies, sets);
#pragma omp parallel for schedule(dynamic, 1024) num_threads(join->threads)
    for (uint32_t row = 0; row < sets->count; row++) {
        const hb_set set = hb_items_set(sets, row);
        uint32_t common = 0;
        for (uint32_t i = 0; i < set.size; i++) {
            common += frequencies->counts[set.elements[i]] > 1;
        }
        frequencies->common[row] = common;
    }
    return true;
}

void hb_frequencies_free(hb_frequencies *frequencies, hb_allocator *allocator)
{
    hb_release(allocator, frequencies->counts);
    hb_release(allocator, frequencies->excess);
    hb_release(allocator, frequencies->common);
}
