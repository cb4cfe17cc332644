/* The times of a search: in a batch, one query at a time, and by phase. */
#ifndef HB_TASKS_SEARCH_PROFILE_H
#define HB_TASKS_SEARCH_PROFILE_H

#include "harness/tasks/search/session.h"

/* Records `query_seconds` and `cursor_bytes`, and leaves the answers of a whole pass. */
bool hb_profile_batch(hb_search_trial *trial, hb_error *error);
/* Records `single_query_seconds`, the latency percentiles and the phases of `query_seconds`. All
 * come from samples of the queries whose cost is bounded. */
bool hb_profile_details(hb_search_trial *trial, hb_error *error);
/* Records as `metric` the share of the timing `whole` that a phase had in a run of `seconds`. */
void hb_outcome_phase(hb_outcome *outcome, const char *metric, const char *whole,
                      const hb_phases *phases, hb_phase phase, double seconds);

#endif
