/* One block: for each timing, rounds in which every trial does one slice, in shuffled order. */
#ifndef HB_HARNESS_ROUNDS_BLOCK_H
#define HB_HARNESS_ROUNDS_BLOCK_H

#include "harness/rounds/workers.h"

/* Runs the block, and adds it to its trials' stored records. `workers` tells of any failure. */
void hb_block_run(hb_workers *workers, const hb_schedule *schedule, const hb_block *block);

#endif
