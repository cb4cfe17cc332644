/* A finished state, copied out of its stores into one array of wide numbers, to be measured or kept
 * as a reference. */
#ifndef HB_HARNESS_TASKS_STATE_SNAPSHOT_H
#define HB_HARNESS_TASKS_STATE_SNAPSHOT_H

#include "harness/tasks/state/store.h"

/* Nodes are numbered by their place in the array, which starts with HB_NO_NODE and HB_TERMINAL. */
typedef struct {
    hb_wide_complex weight[2];
    uint32_t node[2];
    double size; /* the sum of the squared magnitudes of its amplitudes */
} hb_snapshot_node;

/* The edge 0 of the last node is the root. */
typedef struct {
    const hb_snapshot_node *nodes;
    size_t count;
    uint32_t qubits;
} hb_snapshot;

/* Appends the nodes to `bytes`, and points the snapshot at them. False if memory runs out. */
bool hb_snapshot_take(const hb_state *state, hb_buffer *bytes, hb_snapshot *snapshot);

static inline const hb_snapshot_node *hb_snapshot_top(const hb_snapshot *snapshot)
{
    return &snapshot->nodes[snapshot->count - 1];
}

typedef void (*hb_amplitude_visitor)(void *context, uint64_t row, hb_wide_complex amplitude);
/* Visits the non-zero amplitudes by ascending row. */
void hb_snapshot_visit(const hb_snapshot *snapshot, hb_amplitude_visitor visit, void *context);

#endif
