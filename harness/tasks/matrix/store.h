/* Matrices as quadtrees in which each distinct block is stored once, after LARC (Cuccaro, Pleszkoch
 * and Zito, 2020). A matrix of level 0 is a scalar, known by its id in the scalar store under test.
 * One of level n has 2^n rows, and is four matrices of level n - 1. */
#ifndef HB_TASKS_MATRIX_STORE_H
#define HB_TASKS_MATRIX_STORE_H

#include "datasets/circuit.h"
#include "harness/tasks/diagram/diagram.h"

/* Twice a record's number, plus one unless it is a scalar. Equal matrices have equal handles. */
typedef uint32_t hb_matrix;

typedef struct {
    hb_matrix at[4]; /* by rows */
} hb_quadrants;

/* Start from {0}. After a failure of the diagram, every function returns some matrix of the right
 * level. */
typedef struct {
    hb_diagram diagram;     /* its nodes are hb_quadrants */
    hb_id_table operations; /* from an operation and its operands to its result */
    uint32_t levels;
    hb_matrix zero[HB_MAX_QUBITS + 1], identity[HB_MAX_QUBITS + 1];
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
    return hb_matrix_is_scalar(matrix) ? &store->diagram.scalars : &store->diagram.nodes;
}

static inline bool hb_matrix_lives(const hb_matrix_store *store, hb_matrix matrix)
{
    return hb_pool_lives(
        hb_matrix_is_scalar(matrix) ? &store->diagram.scalars : &store->diagram.nodes, matrix / 2);
}

static inline const hb_matrix *hb_matrix_quadrants(const hb_matrix_store *store, hb_matrix matrix)
{
    return hb_pool_at(&store->diagram.nodes, matrix / 2);
}

static inline hb_long_complex hb_matrix_value(const hb_matrix_store *store, hb_matrix scalar)
{
    return hb_diagram_value(&store->diagram, scalar / 2);
}

#endif
