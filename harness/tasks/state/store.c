#include "harness/tasks/state/store.h"

#include <math.h>

/* Cleaning waits for this many nodes and scalars, which still fit a processor's cache. */
enum { LEAST_CLUTTER = 1 << 13 };

static void start_from_zero(hb_state *state)
{
    hb_diagram *diagram = &state->diagram;
    hb_state_node node = HB_TERMINAL;
    for (uint32_t level = 0; level < state->qubits; level++) {
        const hb_stored_edges edges = {.node = {node, HB_NO_NODE}, .weight = {diagram->one, 0}};
        node = HB_FIRST_NODE + hb_diagram_find_node(diagram, edges.words);
    }
    state->root_id = diagram->one;
    state->root.node = diagram->one ? node : HB_NO_NODE;
    hb_diagram_load(diagram, diagram->in, diagram->one, &state->root.weight);
    hb_working_store = HB_STORE_NONE;
}

bool hb_state_open(hb_state *state, const hb_job *job, hb_arithmetic in, uint32_t qubits,
                   hb_outcome *outcome)
{
    state->qubits = qubits;
    /* No store lets zero reach past twice its region's width. */
    state->near_zero = ldexp(8, -2 * job->question->problem.tolerance.zero_region_bits);
    if (!hb_diagram_open(&state->diagram, job, in, outcome)) {
        return false;
    }
    const size_t weight_bytes = in == HB_IN_DOUBLES ? sizeof(hb_complex) : sizeof(hb_weight);
    state->memo =
        (hb_memo){.allocator = &state->diagram.accounts[HB_STORE_OPERATIONS].base,
                  .entry_bytes = HB_MEMO_KEY_BYTES + 2 * (weight_bytes + sizeof(hb_state_node))};
    start_from_zero(state);
    return !state->diagram.has_failed;
}

void hb_state_close(hb_state *state)
{
    hb_memo_free(&state->memo);
    hb_diagram_close(&state->diagram);
    memset(state, 0, sizeof *state);
}

void hb_state_store_root(hb_state *state)
{
    hb_state_edge *root = &state->root;
    state->root_id = root->node ? hb_diagram_intern(&state->diagram, &root->weight.scalar) : 0;
    root->node = state->root_id ? root->node : HB_NO_NODE;
    hb_diagram_load(&state->diagram, state->diagram.in, state->root_id, &root->weight);
}

/* Returns the number of nodes that had no mark. */
static uint64_t mark(hb_state *state, hb_state_node node)
{
    if (node < HB_FIRST_NODE || !hb_pool_mark(&state->diagram.nodes, node - HB_FIRST_NODE, 0)) {
        return 0;
    }
    const hb_stored_edges *edges = hb_state_edges(state, node);
    hb_pool_mark(&state->diagram.scalars, edges->weight[0], 0);
    hb_pool_mark(&state->diagram.scalars, edges->weight[1], 0);
    return 1 + mark(state, edges->node[0]) + mark(state, edges->node[1]);
}

uint64_t hb_state_count_nodes(hb_state *state)
{
    hb_diagram_unmark(&state->diagram);
    return mark(state, state->root.node);
}

static uint64_t count_held(const hb_diagram *diagram)
{
    return (uint64_t)hb_pool_held(&diagram->nodes) + hb_pool_held(&diagram->scalars);
}

void hb_state_clean(hb_state *state)
{
    if (state->diagram.has_failed) {
        return;
    }
    hb_working_store = HB_STORE_NODES;
    hb_diagram_unmark(&state->diagram);
    mark(state, state->root.node);
    hb_pool_mark(&state->diagram.scalars, state->root_id, 0);
    hb_diagram_sweep(&state->diagram);
    state->kept = count_held(&state->diagram);
    hb_working_store = HB_STORE_OPERATIONS;
}

bool hb_state_is_cluttered(const hb_state *state)
{
    return count_held(&state->diagram) > 3 * state->kept + LEAST_CLUTTER;
}
