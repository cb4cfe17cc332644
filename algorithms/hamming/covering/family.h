/* The arithmetic of covering families: their size and their recall. */
#ifndef HB_HAMMING_COVERING_FAMILY_H
#define HB_HAMMING_COVERING_FAMILY_H

#include "hashbench/algorithm.h"

enum { HB_MOST_REPLICATION = 8 };

typedef struct {
    uint32_t partitions;
    uint32_t block_radius; /* what each partition covers */
    uint32_t replication;
    bool is_balanced; /* no vector is drawn again before all have been */
} hb_covering_family;

/* The length of the vectors m(i). */
double hb_covering_vector_bits(hb_covering_family family);
/* The masks of one block, and of all. They are doubles, since a config can ask for any number. */
double hb_covering_block_masks(hb_covering_family family);
double hb_covering_tables(hb_covering_family family);
/* The largest radius with no false negative. */
uint64_t hb_covering_reach(hb_covering_family family);
/* The chance that a pair at this distance, among items of `bits`, meets in some table. */
double hb_covering_recall(hb_covering_family family, uint32_t bits, uint32_t distance);

#endif
