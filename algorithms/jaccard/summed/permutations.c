#include "algorithms/jaccard/summed/permutations.h"

#include "algorithms/support/jaccard/bands.h"
#include "hashbench/random.h"

/* The random streams below this one make the permutations of the elements. */
enum { FIRST_TABLE_STREAM = HB_MAX_HASHES };

hb_permutations hb_permutations_plan(uint32_t universe, uint32_t hashes, uint32_t buckets,
                                     uint32_t table_count)
{
    const bool is_wide = universe > UINT16_MAX;
    const uint32_t bytes = hashes * (is_wide ? 4 : 2);
    return (hb_permutations){
        .universe = universe,
        .hashes = hashes,
        .buckets = buckets,
        .table_count = table_count,
        .sum_range = universe > buckets ? universe : buckets,
        .of_element = {NULL, (bytes + HB_BLOCK_BYTES - 1) / HB_BLOCK_BYTES, is_wide},
    };
}

double hb_permutations_bytes(const hb_permutations *permutations)
{
    return (double)permutations->universe * permutations->of_element.blocks * HB_BLOCK_BYTES +
           (double)permutations->table_count * permutations->sum_range * sizeof(uint32_t);
}

static uint32_t lanes_per_block(const hb_permutations *permutations)
{
    return permutations->of_element.is_wide ? HB_BLOCK_LANES : 2 * HB_BLOCK_LANES;
}

/* A shuffle is quicker in an array of its own, so the permutations of one block of the signature
 * are drawn one after another in `drawn`, and then interleaved. The padding is zero. */
static void draw_block(const hb_permutations *permutations, uint64_t seed, uint32_t block,
                       uint32_t *drawn)
{
    const uint32_t universe = permutations->universe;
    const bool is_wide = permutations->of_element.is_wide;
    const uint32_t lanes = lanes_per_block(permutations);
    const uint32_t left = permutations->hashes - block * lanes;
    const uint32_t used = left < lanes ? left : lanes;
#pragma omp for
    for (uint32_t lane = 0; lane < used; lane++) {
        hb_random random = hb_random_stream(seed, block * lanes + lane);
        hb_random_permutation(&random, drawn + (size_t)lane * universe, universe);
    }
#pragma omp for
    for (uint32_t element = 0; element < universe; element++) {
        void *values =
            hb_signatures_row(&permutations->of_element, element) + (size_t)block * HB_BLOCK_BYTES;
        memset(values, 0, HB_BLOCK_BYTES);
        for (size_t lane = 0; lane < used && is_wide; lane++) {
            ((uint32_t *)values)[lane] = drawn[lane * universe + element];
        }
        for (size_t lane = 0; lane < used && !is_wide; lane++) {
            ((uint16_t *)values)[lane] = (uint16_t)drawn[lane * universe + element];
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

bool hb_permutations_draw(hb_permutations *permutations, const hb_build *build)
{
    hb_allocator *allocator = build->allocator;
    const size_t blocks = permutations->of_element.blocks;
    permutations->kernels = hb_set_kernels_select();
    permutations->of_element.values =
        hb_allocate(allocator, permutations->universe, blocks * HB_BLOCK_BYTES);
    permutations->bucket_of_sum = hb_allocate(allocator, permutations->table_count,
                                              permutations->sum_range * sizeof(uint32_t));
    uint32_t *drawn = hb_allocate(allocator, permutations->universe,
                                  lanes_per_block(permutations) * sizeof *drawn);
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

void hb_permutations_free(hb_permutations *permutations, hb_allocator *allocator)
{
    hb_release(allocator, permutations->of_element.values);
    hb_release(allocator, permutations->bucket_of_sum);
}
