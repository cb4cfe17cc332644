/* Small random problems under Hamming and L1 distance, their brute-force answers, and a driver. */
#ifndef HB_TESTS_HAMMING_FIXTURE_H
#define HB_TESTS_HAMMING_FIXTURE_H

#include "harness/meters/allocator.h"
#include "hashbench/algorithm.h"
#include "hashbench/random.h"

extern const hb_algorithm hb_hamming_exact, hb_hamming_classical, hb_hamming_covering,
    hb_hamming_mih;

typedef struct {
    uint32_t count;
    uint32_t dimensions; /* bits, for codes */
    uint32_t extent;     /* the largest of a dimension, or 0 for codes */
    uint32_t spread;     /* the most steps by which an item differs from an earlier one */
} hamming_recipe;

/* The queries are the last items. Every other one has its own row, and the rest may find it. */
enum { HAMMING_QUERIES = 12 };

typedef struct {
    hb_problem problem;
    hb_items queries;
    uint32_t own_rows[HAMMING_QUERIES];
} hamming_case;

void hamming_case_make(hamming_case *made, hamming_recipe recipe, hb_random *random);
void hamming_case_free(hamming_case *made);
uint32_t hamming_distance(const hamming_case *made, uint32_t query, uint32_t row);

typedef struct {
    uint32_t *rows;
    uint32_t count, candidates;
} hamming_answer;

/* The rows within `radius`, nearest first; the first k of them unless k is 0. Free the rows. */
hamming_answer hamming_truth(const hamming_case *made, uint32_t query, uint32_t k, uint32_t radius);

typedef struct {
    const hb_algorithm *algorithm;
    hb_value params[HB_MAX_PARAMS];
    uint64_t seed;
    int threads;
    uint32_t batch_size;
    uint64_t failing_request;
    /* Results. */
    hamming_answer answers[HAMMING_QUERIES];
    double index_bytes, estimate_bytes, tables;
    hb_error error;
} hamming_run;

/* Default parameters, one thread, one batch. */
hamming_run hamming_run_of(const hb_algorithm *algorithm, uint64_t seed);
void hamming_run_set(hamming_run *run, const char *name, double value);
double hamming_run_get(const hamming_run *run, const char *name);
bool hamming_run_resolve(hamming_run *run, const hamming_case *made);
/* Resolves, builds and searches. Asserts that searching allocates nothing, and that all memory
 * comes back, after a failure too. */
bool hamming_run_try(hamming_run *run, const hamming_case *made);
void hamming_run_free(hamming_run *run);

#endif
