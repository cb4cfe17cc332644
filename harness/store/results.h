/* All that a result folder holds, in the form from which conclusions are drawn. */
#ifndef HB_HARNESS_STORE_RESULTS_H
#define HB_HARNESS_STORE_RESULTS_H

#include "base/json.h"

typedef struct {
    cJSON *records;     /* every stored trial, in the order in which they were planned */
    cJSON *experiments; /* every record belongs to at least one */
    cJSON *glossary;    /* the labels and units of metrics, and what algorithms declare */
    int lock;
} hb_results;

/* Holds the folder's lock until the results are closed. Close them whatever the outcome. */
bool hb_results_open(hb_results *results, const char *folder, hb_error *error);
void hb_results_close(hb_results *results);

#endif
