/* Matrices as quadtrees in which each distinct block is stored once, after LARC (Cuccaro, Pleszkoch
 * and Zito, 2020). A matrix of level 0 is a scalar, known by its id in the scalar store under test.
 * One of level n has 2^n rows, and is four matrices of level n - 1. */
#ifndef HB_TASKS_MATRIX_STORE_H
#define HB_TASKS_MATRIX_STORE_H

#include "datasets/circuit.h"
#include "harness/tasks/diagram/pool.h"
#include "harness/tasks/diagram/profile.h"
#include "harness/tasks/diagram/table.h"
#include "harness/tasks/scalar/tolerance.h"

/* Twice a record's number, plus one unless it is a scalar. Equal matrices have equal handles. */
typedef uint32_t hb_matrix;

typedef struct {
    hb_matrix at[4]; /* by rows */
} hb_quadrants;

/* Start from {0}; it must not move while it is open.
 *
 * The first failure sets `has_failed` and `error`. From then on every function returns at once,
 * with some matrix of the right level, so a caller may check once after many steps. */
typedef struct {
    hb_counting_allocator accounts[HB_STORE_COUNT];
    hb_scalar_store scalar_store;
    hb_precision precision;
    bool is_complex;
    hb_pool scalars;        /* their values, by id */
    hb_pool matrices;       /* hb_quadrants */
    hb_id_table by_content; /* from a hash of the quadrants to the matrix */
    hb_id_table operations; /* from an operation and its operands to its result */
    uint32_t levels;
    hb_matrix zero[HB_MAX_QUBITS + 1], identity[HB_MAX_QUBITS + 1];
    bool has_failed;
    hb_error error;
} hb_matrix_store;

/* Stores zero, the preloads, one, and the zero and identity matrices up to `levels`; all these are
 * pinned. Warnings go to `outcome` unless it is NULL. Close the store after a failure too. */
bool hb_matrix_store_open(hb_matrix_store *store, const hb_job *job, uint32_t levels,
                          hb_outcome *outcome);
void hb_matrix_store_close(hb_matrix_store *store);

hb_matrix hb_matrix_of_scalar(hb_matrix_store *store, const hb_scalar *value);
hb_matrix hb_matrix_of_quadrants(hb_matrix_store *store, uint32_t level, hb_quadrants quadrants);

/* Frees every record that neither `kept` nor a pinned one refers to; scalars only if their store
 * can remove them. Operations that name a freed record are dropped when they are next met. */
void hb_matrix_store_clean(hb_matrix_store *store, hb_matrix kept);

/* Marks the records of a matrix, and counts those that lacked the mark. */
uint64_t hb_matrix_mark(hb_matrix_store *store, hb_matrix matrix);
void hb_matrix_store_unmark(hb_matrix_store *store);

/* The operations are memoised, scalar ones too. */
hb_matrix hb_matrix_sum(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b);
hb_matrix hb_matrix_product(hb_matrix_store *store, uint32_t level, hb_matrix a, hb_matrix b);
hb_matrix hb_matrix_kronecker(hb_matrix_store *store, uint32_t a_level, hb_matrix a,
                              uint32_t b_level, hb_matrix b);
hb_matrix hb_matrix_adjoint(hb_matrix_store *store, uint32_t level, hb_matrix a);
bool hb_operation_is_stale(const void *store, const hb_slot *slot);

static inline bool hb_matrix_is_scalar(hb_matrix matrix)
{
    return matrix % 2 == 0;
}

static inline hb_pool *hb_matrix_pool(hb_matrix_store *store, hb_matrix matrix)
{
    return hb_matrix_is_scalar(matrix) ? &store->scalars : &store->matrices;
}

static inline bool hb_matrix_lives(const hb_matrix_store *store, hb_matrix matrix)
{
    return hb_pool_lives(hb_matrix_is_scalar(matrix) ? &store->scalars : &store->matrices,
                         matrix / 2);
}

static inline const hb_matrix *hb_matrix_quadrants(const hb_matrix_store *store, hb_matrix matrix)
{
    return hb_pool_at(&store->matrices, matrix / 2);
}

static inline hb_complex hb_matrix_plain(const hb_matrix_store *store, hb_matrix scalar)
{
    const double *parts = hb_pool_at(&store->scalars, scalar / 2);
    return (hb_complex){parts[0], store->is_complex ? parts[1] : 0};
}

static inline hb_long_complex hb_matrix_extended(const hb_matrix_store *store, hb_matrix scalar)
{
    const long double *parts = hb_pool_at(&store->scalars, scalar / 2);
    return (hb_long_complex){parts[0], store->is_complex ? parts[1] : 0};
}

/* A scalar's value, in either precision. */
static inline hb_long_complex hb_matrix_value(const hb_matrix_store *store, hb_matrix scalar)
{
    if (store->precision == HB_PRECISION_DOUBLE) {
        const hb_complex value = hb_matrix_plain(store, scalar);
        return (hb_long_complex){value.re, value.im};
    }
    return hb_matrix_extended(store, scalar);
}

static inline void hb_matrix_store_fail_memory(hb_matrix_store *store)
{
    store->has_failed = !hb_fail_memory(&store->error);
}

#endif
