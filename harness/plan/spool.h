/* The spool: a file in memory that holds every dataset of a run, which workers inherit. So data is
 * read once, and a file that changes during a run cannot reach a worker. */
#ifndef HB_HARNESS_PLAN_SPOOL_H
#define HB_HARNESS_PLAN_SPOOL_H

#include "datasets/dataset.h"

typedef struct {
    int descriptor;
    size_t offset, size;
} hb_spool_slot;

/* Start from {0}. */
typedef struct {
    int descriptor;
    size_t size;
} hb_spool;

bool hb_spool_add(hb_spool *spool, const hb_dataset *dataset, hb_spool_slot *slot, hb_error *error);
void hb_spool_close(hb_spool *spool);

/* A read-only dataset that must not be given to hb_dataset_free. */
typedef struct {
    hb_dataset dataset;
    void *memory;
    size_t size;
} hb_spooled;

/* Costs nothing until the data is touched. */
bool hb_spool_map(const hb_spool_slot *slot, hb_spooled *view, hb_error *error);
/* Copies into huge pages, so that no timing includes the data's page faults. */
bool hb_spool_load(const hb_spool_slot *slot, hb_spooled *view, hb_error *error);
void hb_spooled_release(hb_spooled *view);

#endif
