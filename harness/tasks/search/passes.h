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
/* Asks every query on this thread, each when the one before has its answer. It spoils them too. */
bool hb_passes_ask_singly(hb_passes *passes, hb_error *error);
/* From now on "every query" means those of one part, as hb_queries_take_part takes it. */
bool hb_passes_choose(hb_passes *passes, uint32_t part, uint32_t parts, hb_error *error);
uint32_t hb_passes_count(const hb_passes *passes);
/* The most parts whose batches are still as efficient as those of a whole pass. */
uint32_t hb_passes_most_parts(const hb_passes *passes);
/* Asks other queries for a moment, on one cursor or all, and drops their answers. The caches are
 * then as a long stream of queries leaves them: warm, but not with what the next pass will read. */
bool hb_passes_distract(hb_passes *passes, bool on_all_threads, hb_error *error);
hb_answer hb_passes_answer(const hb_passes *passes, uint32_t query);
/* NULL is ignored. */
void hb_passes_close(hb_passes *passes);

#endif
