/* Selecting settings by the conditions of a plot or a claim. */
#ifndef HB_ANALYSIS_RECORDS_WHERE_H
#define HB_ANALYSIS_RECORDS_WHERE_H

#include "analysis/records/evidence.h"

/* The values that pass `at_least`, `at_most`, `above` and `below`. */
typedef struct {
    double low, high;
    bool low_open, high_open;
} hb_bounds;

hb_bounds hb_bounds_read(const cJSON *object);
bool hb_bounds_exist(hb_bounds bounds);
bool hb_bounds_hold(hb_bounds bounds, double value);

bool hb_where_matches(const hb_setting *setting, const cJSON *where);
/* Selects from `home`, or from the experiments that the conditions name. */
hb_selection hb_where_select(const hb_evidence *evidence, const hb_experiment *home,
                             const cJSON *where);
/* The same, and also the settings with unfinished trials that fail only conditions on metrics: had
 * those trials finished, they might have passed. The conditions of `changes`, which may be NULL,
 * replace those of `where` on the same fields. */
hb_selection hb_where_select_possible(const hb_evidence *evidence, const hb_experiment *home,
                                      const cJSON *where, const cJSON *changes);

#endif
