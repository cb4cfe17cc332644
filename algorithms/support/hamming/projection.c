#include "algorithms/support/hamming/projection.h"

#include <omp.h>

#include "algorithms/support/hamming/distances.h"

/* Sums beyond this size, and beyond that of the terms, cost more in cache misses than they save. */
#define ROOMY_BYTES 0x1p24

static size_t padded_cells(const hb_projection_plan *plan)
{
    return hb_round_up(plan->cells, HB_CELL_PADDING);
}

static bool has_fixed_terms(const hb_projection_plan *plan)
{
    return (double)plan->most_terms == plan->terms_per_position;
}

static size_t sum_count(const hb_items *items, unsigned stride_bits)
{
    size_t count = 0;
    for (uint32_t j = 0; items->kind == HB_ITEMS_VECTORS && j < items->dimensions; j++) {
        count += (uint64_t)items->extents[j] >> stride_bits;
    }
    return count;
}

static double sum_bytes(const hb_items *items, const hb_projection_plan *plan, unsigned stride_bits)
{
    return (double)sum_count(items, stride_bits) * (double)padded_cells(plan) * sizeof(uint32_t);
}

static double term_bytes(const hb_items *items, const hb_projection_plan *plan)
{
    return items->bits * (plan->terms_per_position * sizeof(hb_term) +
                          (has_fixed_terms(plan) ? 0 : (double)sizeof(size_t)));
}

/* The stride at which a dimension's own terms cost about as much as adding an array. */
static unsigned choose_stride_bits(const hb_items *items, const hb_projection_plan *plan)
{
    if (items->kind == HB_ITEMS_CODES) {
        return 32;
    }
    const double stride = (double)plan->cells / 8 / (plan->terms_per_position + 1e-9);
    unsigned bits = 0;
    while (bits < 32 && ((double)(UINT64_C(2) << bits) <= stride ||
                         sum_bytes(items, plan, bits) > ROOMY_BYTES + term_bytes(items, plan))) {
        bits++;
    }
    return bits;
}

double hb_projection_bytes(const hb_items *items, const hb_projection_plan *plan)
{
    const unsigned stride_bits = choose_stride_bits(items, plan);
    return (stride_bits > 0 ? term_bytes(items, plan) : 0) + sum_bytes(items, plan, stride_bits) +
           (items->kind == HB_ITEMS_VECTORS ? (double)items->dimensions * sizeof(size_t) : 0);
}

void hb_projection_free(hb_projection *projection, hb_allocator *allocator)
{
    hb_release(allocator, projection->starts);
    hb_release(allocator, projection->terms);
    hb_release(allocator, projection->first_sum);
    hb_release(allocator, projection->sums);
}

static inline size_t first_term(const hb_projection *projection, size_t position)
{
    return projection->starts ? projection->starts[position] : position * projection->fixed_terms;
}

static inline void add_terms(const hb_term *terms, size_t count, uint32_t *cells)
{
    for (size_t i = 0; i < count; i++) {
        cells[terms[i].cell] += terms[i].weight;
    }
}

/* Adds the stored terms of the positions first .. end - 1. */
static inline void add_positions(const hb_projection *projection, size_t first, size_t end,
                                 uint32_t *cells)
{
    const size_t start = first_term(projection, first);
    add_terms(projection->terms + start, first_term(projection, end) - start, cells);
}

typedef struct {
    hb_projection *projection;
    const hb_projection_plan *plan;
    const hb_build *build;
    hb_term *buffers; /* one for each thread */
} builder;

static size_t buffer_size(const hb_projection_plan *plan)
{
    return hb_round_up(plan->most_terms + 1, HB_CELL_PADDING);
}

static hb_term *draw_terms(const builder *work, size_t position, size_t *count)
{
    hb_term *terms = work->buffers + (size_t)omp_get_thread_num() * buffer_size(work->plan);
    *count = work->plan->terms_of(work->plan->context, (uint32_t)position, terms);
    return terms;
}

static bool count_terms(const builder *work, size_t positions)
{
    size_t *starts = hb_allocate(work->build->allocator, positions + 1, sizeof *starts);
    work->projection->starts = starts;
    if (!starts) {
        return false;
    }
#pragma omp parallel for num_threads(work->build->threads)
    for (size_t position = 0; position < positions; position++) {
        draw_terms(work, position, &starts[position + 1]);
    }
    starts[0] = 0;
    for (size_t position = 0; position < positions; position++) {
        starts[position + 1] += starts[position];
    }
    return true;
}

