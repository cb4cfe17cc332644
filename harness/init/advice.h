/* The parts of a first config that follow from the data. Each adviser adds the task, the
 * algorithms, the seeds and the timing, and aims at a run of well under a minute. */
#ifndef HB_INIT_ADVICE_H
#define HB_INIT_ADVICE_H

#include "base/json.h"
#include "datasets/summary.h"

typedef struct {
    const hb_dataset *dataset;
    hb_summary summary;
    cJSON *config;        /* has its "dataset" */
    bool has_label_pairs; /* the labels came as pairs of duplicates */
    double near_pairs;    /* set by hb_draft_find_copies: about how many a join will report */
} hb_draft;

/* Whether removing duplicates is the question: the items have near copies among themselves. */
bool hb_draft_find_copies(hb_draft *draft, bool *has_copies, hb_error *error);
/* Whether they are documents of many words, as the published pipelines expect. */
bool hb_draft_is_prose(const hb_draft *draft);
bool hb_advise_duplicates(hb_draft *draft, hb_error *error);

bool hb_advise_sets(hb_draft *draft, hb_error *error);
bool hb_advise_rows(hb_draft *draft, hb_error *error); /* codes and vectors */
bool hb_advise_scalars(hb_draft *draft, hb_error *error);
bool hb_advise_circuit(hb_draft *draft, hb_error *error);
/* Follows one of the above. */
void hb_advise_libraries(hb_draft *draft);

/* Returns the new task. */
cJSON *hb_draft_task(hb_draft *draft, const char *type);
/* Returns the new entry's "params", if it is to have any. */
cJSON *hb_draft_algorithm(hb_draft *draft, const char *name, bool has_params);
/* Adds the numbers as a sweep, or alone if there is one. */
void hb_draft_values(cJSON *object, const char *key, const double *values, size_t count);
/* Tells the user of a choice that was made for them, and adds it to the description. */
HB_PRINTF(2, 3) void hb_draft_explain(hb_draft *draft, const char *format, ...);

/* The rough cost of running everything once. */
typedef struct {
    double trials, seconds;
} hb_effort;

/* Sets as many blocks of timing and, for randomised algorithms, seeds as there is time for. */
void hb_draft_timing(hb_draft *draft, hb_effort effort, bool is_randomised);

/* A search for each query's nearest items, or their vote if there are labels. Returns its k. */
uint32_t hb_draft_nearest(hb_draft *draft);
/* Asks as many queries as a slow setting answers in a moment, and returns their number. */
double hb_draft_queries(hb_draft *draft, double seconds_each);

#endif
