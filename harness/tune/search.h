/* One algorithm's search, and the confirmation of its choice. */
#ifndef HB_TUNE_SEARCH_H
#define HB_TUNE_SEARCH_H

#include "harness/tune/results.h"
#include "harness/tune/scenario.h"

/* Searches the entry's grid on half of the queries, and confirms its choice on the other half with
 * new seeds. Figures of `result` that it does not learn stay as they are. */
bool hb_tune_algorithm(hb_scenario *scenario, const hb_entry *entry, hb_tuned *result,
                       hb_error *error);

#endif
