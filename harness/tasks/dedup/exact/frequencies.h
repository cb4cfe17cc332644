/* In how many sets each element is. One byte each, since a corpus has 100 million shingles. */
#ifndef HB_HARNESS_TASKS_DEDUP_EXACT_FREQUENCIES_H
#define HB_HARNESS_TASKS_DEDUP_EXACT_FREQUENCIES_H

#include "hashbench/allocator.h"
#include "hashbench/items.h"

enum { HB_EXCESS_SLOTS = 1 << 16 };

typedef struct {
    uint8_t *counts;  /* by element, up to UINT8_MAX */
    uint32_t *excess; /* what is beyond that; elements may share a slot */
    uint32_t *common; /* by set: how many of its elements another set has too */
    double meetings;  /* about the sum over all pairs of sets of what they share */
} hb_frequencies;

/* False if memory runs out. Free them either way. */
bool hb_frequencies_count(hb_frequencies *frequencies, const hb_items *sets, int threads,
                          hb_allocator *allocator);
void hb_frequencies_free(hb_frequencies *frequencies, hb_allocator *allocator);

/* Exact for rare elements. It may be too high for frequent ones, which only costs time. */
static inline uint32_t hb_frequency(const hb_frequencies *frequencies, uint32_t element)
{
    const uint32_t count = frequencies->counts[element];
    return count < UINT8_MAX ? count : count + frequencies->excess[element % HB_EXCESS_SLOTS];
}

#endif
