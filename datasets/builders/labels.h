/* Builds the labels of a dataset, row by row. */
#ifndef HB_DATASETS_BUILDERS_LABELS_H
#define HB_DATASETS_BUILDERS_LABELS_H

#include "datasets/builders/vocabulary.h"

/* Start from {0}. */
typedef struct {
    hb_vocabulary names;
    hb_buffer ids[HB_SIDE_COUNT]; /* uint32_t, by row */
} hb_labels;

bool hb_labels_add(hb_labels *labels, hb_side side, const char *name, hb_error *error);
/* Ranks the labels, and moves them into the dataset. */
bool hb_labels_store(hb_labels *labels, const hb_reading *reading, hb_name_order order);
/* After that: notes a query whose label no item has. */
void hb_labels_note_unknown(const hb_reading *reading);
void hb_labels_free(hb_labels *labels);

#endif
