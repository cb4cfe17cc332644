#include "harness/tasks/diagram/diagram.h"

static bool keep_value(hb_diagram *diagram, const hb_scalar *value)
{
    void *record = hb_pool_add(&diagram->scalars, &diagram->error);
    if (record) {
        /* The real part comes first, and a real problem's records hold no more. */
        memcpy(record, value, diagram->scalars.record_bytes);
    }
    return record != NULL;
}

static bool accept_id(hb_diagram *diagram, const hb_scalar *value, hb_scalar_id id)
{
    const hb_pool *scalars = &diagram->scalars;
    if (id == scalars->created) {
        hb_working_store = HB_STORE_NODES;
        return keep_value(diagram, value);
    }
    return (id < scalars->created && (scalars->freed == 0 || hb_pool_lives(scalars, id))) ||
           hb_fail(&diagram->error, HB_ERROR_FAULT,
                   "the store returned the id %u, which is neither a stored scalar's nor the next "
                   "unused one, %u",
                   id, scalars->created);
}

hb_scalar_id hb_diagram_intern(hb_diagram *diagram, const hb_scalar *value)
{
    const hb_scalar_store *store = &diagram->scalar_store;
    hb_scalar_id id = 0;
    hb_working_store = HB_STORE_SCALARS;
    diagram->has_failed = diagram->has_failed ||
                          !store->algorithm->intern(store->handle, value, &id, &diagram->error) ||
                          !accept_id(diagram, value, id);
    hb_working_store = HB_STORE_OPERATIONS;
    return diagram->has_failed ? 0 : id;
}

static bool find_or_add(hb_diagram *diagram, const uint32_t words[HB_NODE_WORDS], uint32_t *number)
{
    const size_t bytes = HB_NODE_WORDS * sizeof *words;
    const uint64_t key = hb_node_hash(words);
    hb_probe probe = hb_id_table_probe(&diagram->by_content, key);
    for (; hb_probe_seek(&probe, key); hb_probe_advance(&probe)) {
        *number = probe.slot->value;
        if (memcmp(hb_pool_at(&diagram->nodes, *number), words, bytes) == 0) {
            return true;
        }
    }
    *number = diagram->nodes.created;
    void *record = hb_pool_add(&diagram->nodes, &diagram->error);
    if (!record) {
        return false;
    }
    memcpy(record, words, bytes);
    return hb_id_table_fill(&diagram->by_content, probe, key, *number) ||
           hb_fail_memory(&diagram->error);
}

uint32_t hb_diagram_find_node(hb_diagram *diagram, const uint32_t words[HB_NODE_WORDS])
{
    uint32_t number = 0;
    hb_working_store = HB_STORE_NODES;
    diagram->has_failed = diagram->has_failed || !find_or_add(diagram, words, &number);
    hb_working_store = HB_STORE_OPERATIONS;
    return diagram->has_failed ? 0 : number;
}

static void start_empty(hb_diagram *diagram, const hb_job *job, hb_arithmetic in)
{
    for (int kind = 0; kind < HB_STORE_COUNT; kind++) {
        hb_counting_allocator_init_child(&diagram->accounts[kind], job->allocator);
    }
    diagram->precision = job->question->problem.tolerance.precision;
    diagram->is_complex = job->question->problem.tolerance.is_complex;
    diagram->in = in;
    const size_t part_bytes = in == HB_IN_DOUBLES        ? sizeof(double)
                              : in == HB_IN_LONG_DOUBLES ? sizeof(long double)
                                                         : sizeof(hb_wide);
    const size_t value_bytes = part_bytes * (diagram->is_complex ? 2 : 1);
    /* The values count as the diagram's own records, whichever store gave their ids. */
    hb_allocator *own = &diagram->accounts[HB_STORE_NODES].base;
    diagram->scalars = (hb_pool){.allocator = own, .record_bytes = value_bytes};
    diagram->nodes = (hb_pool){.allocator = own, .record_bytes = HB_NODE_WORDS * sizeof(uint32_t)};
    diagram->by_content = (hb_id_table){.allocator = own, .context = &diagram->nodes};
}

bool hb_diagram_open(hb_diagram *diagram, const hb_job *job, hb_arithmetic in, hb_outcome *outcome)
{
    start_empty(diagram, job, in);
    hb_scalar_store *store = &diagram->scalar_store;
    diagram->has_failed =
        !hb_scalar_store_open(store, job, &diagram->accounts[HB_STORE_SCALARS].base, outcome,
                              &diagram->error) ||
        !(hb_id_table_rebuild_all(&diagram->by_content) || hb_fail_memory(&diagram->error));
    for (uint32_t id = 0; !diagram->has_failed && id < store->pinned_count; id++) {
        diagram->has_failed = !keep_value(diagram, &store->pinned[id]);
    }
    const hb_weight one =
        hb_weight_of_constant(in, &(hb_constant){.extended.re = 1, .plain.re = 1});
    diagram->one = hb_diagram_intern(diagram, &one.scalar);
    hb_working_store = HB_STORE_NONE;
    return !diagram->has_failed;
}

void hb_diagram_close(hb_diagram *diagram)
{
    hb_scalar_store_close(&diagram->scalar_store);
    hb_pool_free(&diagram->scalars);
    hb_pool_free(&diagram->nodes);
    hb_id_table_free(&diagram->by_content);
}

void hb_diagram_unmark(hb_diagram *diagram)
{
    hb_pool_unmark(&diagram->scalars);
    hb_pool_unmark(&diagram->nodes);
}

static void remove_scalar(void *context, uint32_t id)
{
    hb_diagram *diagram = context;
    const hb_scalar_store *store = &diagram->scalar_store;
    hb_working_store = HB_STORE_SCALARS;
    diagram->has_failed =
        diagram->has_failed || !store->algorithm->remove(store->handle, id, &diagram->error);
    hb_working_store = HB_STORE_NODES;
}

static bool names_freed_node(const void *nodes, const hb_slot *slot)
{
    return !hb_pool_lives(nodes, slot->value);
}

void hb_diagram_sweep(hb_diagram *diagram)
{
    for (uint32_t id = 0; id < diagram->scalar_store.pinned_count; id++) {
        hb_pool_mark(&diagram->scalars, id, 0);
    }
    hb_pool_mark(&diagram->scalars, diagram->one, 0);
    hb_pool_sweep(&diagram->nodes, NULL, NULL);
    if (diagram->scalar_store.algorithm->remove) {
        hb_pool_sweep(&diagram->scalars, remove_scalar, diagram);
    }
    diagram->by_content.is_stale = names_freed_node;
    if (!diagram->has_failed && !hb_id_table_rebuild_all(&diagram->by_content)) {
        hb_diagram_fail_memory(diagram);
    }
    diagram->by_content.is_stale = NULL;
}

void hb_diagram_note_bytes(hb_diagram *diagram)
{
    size_t bytes[HB_STORE_COUNT];
    size_t total = 0;
    for (int kind = 0; kind < HB_STORE_COUNT; kind++) {
        bytes[kind] = diagram->accounts[kind].bytes;
        total += bytes[kind];
    }
    if (total > diagram->peak_total) {
        diagram->peak_total = total;
        memcpy(diagram->peak_bytes, bytes, sizeof bytes);
    }
}
