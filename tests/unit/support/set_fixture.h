/* Drives a Jaccard algorithm over generated sets, whose items serve as its queries. */
#ifndef HB_TESTS_SET_FIXTURE_H
#define HB_TESTS_SET_FIXTURE_H

#include "datasets/source.h"
#include "harness/meters/allocator.h"
#include "hashbench/algorithm.h"

/* `settings` reads like "hashes=64 sketch=1": numbers, and choices by their index. */
hb_dataset generate_sets(const char *generator, const char *settings, uint64_t seed);

typedef struct {
    const hb_algorithm *algorithm;
    hb_problem problem;
    hb_value params[HB_MAX_PARAMS];
    hb_counting_allocator allocator;
    int threads;
    void *index;
    void *cursor;
    size_t index_bytes;
    hb_error error;
    /* The last answer. It lies in the cursor. */
    hb_answer answer;
} set_search;

void set_search_plan(set_search *search, const char *algorithm, const char *settings,
                     const hb_dataset *dataset, hb_goal goal);
/* Builds the index and opens a cursor. Close the search after a failure too. */
bool set_search_open(set_search *search, uint64_t seed);
/* Checks that the query allocates nothing. */
hb_answer set_search_ask(set_search *search, uint32_t row, bool excludes_itself);
/* Checks that all memory is returned. */
void set_search_close(set_search *search);

uint32_t shared_elements(hb_set a, hb_set b);

#endif
