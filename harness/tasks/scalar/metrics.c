#include "harness/tasks/scalar/metrics.h"

const hb_metric hb_scalar_store_metrics[] = {
    {"stored", "scalars stored", NULL, HB_BETTER_NEITHER,
     "The scalars that the store holds at the end, zero and the preloads included."},
    {"max_error", "largest error", NULL, HB_BETTER_LOWER,
     "The largest distance from an input to its representative."},
    {"failures", "failures", NULL, HB_BETTER_LOWER,
     "Products that are not the root that they should be. In a generated stream: inputs that got "
     "another representative than their number has, or that of another number."},
    {0},
};

void hb_outcome_store(hb_outcome *outcome, const hb_job *job, const hb_scalar_store *store)
{
    hb_outcome_metric(outcome, "index_bytes", (double)atomic_load(&job->allocator->bytes));
    hb_outcome_counters(outcome, store->algorithm, store->handle);
}
