/* Applies a gate straight to the state, without building its matrix.
 *
 * `walk` follows the nodes down to the target, past each control by its edge 1 alone. There the
 * gate mixes the target's two edges, and `mix` takes both down together until they share a node.
 * Weights reach the scalar store when they enter a node or the memo. */
#include "harness/tasks/state/apply.h"

/* Squared magnitudes this close count as tied, so that rounding does not choose between them. The
 * margin is far above any rounding, and the same for every store and tolerance. */
#define TIED (1 + 1e-9)
/* Beside weights of about 1 this is nothing, and dividing by it would overflow. */
#define NEGLIGIBLE_SIZE 0x1p-900

typedef struct {
    hb_state *state;
    hb_arithmetic in;
    uint32_t target, lowest_control;
    hb_qubits controls;
    hb_scalar_id ids[2][2];
    hb_weight entries[2][2];
} step;

/* What `walk` does below the target: multiply by the diagonal's entry 0 or 1. */
enum { ABOVE_TARGET = 2 };

static inline bool is_control(const step *gate, uint32_t qubit)
{
    return gate->controls >> qubit & 1;
}

static inline void load_edge(const step *gate, const hb_stored_edges *stored, int side,
                             hb_state_edge *edge)
{
    edge->node = stored->node[side];
    hb_diagram_load(&gate->state->diagram, gate->in, stored->weight[side], &edge->weight);
}

static inline void scale(const step *gate, hb_state_edge *edge, const hb_weight *factor)
{
    if (edge->node) {
        hb_weight_multiply(gate->in, &edge->weight, &edge->weight, factor);
    }
}

static inline double size_of(const step *gate, const hb_state_edge *edge)
{
    return edge->node ? hb_weight_size(gate->in, &edge->weight) : 0;
}

/* Divides both edges by the larger weight, and returns its side; or -1 if both are zero. */
static inline int normalise(const step *gate, const hb_state_edge *first,
                            const hb_state_edge *second, hb_stored_edges *stored)
{
    const double sizes[2] = {size_of(gate, first), size_of(gate, second)};
    const int side = sizes[1] > TIED * sizes[0];
    if (sizes[side] < NEGLIGIBLE_SIZE) {
        return -1;
    }
    const hb_state_edge *larger = side ? second : first;
    const hb_state_edge *smaller = side ? first : second;
    hb_scalar_id ratio = 0;
    if (smaller->node) {
        hb_weight quotient;
        hb_weight_divide(gate->in, &quotient, &smaller->weight, &larger->weight);
        ratio = hb_diagram_intern(&gate->state->diagram, &quotient.scalar);
    }
    stored->node[side] = larger->node;
    stored->weight[side] = gate->state->diagram.one;
    stored->node[!side] = ratio ? smaller->node : HB_NO_NODE;
    stored->weight[!side] = ratio;
    return side;
}

static void join(const step *gate, const hb_state_edge *first, const hb_state_edge *second,
                 hb_state_edge *joined)
{
    hb_diagram *diagram = &gate->state->diagram;
    hb_stored_edges stored;
    const int side = normalise(gate, first, second, &stored);
    const uint32_t number = side < 0 ? 0 : hb_diagram_find_node(diagram, stored.words);
    joined->node = side < 0 || diagram->has_failed ? HB_NO_NODE : HB_FIRST_NODE + number;
    joined->weight = (side > 0 ? second : first)->weight;
}

/* The memo holds doubles in half the bytes of the other weights. */
static inline size_t copy_weight(const step *gate, void *to, const void *from)
{
    if (gate->in == HB_IN_DOUBLES) {
        memcpy(to, from, sizeof(hb_complex));
        return sizeof(hb_complex);
    }
    memcpy(to, from, sizeof(hb_weight));
    return sizeof(hb_weight);
}

static inline bool recall(const step *gate, const uint32_t *key, hb_state_edge *edges, int count)
{
    const char *result = hb_memo_find(&gate->state->memo, key);
    for (int i = 0; result && i < count; i++) {
        result += copy_weight(gate, &edges[i].weight, result);
        memcpy(&edges[i].node, result, sizeof edges[i].node);
        result += sizeof edges[i].node;
    }
    return result != NULL;
}

