/* The index of minhash-banded: a table for each band, and what its check needs of each item. */
#ifndef HB_JACCARD_BANDED_INDEX_H
#define HB_JACCARD_BANDED_INDEX_H

#include "algorithms/jaccard/banded/params.h"
#include "algorithms/jaccard/sketch/sketch.h"
#include "algorithms/support/buckets.h"
#include "algorithms/support/jaccard/digests.h"

typedef struct {
    const hb_problem *problem;
    hb_allocator *allocator;
    hb_sketch_family family;
    uint32_t rows, bands;
    hb_buckets tables;

    /* Unless the check is exact, each item leaves a record of `record_values` numbers: its
     * signature or, with no check, a second hash of each band. A table's keys are short enough to
     * collide by accident, and that must not pass for a shared band. */
    hb_banded_check check;
    uint32_t record_values;
    hb_signatures records;
    hb_set_digest *digests; /* by row, where they speed up the exact check; else NULL */

    uint32_t *first_mates; /* in a join with no probing, see hb_buckets_find_mates; else NULL */
} hb_banded_index;

/* Members for the vtable. */
double hb_banded_bytes(const hb_problem *problem, const hb_value *params);
void hb_banded_destroy(void *index);

hb_banded_index *hb_banded_build(const hb_build *build, bool with_mates, hb_error *error);

/* Write a signature's key in each table, and its record, padded with zeros to whole blocks. */
void hb_banded_keys(const hb_banded_index *index, const uint32_t *signature, uint32_t *keys);
void hb_banded_record(const hb_banded_index *index, const uint32_t *signature, uint32_t *record);

#endif
