#include "algorithms/jaccard/summed/permutations.h"

#include "algorithms/support/jaccard/bands.h"

/* The random streams below this one make the permutations of the elements. */
enum { FIRST_TABLE_STREAM = HB_MAX_HASHES };
enum { TABLED_CELLS = HB_BLOCK_BYTES / sizeof(uint16_t), SCRAMBLED_AT_ONCE = 1024 };

hb_permutations hb_permutations_plan(uint32_t universe, uint32_t hashes, uint32_t buckets,
                                     uint32_t table_count)
{
    const bool are_computed = universe > UINT16_MAX;
    const uint32_t cells = are_computed ? HB_BLOCK_CELLS : TABLED_CELLS;
    const hb_signatures layout = {NULL, (hashes + cells - 1) / cells, .is_wide = are_computed};
    return (hb_permutations){
        .universe = universe,
        .hashes = hashes,
        .buckets = buckets,
        .table_count = table_count,
        .sum_range = universe > buckets ? universe : buckets,
        .are_computed = are_computed,
        .layout = layout,
        .of_element = layout,
    };
}

double hb_permutations_bytes(const hb_permutations *permutations)
{
    const double signature_bytes = (double)permutations->layout.blocks * HB_BLOCK_BYTES;
    if (permutations->are_computed) {
        return signature_bytes;
    }
    return permutations->universe * signature_bytes +
           (double)permutations->table_count * permutations->sum_range * sizeof(uint32_t);
}

/* A shuffle is quicker in an array of its own, so the permutations of one block of the signature
 * are drawn one after another in `drawn`, and then interleaved. The padding is zero. */
static void draw_block(const hb_permutations *permutations, uint64_t seed, uint32_t block,
                       uint32_t *drawn)
{
    const uint32_t universe = permutations->universe;
    const uint32_t cells = TABLED_CELLS;
    const uint32_t used = hb_least(permutations->hashes - block * cells, cells);
#pragma omp for
    for (uint32_t cell = 0; cell < used; cell++) {
        hb_random random = hb_random_stream(seed, block * cells + cell);
        hb_random_permutation(&random, drawn + (size_t)cell * universe, universe);
    }
#pragma omp for
    for (uint32_t element = 0; element < universe; element++) {
        void *values =
            hb_signatures_row(&permutations->of_element, element) + (size_t)block * HB_BLOCK_BYTES;
        memset(values, 0, HB_BLOCK_BYTES);
        for (size_t cell = 0; cell < used; cell++) {
            ((uint16_t *)values)[cell] = (uint16_t)drawn[cell * universe + element];
        }
    }
}

static void draw_buckets(const hb_permutations *permutations, uint64_t seed, uint32_t table)
{
    const uint32_t sum_range = permutations->sum_range, buckets = permutations->buckets;
    uint32_t *bucket_of_sum = permutations->bucket_of_sum + (size_t)table * sum_range;
    hb_random random = hb_random_stream(seed, FIRST_TABLE_STREAM + table);
    hb_random_permutation(&random, bucket_of_sum, sum_range);
    for (uint32_t sum = 0; sum < sum_range; sum++) {
        bucket_of_sum[sum] %= buckets;
    }
}

static bool draw_tables(hb_permutations *permutations, const hb_build *build)
{
    hb_allocator *allocator = build->allocator;
    const size_t blocks = permutations->of_element.blocks;
    permutations->of_element.values =
        hb_allocate(allocator, permutations->universe, blocks * HB_BLOCK_BYTES);
    permutations->bucket_of_sum = hb_allocate(allocator, permutations->table_count,
                                              permutations->sum_range * sizeof(uint32_t));
    uint32_t *drawn = hb_allocate(allocator, permutations->universe, TABLED_CELLS * sizeof *drawn);
    const bool has_room = permutations->of_element.values && permutations->bucket_of_sum && drawn;
    if (has_room) {
#pragma omp parallel num_threads(build->threads)
        {
            for (uint32_t block = 0; block < blocks; block++) {
                draw_block(permutations, build->seed, block, drawn);
            }
#pragma omp for
            for (uint32_t table = 0; table < permutations->table_count; table++) {
                draw_buckets(permutations, build->seed, table);
            }
        }
    }
    hb_release(allocator, drawn);
    return has_room;
}

static bool draw_multipliers(hb_permutations *permutations, const hb_build *build)
{
    hb_random random = hb_random_stream(build->seed, 0);
    permutations->key = hb_random_next(&random);
    permutations->multipliers =
        hb_allocate_zeroed(build->allocator, permutations->layout.blocks, HB_BLOCK_BYTES);
    for (uint32_t place = 0; permutations->multipliers && place < permutations->hashes; place++) {
        permutations->multipliers[place] = (uint32_t)hb_random_next(&random) | 1;
    }
    return permutations->multipliers != NULL;
}

bool hb_permutations_draw(hb_permutations *permutations, const hb_build *build)
{
    permutations->kernels = hb_set_kernels_now();
    return permutations->are_computed ? draw_multipliers(permutations, build)
                                      : draw_tables(permutations, build);
}

/* A computed permutation scrambles an element, and multiplies it by an odd number modulo 2^32. */
void hb_permutations_least(const hb_permutations *permutations, hb_set set, void *signature)
{
    const hb_set_kernels *kernels = permutations->kernels;
    if (!permutations->are_computed) {
        kernels->least_of_rows(&permutations->of_element, set.elements, set.size, signature);
        return;
    }
    const size_t blocks = permutations->layout.blocks;
    memset(signature, 0xff, blocks * HB_BLOCK_BYTES);
    for (size_t first = 0; first < set.size; first += SCRAMBLED_AT_ONCE) {
        const size_t count = hb_least(set.size - first, SCRAMBLED_AT_ONCE);
        uint32_t scrambled[SCRAMBLED_AT_ONCE];
        kernels->scramble(set.elements + first, count, permutations->key, scrambled);
        kernels->least_products(scrambled, count, permutations->multipliers, blocks, signature);
    }
}

void hb_permutations_buckets(const hb_permutations *permutations, uint32_t table,
                             const uint32_t *sums, size_t count, uint32_t *buckets)
{
    const hb_permutations local = *permutations;
    if (!local.are_computed) {
        for (size_t i = 0; i < count; i++) {
            buckets[i] = hb_permutations_bucket(&local, table, sums[i]);
        }
        return;
    }
    local.kernels->scramble(sums, count, hb_permutations_table_key(&local, table), buckets);
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        buckets[i] = (uint32_t)((uint64_t)buckets[i] * local.buckets >> 32);
    }
}

void hb_permutations_free(hb_permutations *permutations, hb_allocator *allocator)
{
    hb_release(allocator, permutations->of_element.values);
    hb_release(allocator, permutations->bucket_of_sum);
    hb_release(allocator, permutations->multipliers);
}
