#include "algorithms/hamming/covering/draw.h"

#include "hashbench/random.h"

bool hb_covering_draw_open(hb_covering_draw *draw, hb_covering_family family, const hb_build *build)
{
    const uint32_t bits = build->problem->items.bits;
    const uint32_t vectors = (uint32_t)hb_covering_block_masks(family);
    *draw = (hb_covering_draw){
        .family = family,
        .seed = build->seed,
        .vectors = vectors,
        .turns = hb_allocate(build->allocator, bits, sizeof(uint32_t)),
        .decks = hb_allocate(build->allocator, family.partitions, vectors * sizeof(uint32_t)),
    };
    if (!draw->turns || !draw->decks) {
        return false;
    }
    hb_random random = hb_random_stream(build->seed, 0);
    hb_random_permutation(&random, draw->turns, bits);
    for (size_t block = 0; block < family.partitions; block++) {
        hb_random_permutation(&random, draw->decks + block * vectors, vectors);
    }
    return true;
}

void hb_covering_draw_close(hb_covering_draw *draw, hb_allocator *allocator)
{
    hb_release(allocator, draw->turns);
    hb_release(allocator, draw->decks);
}

hb_covering_position hb_covering_draw_position(const hb_covering_draw *draw, uint32_t position)
{
    const hb_covering_family family = draw->family;
    const uint32_t turn = draw->turns[position] / family.partitions;
    hb_random random = hb_random_stream(draw->seed, (uint64_t)position + 1);
    hb_covering_position drawn = {.block = draw->turns[position] % family.partitions,
                                  .copies = family.replication,
                                  .weight = (uint32_t)hb_random_next(&random)};
    const uint32_t *deck = draw->decks + (size_t)drawn.block * draw->vectors;
    for (uint32_t copy = 0; copy < drawn.copies; copy++) {
        drawn.m[copy] =
            1 + (family.is_balanced ? deck[turn % draw->vectors]
                                    : (uint32_t)hb_random_below(&random, draw->vectors));
    }
    return drawn;
}
