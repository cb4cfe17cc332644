/* The two receivers of an algorithm's pairs. While it is timed, they are only written down, as far
 * as a fixed amount of room goes. Scoring checks and measures each, which would spoil a timing. */
#ifndef HB_HARNESS_TASKS_DEDUP_SCORING_INTAKE_H
#define HB_HARNESS_TASKS_DEDUP_SCORING_INTAKE_H

#include "harness/tasks/dedup/tally.h"
#include "hashbench/search.h"

typedef struct hb_pair_log hb_pair_log;

/* NULL if memory runs out. */
hb_pair_log *hb_pair_log_open(int threads);
/* Empties the log, and returns its receiver. */
hb_pairs *hb_pair_log_start(hb_pair_log *log);
/* False if the room ran out. The join must then run again to be scored. */
bool hb_pair_log_is_whole(const hb_pair_log *log);
void hb_pair_log_replay(const hb_pair_log *log, hb_pairs *pairs);
/* NULL is ignored. */
void hb_pair_log_close(hb_pair_log *log);

typedef struct hb_pair_scorer hb_pair_scorer;

/* `name` is the algorithm's, for errors. NULL if memory runs out. */
hb_pair_scorer *hb_pair_scorer_open(const hb_pair_tally *tally, const char *name);
hb_pairs *hb_pair_scorer_receiver(hb_pair_scorer *scorer);
/* Fails if some pair broke the contract. */
bool hb_pair_scorer_check(const hb_pair_scorer *scorer, hb_error *error);
/* NULL is ignored. */
void hb_pair_scorer_close(hb_pair_scorer *scorer);

#endif
