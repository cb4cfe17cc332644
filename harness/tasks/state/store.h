/* A quantum state as an edge-weighted decision diagram.
 *
 * A node of level n stands for 2^n amplitudes: those in which qubit n - 1 is 0, then those in which
 * it is 1. Each half is an edge: a weight times a node of level n - 1. The larger of the two
 * weights is 1, so parts of a state that differ only by a factor are one node. Weights are ids in
 * the scalar store under test: one that fails to merge splits nodes, and a wrong merge changes the
 * state. */
#ifndef HB_HARNESS_TASKS_STATE_STORE_H
#define HB_HARNESS_TASKS_STATE_STORE_H

#include "harness/tasks/state/memo.h"

/* HB_FIRST_NODE + a node's number in the diagram. No level is skipped, except by an edge of weight
 * zero, which leads to no node. */
typedef uint32_t hb_state_node;
enum { HB_NO_NODE, HB_TERMINAL, HB_FIRST_NODE };

/* An edge whose weight is not stored yet. With HB_NO_NODE it is zero, whatever `weight` holds. */
typedef struct {
    hb_weight weight;
    hb_state_node node;
} hb_state_edge;

typedef union {
    struct {
        hb_state_node node[2];
        hb_scalar_id weight[2];
    };
    uint32_t words[HB_NODE_WORDS];
} hb_stored_edges;

/* Start from {0}. After a failure of the diagram the state means nothing. */
typedef struct {
    hb_diagram diagram; /* its nodes are hb_stored_edges */
    hb_memo memo;
    double near_zero; /* the squared magnitude up to which the store might take a value for zero */
    uint32_t qubits;
    hb_state_edge root;
    hb_scalar_id root_id;
    uint64_t kept; /* the nodes and scalars that the last cleaning left */
} hb_state;

/* Starts from the zero state. Warnings go to `outcome` unless it is NULL. Close the state after a
 * failure too. */
bool hb_state_open(hb_state *state, const hb_job *job, hb_arithmetic in, uint32_t qubits,
                   hb_outcome *outcome);
void hb_state_close(hb_state *state);

/* Replaces the root's weight by its representative, which may be zero. */
void hb_state_store_root(hb_state *state);
/* The distinct nodes of the state, without the terminal. */
uint64_t hb_state_count_nodes(hb_state *state);
/* Frees all that the state does not refer to. */
void hb_state_clean(hb_state *state);
/* Whether so much was added since the last cleaning that another is worth its time. */
bool hb_state_is_cluttered(const hb_state *state);

static inline const hb_stored_edges *hb_state_edges(const hb_state *state, hb_state_node node)
{
    return hb_pool_at(&state->diagram.nodes, node - HB_FIRST_NODE);
}

#endif
