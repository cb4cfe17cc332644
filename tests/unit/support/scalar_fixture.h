/* A scalar store under test, driven with long doubles whatever its precision. */
#ifndef HB_TESTS_SCALAR_FIXTURE_H
#define HB_TESTS_SCALAR_FIXTURE_H

#include "algorithms/scalar/stores.h"
#include "harness/meters/allocator.h"

typedef enum { STORE_EXACT, STORE_LSH, STORE_LPH, STORE_PROBE, STORE_MAR, STORE_KINDS } store_kind;

typedef struct {
    const hb_algorithm *algorithm;
    bool (*check)(const void *store, hb_error *error);
    hb_problem problem;
    hb_counting_allocator allocator;
    void *store;
    hb_error error;
} scalar_fixture;

/* The allocator refuses its `failing_request`, unless that is 0. False if the build failed. */
bool fixture_open(scalar_fixture *fixture, store_kind kind, hb_tolerance tolerance,
                  uint64_t failing_request);
/* Fills the padding with a different byte each time. */
bool fixture_try_intern(scalar_fixture *fixture, hb_long_complex value, hb_scalar_id *id);
hb_scalar_id fixture_intern(scalar_fixture *fixture, long double re, long double im);
void fixture_remove(scalar_fixture *fixture, hb_scalar_id id);
void fixture_check(scalar_fixture *fixture);
/* Asserts that the invariants hold and that all memory comes back. */
void fixture_close(scalar_fixture *fixture);

/* Layouts 0 to 3: real and complex doubles, then real and complex long doubles. */
enum { LAYOUTS = 4 };
hb_tolerance tolerance_for(int layout, int region_bits, int zero_region_bits, double epsilon);

#endif
