/* The random choices of a covering family: each position's block, and its vectors m(i). */
#ifndef HB_HAMMING_COVERING_DRAW_H
#define HB_HAMMING_COVERING_DRAW_H

#include "algorithms/hamming/covering/family.h"

typedef struct {
    hb_covering_family family;
    uint64_t seed;
    uint32_t vectors; /* how many non-zero ones there are */
    uint32_t *turns;  /* the order in which the positions are dealt to the blocks */
    uint32_t *decks;  /* for each block, the order in which a balanced draw takes the vectors */
} hb_covering_draw;

typedef struct {
    uint32_t block;
    uint32_t copies; /* the family's replication */
    uint32_t m[HB_MOST_REPLICATION];
    uint32_t weight; /* what the position adds to a key from the transform, where it is set */
} hb_covering_position;

/* False if memory runs out. Close the draw in either case. */
bool hb_covering_draw_open(hb_covering_draw *draw, hb_covering_family family,
                           const hb_build *build);
void hb_covering_draw_close(hb_covering_draw *draw, hb_allocator *allocator);

/* The same each time, and from any thread. */
hb_covering_position hb_covering_draw_position(const hb_covering_draw *draw, uint32_t position);

#endif
