/* Receives an algorithm's pairs. While it is timed, they are only written down, as far
 * as a fixed amount of room goes. Scoring checks and measures each, which would spoil a timing. */
#ifndef HB_HARNESS_TASKS_DEDUP_SCORING_INTAKE_H
#define HB_HARNESS_TASKS_DEDUP_SCORING_INTAKE_H

#include "harness/tasks/dedup/joining.h"
#include "harness/tasks/dedup/tally.h"

typedef struct hb_pair_log hb_pair_log;

/* NULL if memory runs out. */
hb_pair_log *hb_pair_log_open(int threads);
/* Empties the log, and returns its receiver. */
hb_pairs *hb_pair_log_start(hb_pair_log *log);
/* Adds the very pairs that were timed to the tally. If they were too many to keep, the join runs
 * again. Fails if some pair breaks the contract. */
bool hb_pair_log_score(const hb_pair_log *log, const hb_join_order *order, hb_pair_tally *tally,
                       hb_error *error);
/* NULL is ignored. */
void hb_pair_log_close(hb_pair_log *log);

#endif
