/* The cache of ground truth: a task's bytes, followed by their digest. */
#ifndef HB_HARNESS_STORE_TRUTH_H
#define HB_HARNESS_STORE_TRUTH_H

#include "datasets/dataset.h"

bool hb_truth_write(const char *path, hb_buffer *truth, hb_error *error);
/* Refuses a damaged file. */
bool hb_truth_read(const char *path, hb_buffer *truth, hb_error *error);

#endif