static inline void remember(const step *gate, const uint32_t *key, const hb_state_edge *edges,
                            int count)
{
    hb_state *state = gate->state;
    char *result = state->diagram.has_failed ? NULL : hb_memo_add(&state->memo, key);
    if (!result && !state->diagram.has_failed) {
        hb_diagram_fail_memory(&state->diagram);
    }
    for (int i = 0; result && i < count; i++) {
        result += copy_weight(gate, result, &edges[i].weight);
        memcpy(result, &edges[i].node, sizeof edges[i].node);
        result += sizeof edges[i].node;
    }
}

/* One row of the gate times a pair, for when its terms do not lead to two different nodes. */
static inline void combine(const step *gate, int row, const hb_state_edge pair[2],
                           hb_state_edge *sum)
{
    const bool has[2] = {pair[0].node && gate->ids[row][0], pair[1].node && gate->ids[row][1]};
    const int side = !has[0];
    *sum = pair[side];
    sum->node = has[side] ? sum->node : HB_NO_NODE;
    scale(gate, sum, &gate->entries[row][side]);
    if (has[0] && has[1]) {
        hb_weight term;
        hb_weight_multiply(gate->in, &term, &pair[1].weight, &gate->entries[row][1]);
        hb_weight_add(gate->in, &sum->weight, &sum->weight, &term);
        /* What is left of a cancellation would be normalised into nodes of pure noise. The store
         * decides whether it is zero. */
        if (size_of(gate, sum) <= gate->state->near_zero &&
            hb_diagram_intern(&gate->state->diagram, &sum->weight.scalar) == 0) {
            sum->node = HB_NO_NODE;
        }
    }
}

static void mix(const step *gate, uint32_t level, hb_state_edge pair[2]);

static void mix_halves(const step *gate, uint32_t level, const hb_stored_edges *normal,
                       hb_state_edge pair[2])
{
    static const hb_stored_edges nothing;
    hb_state_edge halves[2][2]; /* by the qubit's value, then by the side of the pair */
    for (int side = 0; side < 2; side++) {
        const hb_stored_edges *stored =
            normal->node[side] ? hb_state_edges(gate->state, normal->node[side]) : &nothing;
        hb_weight factor;
        hb_diagram_load(&gate->state->diagram, gate->in, normal->weight[side], &factor);
        for (int bit = 0; bit < 2; bit++) {
            load_edge(gate, stored, bit, &halves[bit][side]);
            scale(gate, &halves[bit][side], &factor);
        }
    }
    for (int bit = is_control(gate, level - 1); bit < 2; bit++) {
        mix(gate, level - 1, halves[bit]);
    }
    for (int side = 0; side < 2; side++) {
        join(gate, &halves[0][side], &halves[1][side], &pair[side]);
    }
}

/* Replaces a pair of edges by the gate times that pair, wherever the controls below are 1. */
static void mix(const step *gate, uint32_t level, hb_state_edge pair[2])
{
    const bool only_swaps = !gate->ids[0][0] && !gate->ids[1][1];
    if (level <= gate->lowest_control &&
        (only_swaps || pair[0].node == pair[1].node || !pair[0].node || !pair[1].node)) {
        const hb_state_edge given[2] = {pair[0], pair[1]};
        combine(gate, 0, given, &pair[0]);
        combine(gate, 1, given, &pair[1]);
        return;
    }
    hb_stored_edges normal;
    const int side = normalise(gate, &pair[0], &pair[1], &normal);
    if (side < 0 || gate->state->diagram.has_failed) {
        pair[0].node = pair[1].node = HB_NO_NODE;
        return;
    }
    const hb_weight factor = pair[side].weight;
    if (!recall(gate, normal.words, pair, 2)) {
        mix_halves(gate, level, &normal, pair);
        remember(gate, normal.words, pair, 2);
    }
    scale(gate, &pair[0], &factor);
    scale(gate, &pair[1], &factor);
}

