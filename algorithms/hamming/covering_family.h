/* The arithmetic of covering families: their size, their recall, and the choice among them. */
#ifndef HB_HAMMING_COVERING_FAMILY_H
#define HB_HAMMING_COVERING_FAMILY_H

#include "hashbench/algorithm.h"

typedef struct {
    uint32_t partitions;
    uint32_t block_radius; /* what each partition covers */
    uint32_t replication;
    bool is_balanced; /* no vector is drawn again before all have been */
} hb_covering_family;

/* The length of the vectors m(i). */
double hb_covering_vector_bits(hb_covering_family family);
/* Finite, however impossible. */
double hb_covering_tables(hb_covering_family family);
/* The largest radius with no false negative. */
uint64_t hb_covering_reach(hb_covering_family family);
/* The chance that a pair at this distance, among items of `bits`, meets in some table. */
double hb_covering_recall(hb_covering_family family, uint32_t bits, uint32_t distance);

/* The cheapest family for these items that finds a pair at `distance` with probability `recall`,
 * which may be 1. It has the replication and draw of `wanted`, and its partitions unless 0. */
hb_covering_family hb_covering_choose(hb_covering_family wanted, const hb_items *items,
                                      uint32_t distance, double recall);

#endif
