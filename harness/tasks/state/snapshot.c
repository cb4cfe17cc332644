#include "harness/tasks/state/snapshot.h"

typedef struct {
    const hb_state *state;
    hb_buffer *bytes;
    size_t start;
    hb_id_table places; /* from the state's nodes to the snapshot's */
    bool has_failed;
} copier;

static const hb_snapshot_node *copied(const copier *copy)
{
    return (const hb_snapshot_node *)(copy->bytes->data + copy->start);
}

static uint32_t append(copier *copy, hb_snapshot_node node)
{
    for (int side = 0; !copy->has_failed && side < 2; side++) {
        if (node.node[side]) {
            node.size += hb_wide_size(node.weight[side]) * copied(copy)[node.node[side]].size;
        }
    }
    const size_t place = (copy->bytes->size - copy->start) / sizeof node;
    copy->has_failed |= !hb_buffer_append(copy->bytes, &node, sizeof node);
    return (uint32_t)place;
}

static uint32_t copy_node(copier *copy, hb_state_node node)
{
    if (node < HB_FIRST_NODE || copy->has_failed) {
        return node;
    }
    hb_probe probe = hb_id_table_probe(&copy->places, node);
    if (hb_probe_seek(&probe, node)) {
        return probe.slot->value;
    }
    const hb_state *state = copy->state;
    const hb_stored_edges *stored = hb_state_edges(state, node);
    hb_snapshot_node made = {0};
    for (int side = 0; side < 2; side++) {
        hb_weight weight;
        hb_diagram_load(&state->diagram, state->diagram.in, stored->weight[side], &weight);
        made.weight[side] = hb_weight_widen(state->diagram.in, &weight);
        made.node[side] = copy_node(copy, stored->node[side]);
    }
    const uint32_t place = append(copy, made);
    copy->has_failed = copy->has_failed || !hb_id_table_add(&copy->places, node, place);
    return place;
}

bool hb_snapshot_take(const hb_state *state, hb_buffer *bytes, hb_snapshot *snapshot)
{
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, SIZE_MAX);
    copier copy = {state, bytes, bytes->size, {.allocator = &allocator.base}, false};
    copy.has_failed = !hb_id_table_rebuild_all(&copy.places);
    append(&copy, (hb_snapshot_node){.size = 0});
    append(&copy, (hb_snapshot_node){.size = 1});
    hb_snapshot_node top = {0};
    if (state->root.node) {
        top.weight[0] = hb_weight_widen(state->diagram.in, &state->root.weight);
        top.node[0] = copy_node(&copy, state->root.node);
    }
    const uint32_t last = append(&copy, top);
    hb_id_table_free(&copy.places);
    if (!copy.has_failed) {
        *snapshot = (hb_snapshot){copied(&copy), (size_t)last + 1, state->qubits};
    }
    return !copy.has_failed;
}

typedef struct {
    const hb_snapshot_node *nodes;
    hb_amplitude_visitor visit;
    void *context;
} tour;

static void visit_node(const tour *all, uint32_t node, uint64_t row, hb_wide_complex factor)
{
    if (node == HB_TERMINAL) {
        all->visit(all->context, row, factor);
        return;
    }
    const hb_snapshot_node *edges = &all->nodes[node];
    for (uint64_t side = 0; side < 2; side++) {
        if (edges->node[side]) {
            visit_node(all, edges->node[side], 2 * row + side,
                       hb_wide_multiply(factor, edges->weight[side]));
        }
    }
}

void hb_snapshot_visit(const hb_snapshot *snapshot, hb_amplitude_visitor visit, void *context)
{
    visit_node(&(tour){snapshot->nodes, visit, context}, (uint32_t)snapshot->count - 1, 0,
               (hb_wide_complex){.re.head = 1});
}