static inline bool keeps_weight(const step *gate, const hb_stored_edges *stored, int side,
                                const hb_state_edge *now)
{
    hb_state_edge before;
    load_edge(gate, stored, side, &before);
    return before.node ? now->node && hb_weight_equals(gate->in, &before.weight, &now->weight)
                       : !now->node;
}

/* Halves whose weights are as they were need no normalising, and perhaps no new node either. */
static inline void relink(const step *gate, const hb_stored_edges *stored,
                          const hb_state_edge halves[2], hb_state_edge *edge)
{
    hb_diagram *diagram = &gate->state->diagram;
    if (halves[0].node != stored->node[0] || halves[1].node != stored->node[1]) {
        const hb_stored_edges linked = {.node = {halves[0].node, halves[1].node},
                                        .weight = {stored->weight[0], stored->weight[1]}};
        const uint32_t number = hb_diagram_find_node(diagram, linked.words);
        edge->node = diagram->has_failed ? HB_NO_NODE : HB_FIRST_NODE + number;
    }
    hb_diagram_load(diagram, gate->in, diagram->one, &edge->weight);
}

static void walk(const step *gate, uint32_t level, uint32_t entry, hb_state_edge *edge);

static void walk_halves(const step *gate, uint32_t level, uint32_t entry, hb_state_edge halves[2])
{
    const uint32_t qubit = level - 1;
    if (qubit != gate->target) {
        for (int bit = is_control(gate, qubit); bit < 2; bit++) {
            walk(gate, qubit, entry, &halves[bit]);
        }
    } else if (gate->ids[0][1] || gate->ids[1][0]) {
        mix(gate, qubit, halves);
    } else {
        /* A diagonal gate leaves the halves apart, and only scales them. */
        for (uint32_t bit = 0; bit < 2; bit++) {
            if (gate->ids[bit][bit] != gate->state->diagram.one) {
                walk(gate, qubit, bit, &halves[bit]);
            }
        }
    }
}

static void walk(const step *gate, uint32_t level, uint32_t entry, hb_state_edge *edge)
{
    if (!edge->node || gate->state->diagram.has_failed) {
        return;
    }
    if (entry != ABOVE_TARGET && level <= gate->lowest_control) {
        scale(gate, edge, &gate->entries[entry][entry]);
        return;
    }
    /* The key of a pair has a weight where this has zeros. */
    const uint32_t key[HB_NODE_WORDS] = {edge->node, entry, 0, 0};
    const hb_weight factor = edge->weight;
    if (!recall(gate, key, edge, 1)) {
        const hb_stored_edges *stored = hb_state_edges(gate->state, edge->node);
        hb_state_edge halves[2];
        load_edge(gate, stored, 0, &halves[0]);
        load_edge(gate, stored, 1, &halves[1]);
        walk_halves(gate, level, entry, halves);
        if (keeps_weight(gate, stored, 0, &halves[0]) &&
            keeps_weight(gate, stored, 1, &halves[1])) {
            relink(gate, stored, halves, edge);
        } else {
            join(gate, &halves[0], &halves[1], edge);
        }
        remember(gate, key, edge, 1);
    }
    scale(gate, edge, &factor);
}

void hb_state_apply(hb_state *state, const hb_circuit *circuit, const hb_gate *gate)
{
    step next = {.state = state,
                 .in = state->diagram.in,
                 .target = gate->target,
                 .controls = hb_gate_controls(circuit, gate)};
    while (next.lowest_control < next.target && !is_control(&next, next.lowest_control)) {
        next.lowest_control++;
    }
    for (uint32_t i = 0; i < 4; i++) {
        const hb_weight entry =
            hb_weight_of_constant(next.in, &circuit->constants[gate->first_constant + i]);
        next.ids[i / 2][i % 2] = hb_diagram_intern(&state->diagram, &entry.scalar);
        hb_diagram_load(&state->diagram, next.in, next.ids[i / 2][i % 2],
                        &next.entries[i / 2][i % 2]);
    }
    walk(&next, state->qubits, ABOVE_TARGET, &state->root);
    hb_memo_forget(&state->memo);
}
