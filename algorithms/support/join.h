/* The frame of a self-join: the items are put to their own index as queries, on all threads. */
#ifndef HB_SUPPORT_JOIN_H
#define HB_SUPPORT_JOIN_H

#include "hashbench/algorithm.h"

/* As the vtable's methods of these names, except that `search` must give each pair to only one of
 * its two items, and cannot fail. Its batches have no `own_rows`. */
typedef struct {
    void *(*open_cursor)(const void *index, const hb_value *params, hb_allocator *allocator,
                         hb_error *error);
    void (*search)(void *cursor, const hb_batch *batch);
    void (*close_cursor)(void *cursor);
} hb_joiner;

bool hb_join_items(const hb_joiner *joiner, const void *index, const hb_build *build,
                   hb_pairs *pairs, uint64_t *candidates, hb_error *error);

#endif
