/* What timings of identical work say about a machine. */
#ifndef HB_ANALYSIS_TIMING_CALIBRATION_H
#define HB_ANALYSIS_TIMING_CALIBRATION_H

#include "analysis/timing/timings.h"

/* Differences are shares: 0.03 is 3%. */
typedef struct {
    size_t runs, copies;
    double spread;       /* from the fastest copy to the slowest, in the worst run */
    double resolved;     /* the least difference between two copies that a typical interval shows */
    size_t pairs;        /* of copies, that were compared */
    size_t false_alarms; /* those of the pairs that were called different */
    double unlike_resolved; /* the same as `resolved`, between a copy and the other work */
    double unlike_spread;   /* of that ratio, from run to run; NaN after one run */
    double drift;           /* from one copy's fastest block to its slowest, in all the runs */
    double cpu_share;
} hb_calibration;

/* `runs` has a list of records for each: copies of one setting, and last one that does other work,
 * all with one seed. */
hb_calibration hb_calibrate(hb_arena *arena, const cJSON *runs);

#endif
