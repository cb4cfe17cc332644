/* Divides codes into cells by k-majority clustering, which is k-means for bits: each code joins its
 * nearest centre, and each centre then takes its members' majority in every bit. */
#ifndef HB_HAMMING_VORONOI_CELLS_H
#define HB_HAMMING_VORONOI_CELLS_H

#include "algorithms/hamming/voronoi/code_tiles.h"
#include "hashbench/algorithm.h"

typedef struct {
    hb_code_tiles centres; /* the last tile is filled up with copies of the last centre */
    uint32_t *starts;      /* by cell, and one more: where its members start in `rows` */
    uint32_t *rows;        /* cell by cell, and ascending within each */
} hb_cells;

/* Makes at most `count` cells, none of them empty. Close them, after a failure too. */
bool hb_cells_learn(hb_cells *cells, const hb_build *build, uint32_t count, uint32_t rounds);
void hb_cells_close(hb_cells *cells, hb_allocator *allocator);

#endif
