/* Sorts a query's neighbours, and the items that tie with the last, into runs of copies. */
#ifndef HB_HARNESS_TASKS_SEARCH_SCORING_TIES_H
#define HB_HARNESS_TASKS_SEARCH_SCORING_TIES_H

#include "harness/tasks/search/scoring/brute_force.h"

/* Appends the query's hb_truth_run, and marks `runs` as failed if memory runs out. */
void hb_ties_append_runs(hb_buffer *runs, const hb_items *items, const hb_neighbour *neighbours,
                         uint32_t count, const hb_ties *ties);

#endif
