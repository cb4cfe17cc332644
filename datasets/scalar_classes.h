/* What a scalar generator knows beyond its values: which are one number but for noise. It is the
 * dataset's HB_PART_EXTRA. */
#ifndef HB_DATASETS_SCALAR_CLASSES_H
#define HB_DATASETS_SCALAR_CLASSES_H

#include "datasets/dataset.h"

typedef struct {
    double pair_distance; /* not 0 if every class is two values this far apart on one axis */
    uint32_t class_count;
    uint32_t keep;       /* not 0 if the stream is meant for a store that keeps only so many */
    uint32_t class_of[]; /* by row */
} hb_scalar_classes;

/* NULL for scalars from a file. */
static inline const hb_scalar_classes *hb_dataset_classes(const hb_dataset *dataset)
{
    const hb_buffer *extra = &dataset->parts[HB_PART_EXTRA];
    return extra->size ? (const hb_scalar_classes *)extra->data : NULL;
}

/* The roots of unity come by n from 1, and within each n by k from 0. */
static inline uint32_t hb_root_row(uint32_t n, uint32_t k)
{
    return n * (n - 1) / 2 + k;
}

#endif
