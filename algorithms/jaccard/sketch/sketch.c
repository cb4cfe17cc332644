#include "algorithms/jaccard/sketch/sketch.h"

#include "hashbench/random.h"

static const struct {
    void (*prepare)(hb_sketcher *sketcher, uint32_t *spare);
    void (*sketch)(hb_sketcher *sketcher, hb_set set, bool with_second);
} kinds[] = {
    [HB_SKETCH_CLASSIC] = {hb_classic_prepare, hb_classic_sketch},
    [HB_SKETCH_ONE_PERMUTATION] = {hb_one_permutation_prepare, hb_one_permutation_sketch},
    [HB_SKETCH_SUPERMINHASH] = {hb_superminhash_prepare, hb_superminhash_sketch},
};

bool hb_sketcher_open(hb_sketcher *sketcher, hb_sketch_family family, hb_allocator *allocator)
{
    hb_random random = hb_random_stream(family.seed, 0);
    *sketcher = (hb_sketcher){
        .family = family,
        .kernels = hb_set_kernels_now(),
        .blocks = (family.hashes + HB_BLOCK_CELLS - 1) / HB_BLOCK_CELLS,
        .key = hb_random_next(&random),
    };
    const size_t cells = hb_sketcher_cells(sketcher);
    const size_t values =
        (3 + HB_SKETCH_OWN_ARRAYS) * cells + (size_t)(1 + HB_SKETCH_OWN_CHUNKS) * HB_SKETCH_CHUNK;
    sketcher->least = hb_allocate(allocator, values, sizeof(uint32_t));
    if (!sketcher->least) {
        return false;
    }
    sketcher->second = sketcher->least + cells;
    sketcher->multipliers = sketcher->second + cells;
    sketcher->chunk = sketcher->multipliers + cells;
    for (size_t cell = 0; cell < cells; cell++) {
        sketcher->multipliers[cell] = (uint32_t)hb_random_next(&random) | 1;
    }
    kinds[family.kind].prepare(sketcher, sketcher->chunk + HB_SKETCH_CHUNK);
    return true;
}

void hb_sketcher_close(hb_sketcher *sketcher, hb_allocator *allocator)
{
    hb_release(allocator, sketcher->least);
}

void hb_sketch(hb_sketcher *sketcher, hb_set set, bool with_second)
{
    hb_sketcher_reset(sketcher, sketcher->least);
    if (with_second) {
        hb_sketcher_reset(sketcher, sketcher->second);
    }
    if (set.size > 0) {
        kinds[sketcher->family.kind].sketch(sketcher, set, with_second);
    }
}
