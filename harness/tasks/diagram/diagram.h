/* What the diagrams of matrices and of states share: scalars, known by their ids in the store under
 * test, and nodes of four words, each of which is stored once. */
#ifndef HB_HARNESS_TASKS_DIAGRAM_DIAGRAM_H
#define HB_HARNESS_TASKS_DIAGRAM_DIAGRAM_H

#include "harness/tasks/diagram/pool.h"
#include "harness/tasks/diagram/profile.h"
#include "harness/tasks/diagram/table.h"
#include "harness/tasks/diagram/weight.h"
#include "harness/tasks/scalar/tolerance.h"

enum { HB_NODE_WORDS = 4 };

/* Start from {0}; it must not move while it is open.
 *
 * The first failure sets `has_failed` and `error`. From then on every function returns at once, so
 * a caller may check once after many steps. */
typedef struct {
    hb_counting_allocator accounts[HB_STORE_COUNT];
    size_t peak_bytes[HB_STORE_COUNT], peak_total; /* when the total was largest */
    hb_scalar_store scalar_store;
    hb_precision precision; /* the task's */
    hb_arithmetic in;       /* the same, unless this is a reference */
    bool is_complex;
    hb_scalar_id one;
    hb_pool scalars; /* their values, by id */
    hb_pool nodes;
    hb_id_table by_content; /* from a hash of a node's words to its number */
    bool has_failed;
    hb_error error;
} hb_diagram;

/* Stores zero, the preloads and one, which are pinned. Warnings go to `outcome` unless it is NULL.
 * Close the diagram after a failure too. */
bool hb_diagram_open(hb_diagram *diagram, const hb_job *job, hb_arithmetic in, hb_outcome *outcome);
void hb_diagram_close(hb_diagram *diagram);

/* After a failure both return 0. */
hb_scalar_id hb_diagram_intern(hb_diagram *diagram, const hb_scalar *value);
uint32_t hb_diagram_find_node(hb_diagram *diagram, const uint32_t words[HB_NODE_WORDS]);

void hb_diagram_unmark(hb_diagram *diagram);
/* Frees the nodes that have no mark, and the scalars that are neither marked nor pinned if their
 * store can remove them. */
void hb_diagram_sweep(hb_diagram *diagram);
/* Keeps the accounts' bytes if their total is the largest so far. */
void hb_diagram_note_bytes(hb_diagram *diagram);

static inline uint64_t hb_node_hash(const uint32_t words[HB_NODE_WORDS])
{
    const uint64_t first = (uint64_t)words[0] << 32 | words[1];
    const uint64_t second = (uint64_t)words[2] << 32 | words[3];
    return (hb_mix(first) + second * HB_GOLDEN) | 1;
}

/* `in` repeats the diagram's, from wherever the caller has it at hand. */
static inline void hb_diagram_load(const hb_diagram *diagram, hb_arithmetic in, hb_scalar_id id,
                                   hb_weight *weight)
{
    const void *record = hb_pool_at(&diagram->scalars, id);
    if (in == HB_IN_DOUBLES) {
        const double *parts = record;
        weight->scalar.plain = (hb_complex){parts[0], diagram->is_complex ? parts[1] : 0};
    } else if (in == HB_IN_LONG_DOUBLES) {
        const long double *parts = record;
        weight->scalar.extended = (hb_long_complex){parts[0], diagram->is_complex ? parts[1] : 0};
    } else {
        weight->wide = *(const hb_wide_complex *)record;
    }
}

/* A scalar's value, in either precision. */
static inline hb_long_complex hb_diagram_value(const hb_diagram *diagram, hb_scalar_id id)
{
    hb_weight value;
    hb_diagram_load(diagram, hb_arithmetic_of(diagram->precision), id, &value);
    return hb_scalar_widen(&value.scalar, diagram->precision);
}

static inline void hb_diagram_fail_memory(hb_diagram *diagram)
{
    diagram->has_failed = !hb_fail_memory(&diagram->error);
}

#endif