static bool store_terms(const builder *work)
{
    hb_projection *projection = work->projection;
    const size_t positions = work->build->problem->items.bits;
    if (has_fixed_terms(work->plan)) {
        projection->fixed_terms = work->plan->most_terms;
    } else if (!count_terms(work, positions)) {
        return false;
    }
    projection->terms =
        hb_allocate(work->build->allocator, first_term(projection, positions), sizeof(hb_term));
    if (!projection->terms) {
        return false;
    }
#pragma omp parallel for num_threads(work->build->threads) if (positions > 1024)
    for (size_t position = 0; position < positions; position++) {
        size_t count = 0;
        const hb_term *terms = draw_terms(work, position, &count);
        memcpy(projection->terms + first_term(projection, position), terms, count * sizeof *terms);
    }
    return true;
}

/* The `count` sums of a dimension that starts at `position`. All threads call this together. */
static void sum_dimension(const builder *work, size_t position, size_t count, uint32_t *sums)
{
    const hb_projection *projection = work->projection;
    const size_t cells = projection->cells;
    const size_t stride = (size_t)1 << projection->stride_bits;
#pragma omp for
    for (size_t i = 0; i < count; i++) {
        uint32_t *sum = memset(sums + i * cells, 0, cells * sizeof *sums);
        if (projection->terms) {
            add_positions(projection, position + i * stride, position + (i + 1) * stride, sum);
        } else {
            size_t term_count = 0;
            const hb_term *terms = draw_terms(work, position + i, &term_count);
            add_terms(terms, term_count, sum);
        }
    }
    const size_t threads = (size_t)omp_get_num_threads();
    const size_t share = hb_round_up((cells + threads - 1) / threads, HB_CELL_PADDING);
    const size_t first = share * (size_t)omp_get_thread_num();
    for (size_t i = 1; i < count && first < cells; i++) {
        uint32_t *sum = sums + i * cells + first;
        hb_hamming_kernels_now()->add_cells(sum, sum - cells, hb_least(share, cells - first));
    }
}

static bool store_sums(const builder *work)
{
    hb_projection *projection = work->projection;
    const hb_items *items = &work->build->problem->items;
    projection->first_sum = hb_allocate(work->build->allocator, items->dimensions, sizeof(size_t));
    projection->sums =
        hb_allocate(work->build->allocator, sum_count(items, projection->stride_bits),
                    projection->cells * sizeof(uint32_t));
    if (!projection->first_sum || !projection->sums) {
        return false;
    }
#pragma omp parallel num_threads(work->build->threads)
    for (size_t j = 0, position = 0, first = 0; j < items->dimensions; j++) {
        const size_t count = (uint64_t)items->extents[j] >> projection->stride_bits;
        if (omp_get_thread_num() == 0) {
            projection->first_sum[j] = first;
        }
        if (count > 0) {
            sum_dimension(work, position, count, projection->sums + first * projection->cells);
        }
        position += items->extents[j];
        first += count;
    }
    return true;
}

bool hb_projection_build(hb_projection *projection, const hb_projection_plan *plan,
                         const hb_build *build)
{
    const hb_items *items = &build->problem->items;
    *projection = (hb_projection){.cells = padded_cells(plan),
                                  .stride_bits = choose_stride_bits(items, plan)};
    const builder work = {
        projection, plan, build,
        hb_allocate(build->allocator, (size_t)build->threads, buffer_size(plan) * sizeof(hb_term))};
    const bool built = work.buffers && (projection->stride_bits == 0 || store_terms(&work)) &&
                       (items->kind == HB_ITEMS_CODES || store_sums(&work));
    hb_release(build->allocator, work.buffers);
    return built;
}

static void project_code(hb_projection projection, const uint64_t *code, size_t bits,
                         uint32_t *cells)
{
    for (size_t first = 0; first < bits; first += 64) {
        for (uint64_t left = code[first / 64]; left; left &= left - 1) {
            const size_t position = first + (size_t)__builtin_ctzll(left);
            if (projection.fixed_terms == 1) {
                add_terms(projection.terms + position, 1, cells);
            } else {
                add_positions(&projection, position, position + 1, cells);
            }
        }
    }
}

static void project_vector(hb_projection projection, const hb_items *items, uint32_t row,
                           uint32_t *cells)
{
    const hb_hamming_kernels *kernels = hb_hamming_kernels_now();
    size_t position = 0;
    for (uint32_t j = 0; j < items->dimensions; position += items->extents[j++]) {
        const uint64_t value = hb_items_component(items, row, j);
        const size_t strides = value >> projection.stride_bits;
        if (strides > 0) {
            const size_t sum = projection.first_sum[j] + strides - 1;
            kernels->add_cells(cells, projection.sums + sum * projection.cells, projection.cells);
        }
        if (projection.terms) {
            add_positions(&projection, position + (strides << projection.stride_bits),
                          position + value, cells);
        }
    }
}

void hb_project(const hb_projection *projection, const hb_items *items, uint32_t row,
                uint32_t *cells)
{
    memset(cells, 0, projection->cells * sizeof *cells);
    if (items->kind == HB_ITEMS_CODES) {
        project_code(*projection, hb_items_code(items, row), items->bits, cells);
    } else {
        project_vector(*projection, items, row, cells);
    }
}
