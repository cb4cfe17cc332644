/* A dense simulation where that is quick. Otherwise a diagram in wide numbers, with a store of its
 * own that never misses a merge. */
#include "harness/tasks/state/reference.h"

#include <math.h>

#include "harness/tasks/diagram/dense.h"
#include "harness/tasks/state/apply.h"

/* Far below a long double's last bit, and far above the rounding of wide numbers. */
#define FINE_BITS 80
/* A file's angles have about 16 digits. Taken at their word, they may make a true state that no
 * diagram holds, so the second attempt merges what those digits leave open. */
#define COARSE_BITS 48

/* A diagram gives up after some seconds, and a dense simulation is not begun if it takes minutes.
 */
#define MAX_DIAGRAM_BYTES ((size_t)96 << 20)
#define MAX_DIAGRAM_OPERATIONS 8000000
#define MAX_DENSE_UPDATES 0x1p31

/* Values are measured in tolerances. Two merge if they are 1 apart at most, and a cell is so wide
 * that a value seldom needs to look into more than one. */
enum { CELL_BITS = 8 };
__extension__ typedef __int128 fixed;

typedef struct {
    fixed re, im;
} fixed_complex;

typedef struct {
    int bits;
    hb_pool values;    /* fixed_complex, by id */
    hb_id_table cells; /* from a cell's hash to the ids in it */
} wide_store;

static fixed to_fixed(hb_wide value, int bits)
{
    return (fixed)ldexp(value.head, bits) + (fixed)ldexp(value.tail, bits);
}

static uint64_t hash_axis(fixed value)
{
    const hb_qubits cell = (hb_qubits)(value + (1 << (CELL_BITS - 1))) >> CELL_BITS;
    return hb_mix((uint64_t)cell + hb_mix((uint64_t)(cell >> 64)));
}

static uint64_t cell_key(fixed re, fixed im)
{
    return (hash_axis(re) + HB_GOLDEN * hash_axis(im)) | 1;
}

static bool is_near(fixed a, fixed b)
{
    return a - b <= 1 && b - a <= 1;
}

static bool find_near(wide_store *store, uint64_t key, fixed_complex value, hb_scalar_id *id)
{
    hb_probe probe = hb_id_table_probe(&store->cells, key);
    for (; hb_probe_seek(&probe, key); hb_probe_advance(&probe)) {
        const fixed_complex *stored = hb_pool_at(&store->values, probe.slot->value);
        if (is_near(stored->re, value.re) && is_near(stored->im, value.im)) {
            *id = probe.slot->value;
            return true;
        }
    }
    return false;
}

/* `scalar` is part of an hb_weight, whose wide member counts. */
static bool intern(void *handle, const hb_scalar *scalar, hb_scalar_id *id, hb_error *error)
{
    wide_store *store = handle;
    const hb_wide_complex *wide = &((const hb_weight *)scalar)->wide;
    const fixed_complex value = {to_fixed(wide->re, store->bits), to_fixed(wide->im, store->bits)};
    for (int corner = 0; corner < 4; corner++) {
        const uint64_t key =
            cell_key(value.re + (corner & 1 ? 1 : -1), value.im + (corner & 2 ? 1 : -1));
        if (find_near(store, key, value, id)) {
            return true;
        }
    }
    *id = store->values.created;
    fixed_complex *record = hb_pool_add(&store->values, error);
    if (record) {
        *record = value;
    }
    return record && (hb_id_table_add(&store->cells, cell_key(value.re, value.im), *id) ||
                      hb_fail_memory(error));
}

static void destroy(void *handle)
{
    wide_store *store = handle;
    hb_allocator *allocator = store->values.allocator;
    hb_pool_free(&store->values);
    hb_id_table_free(&store->cells);
    hb_release(allocator, store);
}

