/* Compares a state with its reference: amplitude by amplitude, or node by node. */
#include <math.h>

#include "harness/tasks/state/reference.h"

#define MAX_COMPARISON_BYTES ((size_t)512 << 20)

static const hb_state_score unchecked = {NAN, NAN, NAN, NAN};

typedef struct {
    const hb_wide_complex *expected;
    uint64_t next_row;
    double largest;
    long double squares, size;
    hb_long_complex overlap;
} tally;

static void count_difference(tally *sums, hb_wide_complex difference)
{
    const double re = fabs(difference.re.head), im = fabs(difference.im.head);
    const double larger = re > im ? re : im;
    sums->largest = larger > sums->largest ? larger : sums->largest;
    sums->squares += hb_wide_size(difference);
}

static void count_zeros_until(tally *sums, uint64_t row)
{
    while (sums->next_row < row) {
        count_difference(sums, sums->expected[sums->next_row++]);
    }
}

static void count_amplitude(void *context, uint64_t row, hb_wide_complex amplitude)
{
    tally *sums = context;
    count_zeros_until(sums, row);
    count_difference(sums, hb_wide_subtract(amplitude, sums->expected[row]));
    const hb_long_complex a = hb_wide_to_long(amplitude), b = hb_wide_to_long(sums->expected[row]);
    sums->size += a.re * a.re + a.im * a.im;
    sums->overlap.re += a.re * b.re + a.im * b.im;
    sums->overlap.im += a.im * b.re - a.re * b.im;
    sums->next_row++;
}

static hb_state_score compare_amplitudes(const hb_snapshot *state, const hb_wide_complex *expected)
{
    tally sums = {.expected = expected};
    hb_snapshot_visit(state, count_amplitude, &sums);
    count_zeros_until(&sums, UINT64_C(1) << state->qubits);
    const long double overlap =
        sums.overlap.re * sums.overlap.re + sums.overlap.im * sums.overlap.im;
    return (hb_state_score){.error = sums.largest,
                            .distance = sqrt((double)sums.squares),
                            .fidelity = sums.size > 0 ? fmin(1, (double)(overlap / sums.size)) : 0};
}

/* A node a as factor * b + rest, where the rest is orthogonal to the node b. The rest's size is a
 * sum of squares, so unlike 1 - <a|b> it loses no digits when the two are close. */
typedef struct {
    hb_wide_complex factor;
    double rest_size;
    double rest_bound; /* on the magnitude of any of its amplitudes */
} projection;

typedef struct {
    const hb_snapshot_node *ours, *theirs;
    hb_pool results;
    hb_id_table known; /* from a pair of nodes to its result */
    bool has_failed;
} projector;

static projection project(projector *work, uint32_t a, uint32_t b);

/* Projects the halves of `a` on those of `b`. */
static void project_halves(projector *work, const hb_snapshot_node *a, const hb_snapshot_node *b,
                           projection halves[2])
{
    for (int side = 0; side < 2; side++) {
        const projection half = project(work, a->node[side], b->node[side]);
        const double size = hb_wide_size(a->weight[side]);
        halves[side] = (projection){hb_wide_multiply(a->weight[side], half.factor),
                                    size * half.rest_size, sqrt(size) * half.rest_bound};
    }
}

static hb_wide_complex best_factor(const projector *work, const projection halves[2],
                                   const hb_snapshot_node *b)
{
    hb_wide_complex above = {0}, below = {0};
    for (int side = 0; side < 2; side++) {
        const hb_wide_complex size = {.re.head = work->theirs[b->node[side]].size};
        const hb_wide_complex share = hb_wide_multiply(hb_wide_conjugate(b->weight[side]), size);
        hb_wide_add_product(&above, &share, &halves[side].factor);
        hb_wide_add_product(&below, &share, &b->weight[side]);
    }
    return hb_wide_divide(above, below);
}

/* What is left of the halves after taking away factor * b. No amplitude of a node passes 1. */
static projection take_away(const projector *work, const projection halves[2],
                            const hb_snapshot_node *b, hb_wide_complex factor)
{
    projection whole = {.factor = factor};
    for (int side = 0; side < 2; side++) {
        const double gap = hb_wide_size(
            hb_wide_subtract(halves[side].factor, hb_wide_multiply(factor, b->weight[side])));
        whole.rest_size += halves[side].rest_size + gap * work->theirs[b->node[side]].size;
        whole.rest_bound = fmax(whole.rest_bound, halves[side].rest_bound + sqrt(gap));
    }
    return whole;
}

static projection project(projector *work, uint32_t a, uint32_t b)
{
    if (a == HB_NO_NODE || b == HB_NO_NODE || work->has_failed) {
        return (projection){.rest_size = work->ours[a].size, .rest_bound = a != HB_NO_NODE};
    }
    if (a == HB_TERMINAL) {
        return (projection){.factor.re.head = 1};
    }
    const uint64_t key = (uint64_t)a << 32 | b;
    hb_probe probe = hb_id_table_probe(&work->known, key);
    if (hb_probe_seek(&probe, key)) {
        return *(const projection *)hb_pool_at(&work->results, probe.slot->value);
    }
    const hb_snapshot_node *theirs = &work->theirs[b];
    projection halves[2];
    project_halves(work, &work->ours[a], theirs, halves);
    const projection whole = take_away(work, halves, theirs, best_factor(work, halves, theirs));
    hb_error error;
    projection *kept = work->has_failed ? NULL : hb_pool_add(&work->results, &error);
    if (kept) {
        *kept = whole;
    }
    work->has_failed = !kept || !hb_id_table_add(&work->known, key, work->results.created - 1);
    return whole;
}

static hb_state_score compare_nodes(const hb_snapshot *state, const hb_snapshot *reference)
{
    hb_counting_allocator allocator;
    hb_counting_allocator_init(&allocator, MAX_COMPARISON_BYTES);
    projector work = {.ours = state->nodes,
                      .theirs = reference->nodes,
                      .results = {.allocator = &allocator.base, .record_bytes = sizeof(projection)},
                      .known = {.allocator = &allocator.base}};
    work.has_failed = !hb_id_table_rebuild_all(&work.known);
    projection halves[2];
    project_halves(&work, hb_snapshot_top(state), hb_snapshot_top(reference), halves);
    const projection difference =
        take_away(&work, halves, hb_snapshot_top(reference), (hb_wide_complex){.re.head = 1});
    hb_pool_free(&work.results);
    hb_id_table_free(&work.known);
    if (work.has_failed) {
        return unchecked;
    }
    const double size = hb_snapshot_top(state)->size;
    return (hb_state_score){.error = difference.rest_bound,
                            .distance = sqrt(difference.rest_size),
                            .fidelity = size > 0 ? fmax(0, 1 - halves[0].rest_size / size) : 0};
}

hb_state_score hb_state_score_against(const hb_snapshot *state, const hb_buffer *reference)
{
    if (reference->size == 0) {
        return unchecked;
    }
    const hb_reference_header *header = (const hb_reference_header *)reference->data;
    const void *body = header + 1;
    const size_t nodes = (reference->size - sizeof *header) / sizeof(hb_snapshot_node);
    hb_state_score score = state->qubits <= HB_MAX_DENSE_QUBITS
                               ? compare_amplitudes(state, body)
                               : compare_nodes(state, &(hb_snapshot){body, nodes, state->qubits});
    score.reference_tolerance = header->tolerance;
    return score;
}
