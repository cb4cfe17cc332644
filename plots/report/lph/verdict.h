/* The parts of the verdict on LPH. A workload is one dataset and task, at every region_bits. */
#ifndef HB_PLOTS_REPORT_LPH_VERDICT_H
#define HB_PLOTS_REPORT_LPH_VERDICT_H

#include "plots/report/sections.h"

typedef enum { HB_RESULT_UNKNOWN, HB_RESULT_WRONG, HB_RESULT_RIGHT } hb_result;

/* A store's costs as multiples of LSH's. */
typedef struct {
    hb_estimate bytes, time;
} hb_relative_cost;

/* A store on one workload. The arrays go by the workload's tolerances. */
typedef struct {
    const char *name, *algorithm, *label;
    const hb_group **groups; /* NULL where it was not tried */
    hb_result *results;      /* right only if every seed is */

    bool *is_right;
    bool *is_best;     /* right, at its least bytes */
    bool *beats_lsh;   /* right where LSH is wrong */
    bool *breaks_even; /* right, in no more bytes than LSH takes there */
    hb_relative_cost at_equal, at_best;
} hb_contender;

typedef struct {
    const hb_experiment *experiment;
    const char *name, *dataset;
    const char *standard; /* what counts as right */
    bool is_inferred;     /* the standard is a guess from the trials */
    const char *time_metric;
    int *bits; /* the values of region_bits, ascending */
    size_t bit_count;
    hb_contender *stores;
    size_t store_count;
    const hb_contender *lsh;
    const hb_contender *subject; /* LPH, or failing that the nearest thing to it */
} hb_workload_verdict;

/* verdict_workloads.c: those that set another merging store beside LSH, with their results. */
hb_workload_verdict *hb_verdict_gather(const hb_document *document, size_t *count);
/* NULL if the workload lacks it. */
const hb_contender *hb_verdict_store(const hb_workload_verdict *workload, const char *algorithm);

/* verdict_results.c: sets the standard, the time metric and every store's results. */
void hb_verdict_judge(hb_arena *arena, hb_workload_verdict *workload);

/* verdict_costs.c: sets the rest of every contender. */
void hb_verdict_compare(hb_arena *arena, hb_workload_verdict *workload);

size_t hb_verdict_count(const hb_workload_verdict *workload, const bool *marks);
/* The end of the run of marks that starts at `first`. */
size_t hb_verdict_run_end(const hb_workload_verdict *workload, const bool *marks, size_t first);
/* The marked tolerances, such as "13–49, 56"; empty if there are none. */
const char *hb_verdict_window(hb_arena *arena, const hb_workload_verdict *workload,
                              const bool *marks);

/* verdict_advice.c */
typedef enum { HB_NOT_WORTH_IT, HB_WORTH_IT, HB_CANNOT_TELL, HB_ADVICE_KINDS } hb_advice_kind;

typedef struct {
    hb_advice_kind kind;
    const char *sentence;
} hb_advice;

hb_advice hb_verdict_advise(hb_arena *arena, const hb_workload_verdict *workload);
const char *hb_verdict_conclude(hb_arena *arena, const hb_workload_verdict *workloads,
                                size_t count);

/* verdict_charts.c */
void hb_verdict_draw(hb_arena *arena, hb_section *section, const hb_workload_verdict *workloads,
                     size_t count);
/* verdict_geometry.c: the split rates and the regions near zero, for any experiments on stores. */
void hb_verdict_draw_geometry(const hb_document *document, hb_section *section);

#endif