static void *build(const hb_build *build, hb_error *error)
{
    wide_store *store = hb_allocate(build->allocator, 1, sizeof *store);
    if (!store) {
        hb_fail_memory(error);
        return NULL;
    }
    *store = (wide_store){build->problem->tolerance.region_bits,
                          {.allocator = build->allocator, .record_bytes = sizeof(fixed_complex)},
                          {.allocator = build->allocator}};
    static const hb_weight zero;
    hb_scalar_id id = 0;
    if (!(hb_id_table_rebuild_all(&store->cells) || hb_fail_memory(error)) ||
        !intern(store, &zero.scalar, &id, error)) {
        destroy(store);
        return NULL;
    }
    return store;
}

static const hb_algorithm wide_algorithm = {
    .name = "the reference's store", .build = build, .destroy = destroy, .intern = intern};

/* The root's weight is never stored, so this state cannot collapse. */
static bool simulate_diagram(const hb_circuit *circuit, int bits, hb_buffer *bytes,
                             hb_snapshot *snapshot)
{
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, MAX_DIAGRAM_BYTES);
    const hb_question question = {
        .problem.tolerance = {.region_bits = bits, .zero_region_bits = bits, .is_complex = true}};
    const hb_job job = {
        .question = &question, .algorithm = &wide_algorithm, .allocator = &allocator};
    hb_state state = {0};
    bool fits = hb_state_open(&state, &job, HB_IN_WIDE_NUMBERS, circuit->qubits, NULL);
    for (uint32_t i = 0; fits && i < circuit->gate_count; i++) {
        hb_state_apply(&state, circuit, &circuit->gates[i]);
        if (hb_state_is_cluttered(&state)) {
            hb_state_clean(&state);
        }
        fits = !state.diagram.has_failed && state.memo.added <= MAX_DIAGRAM_OPERATIONS;
    }
    fits = fits && hb_snapshot_take(&state, bytes, snapshot);
    hb_state_close(&state);
    return fits;
}

static void set_amplitude(void *amplitudes, uint64_t row, hb_wide_complex amplitude)
{
    ((hb_wide_complex *)amplitudes)[row] = amplitude;
}

static bool list_amplitudes(const hb_circuit *circuit, hb_buffer *reference)
{
    const double updates = hb_dense_updates(circuit);
    hb_buffer nodes = {0};
    hb_snapshot snapshot;
    const bool by_diagram =
        updates > HB_QUICK_DENSE_UPDATES && simulate_diagram(circuit, FINE_BITS, &nodes, &snapshot);
    if (by_diagram || updates <= MAX_DENSE_UPDATES) {
        const hb_reference_header header = {by_diagram ? ldexp(1, -FINE_BITS) : 0};
        hb_buffer_append(reference, &header, sizeof header);
        const size_t bytes = sizeof(hb_wide_complex) << circuit->qubits;
        hb_wide_complex *amplitudes = hb_buffer_extend(reference, bytes);
        if (amplitudes && by_diagram) {
            hb_snapshot_visit(&snapshot, set_amplitude, memset(amplitudes, 0, bytes));
        } else if (amplitudes) {
            hb_dense_simulate(circuit, 0, amplitudes);
        }
    }
    hb_buffer_free(&nodes);
    return !reference->failed;
}

static bool list_nodes(const hb_circuit *circuit, int bits, hb_buffer *reference)
{
    const hb_reference_header header = {ldexp(1, -bits)};
    hb_snapshot snapshot;
    if (hb_buffer_append(reference, &header, sizeof header) &&
        simulate_diagram(circuit, bits, reference, &snapshot)) {
        return true;
    }
    hb_buffer_truncate(reference, 0);
    return false;
}

bool hb_state_reference_compute(const hb_question *question, hb_buffer *reference, hb_error *error)
{
    const hb_circuit circuit = hb_dataset_circuit(question->dataset);
    if (circuit.qubits <= HB_MAX_DENSE_QUBITS) {
        return list_amplitudes(&circuit, reference) || hb_fail_memory(error);
    }
    return list_nodes(&circuit, FINE_BITS, reference) ||
           list_nodes(&circuit, COARSE_BITS, reference) || !reference->failed ||
           hb_fail_memory(error);
}
