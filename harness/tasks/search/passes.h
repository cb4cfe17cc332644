/* Puts queries to an index, and keeps the answers of the last whole pass. */
#ifndef HB_TASKS_SEARCH_PASSES_H
#define HB_TASKS_SEARCH_PASSES_H

#include "harness/tasks/search/queries.h"
#include "harness/tasks/task.h"

typedef struct hb_passes hb_passes;

/* Opens a cursor for each of the job's threads. */
hb_passes *hb_passes_open(const hb_job *job, const void *index, const hb_value *params,
                          const hb_queries *queries, hb_allocator *allocator, hb_error *error);
/* Asks every query, in batches spread over the threads. Fails unless each is answered once, with
 * no more items than were asked for. */
bool hb_passes_ask_all(hb_passes *passes, hb_error *error);
/* The same for one batch on this thread. It spoils the answers of the last whole pass. */
bool hb_passes_ask(hb_passes *passes, uint32_t first, uint32_t count, hb_phases *phases,
                   hb_error *error);
hb_answer hb_passes_answer(const hb_passes *passes, uint32_t query);
/* NULL is ignored. */
void hb_passes_close(hb_passes *passes);

/* Records the latency percentiles, and splits `query_seconds` into its phases. Both come from a
 * sample of the queries whose cost is bounded. */
bool hb_passes_profile(hb_passes *passes, const hb_job *job, uint32_t query_count,
                       hb_outcome *outcome, hb_error *error);
/* Records as `name` the part of the metric `whole` that a phase took in a run of `seconds`. */
void hb_outcome_phase(hb_outcome *outcome, const char *name, const char *whole,
                      const hb_phases *phases, hb_phase phase, double seconds);

#endif
