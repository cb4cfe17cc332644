/* All keys of an item at once (Pham and Pagh, arXiv 1602.02620).
 *
 * Each position has a random weight, and a key is the total weight of the set bits under a mask.
 * Every set bit i adds its weight to cell m(i). A Walsh-Hadamard transform then leaves in cell v
 * the weights of even parity with v, less those of odd parity. Cell 0 holds them all, so the
 * difference of the two cells is twice the key. For d positions and L tables this takes
 * d + L log L steps, and not d * L. */
#ifndef HB_HAMMING_COVERING_TRANSFORM_H
#define HB_HAMMING_COVERING_TRANSFORM_H

#include "algorithms/hamming/covering/draw.h"
#include "algorithms/support/hamming/distances.h"
#include "algorithms/support/hamming/projection.h"

/* The projection that adds the weights to their cells. An estimate of its bytes needs no draw. */
hb_projection_plan hb_covering_transform_plan(hb_covering_family family,
                                              const hb_covering_draw *draw);

/* Writes `transform->cells` cells: `block_cells` for each block, one block after another. */
static inline void hb_covering_transform(const hb_projection *transform, uint32_t block_cells,
                                         const hb_items *items, uint32_t row, uint32_t *cells)
{
    hb_project(transform, items, row, cells);
    hb_hamming_kernels_now()->walsh_hadamard(cells, transform->cells, block_cells);
}

/* The key under the mask that a cell stands for, times a constant. */
static inline uint32_t hb_covering_key(const uint32_t *cells, uint32_t block_cells, uint32_t cell)
{
    return cells[cell & ~(block_cells - 1)] - cells[cell];
}

#endif
