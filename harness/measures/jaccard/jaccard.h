/* The parts of the Jaccard measure. Those that return a bool return false if memory runs out. */
#ifndef HB_MEASURES_JACCARD_H
#define HB_MEASURES_JACCARD_H

#include "harness/measures/support/support.h"

extern const hb_goal_form hb_jaccard_threshold;
/* Sets the goal's threshold to the fraction that the user wrote as a decimal. */
void hb_goal_set_threshold(hb_goal *goal, double threshold);

/* The sets must not both be empty. */
static inline hb_neighbour hb_jaccard_neighbour(uint32_t row, uint32_t size, uint32_t other_size,
                                                uint32_t shared)
{
    const uint32_t united = size - shared + other_size;
    return (hb_neighbour){(double)(united - shared) / united, row, united};
}

/* How many elements an item shares with a query, or any smaller number once that is under
 * `needed`. */
uint32_t hb_gauge_shared(hb_gauge *gauge, uint32_t query, uint32_t row, uint32_t needed);

bool hb_jaccard_search(const hb_exact_search *search);

enum { HB_EXCESS_SLOTS = 1 << 16 };

/* In how many sets each element is. One byte each, since a corpus has 100 million shingles. */
typedef struct {
    uint8_t *counts;  /* by element, up to UINT8_MAX */
    uint32_t *excess; /* what is beyond that; elements may share a slot */
    uint32_t *common; /* by set: how many of its elements another set has too */
    double meetings;  /* about the sum over all pairs of sets of what they share */
} hb_frequencies;

/* Free them whatever the outcome. */
bool hb_frequencies_count(hb_frequencies *frequencies, const hb_exact_join *join);
void hb_frequencies_free(hb_frequencies *frequencies, hb_allocator *allocator);

/* Exact for rare elements. It may be too high for frequent ones, which only costs time. */
static inline uint32_t hb_frequency(const hb_frequencies *frequencies, uint32_t element)
{
    const uint32_t count = frequencies->counts[element];
    return count < UINT8_MAX ? count : count + frequencies->excess[element % HB_EXCESS_SLOTS];
}

typedef struct {
    uint32_t element;
    uint32_t set;  /* in the caller's numbering */
    uint32_t left; /* the caller's own */
} hb_posting;

/* For each element, the sets that were entered under it. Elements are hashed to lists, so the size
 * follows the entries and not the universe, and a list may hold other elements too. */
typedef struct {
    hb_posting *entries;
    uint64_t *starts; /* by list, and one more */
    int shift;
} hb_postings;

/* Each list keeps the order of `entries`. Free them whatever the outcome. */
bool hb_postings_build(hb_postings *postings, const hb_posting *entries, size_t count,
                       hb_allocator *allocator);
void hb_postings_free(hb_postings *postings, hb_allocator *allocator);

static inline size_t hb_postings_list(const hb_postings *postings, uint32_t element)
{
    return (size_t)(element * HB_GOLDEN >> postings->shift);
}

bool hb_jaccard_join(const hb_exact_join *request, const hb_frequencies *frequencies);
bool hb_jaccard_survey(const hb_exact_join *join, const hb_frequencies *frequencies, double *share);

#endif
