/* What a dataset is like, for `data show` and for choosing a first config. Uses no OpenMP. */
#ifndef HB_DATASETS_SUMMARY_H
#define HB_DATASETS_SUMMARY_H

#include "datasets/source.h"

#define HB_SUMMARY_RANK 10

/* All NaN if there were no values. */
typedef struct {
    double least, lower_quartile, median, upper_quartile, most, mean;
} hb_spread;

typedef struct {
    uint32_t duplicates; /* items equal to an earlier one */
    uint32_t empty;      /* sets with no element; codes, vectors and scalars of zeros */
    /* Elements of a set, ones of a code, the sum of a vector, or a scalar's larger part. */
    hb_spread size;

    /* Exact distances from evenly spaced queries, or items if there are none, to the nearest and
     * the HB_SUMMARY_RANK-th item: 1 - Jaccard, bits, or L1. A scalar's are to unequal scalars. */
    uint32_t sampled;
    uint32_t without_neighbour; /* of those: sets that overlap no other, and so count in neither */
    hb_spread nearest, tenth;
    /* Of the sampled sets or codes, those that have a near copy: an item within this distance,
     * which is far less than that of an ordinary neighbour. */
    uint32_t with_near_copy;
    double copy_distance;
} hb_summary;

/* A circuit's summary is empty. Takes about a second at most for a million items. */
bool hb_summarise(const hb_dataset *dataset, hb_summary *summary, hb_error *error);

typedef struct {
    const char *column; /* "-1" or "0", for `label_column`; NULL if neither looks like labels */
    uint32_t labels;
    double agreement; /* the share of sampled rows whose nearest row has the same value there */
} hb_label_hint;

/* For unlabelled vectors that `request` gave: whether the last or first column has few values,
 * which the other columns predict far better than chance. That suggests labels and proves nothing,
 * so tell the user. Reads the file again. */
hb_label_hint hb_suggest_label_column(const hb_format *format, const hb_read_request *request,
                                      const hb_dataset *dataset);

#endif
