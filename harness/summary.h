/* What a dataset is like, for `data show` and for choosing a first config. Uses no OpenMP. */
#ifndef HB_HARNESS_SUMMARY_H
#define HB_HARNESS_SUMMARY_H

#include "datasets/source.h"
#include "harness/measures/measure.h"

enum { HB_SUMMARY_RANK = 10, HB_MOST_SAMPLED = 200 };

/* All NaN if there were no values. */
typedef struct {
    double least, lower_quartile, median, upper_quartile, most, mean;
} hb_spread;

/* The exact distances from one query to the nearest and the HB_SUMMARY_RANK-th item. They are
 * infinite if it has fewer neighbours. */
typedef struct {
    uint32_t query, nearest_row;
    double nearest, tenth;
} hb_sampled_query;

typedef struct {
    const hb_measure *measure; /* by which sizes and distances were taken, for scalars too */
    uint32_t duplicates;       /* items equal to an earlier one */
    uint32_t empty;            /* items of size 0 */
    hb_spread size;

    /* Evenly spaced queries, or items if there are none. */
    hb_sampled_query sample[HB_MOST_SAMPLED];
    uint32_t sampled;
    uint32_t without_neighbour; /* of those, such as sets that overlap no other */
    hb_spread nearest, tenth;   /* of the finite ones */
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
