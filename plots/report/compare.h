/* What changed between two runs. Trials match if their ids are equal. */
#ifndef HB_PLOTS_REPORT_COMPARE_H
#define HB_PLOTS_REPORT_COMPARE_H

#include <cjson/cJSON.h>

#include "hashbench/error.h"

typedef struct {
    const char *name;
    const cJSON *records;
} hb_run_records;

typedef struct {
    hb_run_records before, after;
    double threshold;        /* the least change in time or memory that counts, such as 0.1 */
    double recall_threshold; /* the same for recall and error rate, as a difference */
    bool show_all;           /* the figures that did not change too */
    FILE *out;
    size_t *regressions; /* receives their number */
} hb_comparison;

/* Prints the changes and a conclusion. No matching trial at all is an input error. */
bool hb_compare(const hb_comparison *comparison, hb_error *error);

#endif
