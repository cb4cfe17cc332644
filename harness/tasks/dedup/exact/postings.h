/* For each element, the sets that were entered under it. Elements are hashed to lists, so the size
 * follows the entries and not the universe, and a list may hold other elements too. */
#ifndef HB_HARNESS_TASKS_DEDUP_EXACT_POSTINGS_H
#define HB_HARNESS_TASKS_DEDUP_EXACT_POSTINGS_H

#include "hashbench/allocator.h"
#include "hashbench/random.h"

typedef struct {
    uint32_t element;
    uint32_t set;  /* in the caller's numbering */
    uint32_t left; /* the caller's own */
} hb_posting;

typedef struct {
    hb_posting *entries;
    uint64_t *starts; /* by list, and one more */
    int shift;
} hb_postings;

/* Each list keeps the order of `entries`. False if memory runs out; free them either way. */
bool hb_postings_build(hb_postings *postings, const hb_posting *entries, size_t count,
                       hb_allocator *allocator);
void hb_postings_free(hb_postings *postings, hb_allocator *allocator);

static inline size_t hb_postings_list(const hb_postings *postings, uint32_t element)
{
    return (size_t)(element * HB_GOLDEN >> postings->shift);
}

#endif
