/* A workload is one dataset and task at every tolerance that was tried, with all stores that ran
 * it. One store, such as LSH, is the incumbent, and a rival, such as LPH, is judged against it. */
#ifndef HB_ANALYSIS_LPH_WORKLOAD_H
#define HB_ANALYSIS_LPH_WORKLOAD_H

#include "analysis/records/evidence.h"
#include "analysis/winner.h"

typedef enum { HB_RESULT_UNKNOWN, HB_RESULT_WRONG, HB_RESULT_RIGHT } hb_result;

/* What a trial must achieve to be right. */
typedef enum {
    HB_STANDARD_IDENTITIES, /* no product fails, and no two roots merge */
    HB_STANDARD_CLASSES,    /* each number has one representative, which no other shares */
    HB_STANDARD_PLATEAU,    /* inferred: the count of stored values is the workload's `plateau` */
    HB_STANDARD_NO_MERGES,  /* inferred, for want of a plateau: only equal values merge */
    HB_STANDARD_MATRIX,     /* accurate to rounding, in as few records as any that is */
    HB_STANDARD_ROUND_TRIP, /* the same on the way out, and the way back ends in the identity */
    HB_STANDARD_STATE,      /* accurate to a double's rounding, in as few nodes as any that is */
} hb_standard;

/* A store's costs as multiples of the incumbent's. */
typedef struct {
    hb_estimate bytes, time;
} hb_relative_cost;

/* A store on one workload. The arrays go by the workload's tolerances. */
typedef struct {
    const char *name;
    const hb_setting *first;     /* for its algorithm, label, role and title */
    const hb_setting **settings; /* NULL where it was not tried */
    hb_result *results;          /* right only if every seed is */

    bool *is_right;
    bool *is_best;     /* right, at its least bytes */
    bool *breaks_even; /* right, in no more bytes than the incumbent takes there */
    hb_relative_cost at_equal, at_best;
} hb_store_verdict;

/* Growth is chaotic in region_bits, so nothing is concluded from fewer. */
enum { HB_LEAST_TOLERANCES = 3 };

typedef enum {
    HB_NOT_WORTH_IT,
    HB_WORTH_IT,
    HB_NO_DIFFERENCE,
    HB_CANNOT_TELL,
    HB_ADVICE_KINDS
} hb_advice_kind;

typedef enum {
    HB_GROUND_FEW_TOLERANCES,
    HB_GROUND_FEW_JUDGED,
    HB_GROUND_ONE_SEED, /* of random data */
    HB_GROUND_NEITHER_RIGHT,
    HB_GROUND_INCUMBENT_RIGHT_ONCE,
    HB_GROUND_RIVAL_RIGHT_ONCE, /* and the incumbent never */
    HB_GROUND_ONLY_RIVAL_RIGHT,
    HB_GROUND_ONLY_INCUMBENT_RIGHT,
    HB_GROUND_COSTS,
} hb_advice_ground;

/* Whether the rival is worth it. */
typedef struct {
    hb_advice_kind kind;
    hb_advice_ground ground;
    size_t judged;                       /* the tolerances at which both have a result */
    const hb_store_verdict *alternative; /* a store that is right where neither is, or NULL */
    const hb_store_verdict *leaner;      /* a variant that is as right in fewer bytes, or NULL */
} hb_advice;

typedef struct {
    const hb_experiment *experiment;
    const char *name, *dataset;
    bool is_double;
    double epsilon;
    int *bits; /* the values of region_bits, ascending */
    size_t bit_count;
    hb_store_verdict *stores;
    size_t store_count;
    const hb_store_verdict *incumbent;
    const hb_store_verdict *rival; /* the declared one, or failing that the nearest thing to it */

    hb_standard standard;
    double plateau;
    bool lacks_reference; /* some result could not be checked against the true one */
    const char *time_metric;
    hb_timed_pairs timed; /* behind the stores' costs */
    hb_advice advice;
} hb_workload_verdict;

/* The workloads that have both an incumbent and a rival, not yet judged. */
hb_workload_verdict *hb_workloads_gather(const hb_evidence *evidence, size_t *count);

#endif
