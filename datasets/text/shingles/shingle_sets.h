/* Turns cleaned documents into the sets of a dataset. */
#ifndef HB_DATASETS_TEXT_SHINGLES_SHINGLE_SETS_H
#define HB_DATASETS_TEXT_SHINGLES_SHINGLE_SETS_H

#include "datasets/text/batch.h"
#include "datasets/text/shingles/shingles.h"

/* Shingles are numbered from 0 in the order of their first occurrence. The batches' text is freed
 * as soon as it has served. */
bool hb_store_shingle_sets(hb_batches batches, hb_shingling shingling, size_t threads,
                           hb_dataset *dataset, hb_error *error);

#endif
