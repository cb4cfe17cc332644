/* The queries that a task's `queries` field picks: from the dataset's own queries if it has any,
 * and otherwise from its items. */
#ifndef HB_TASKS_SEARCH_QUERIES_H
#define HB_TASKS_SEARCH_QUERIES_H

#include "datasets/dataset.h"

typedef struct {
    hb_items items;     /* the picked queries, numbered from 0 */
    uint32_t *sources;  /* by query: its row where it was picked from */
    uint32_t *own_rows; /* by query: the item that it is, or HB_NO_ITEM */
    hb_buffer data, offsets;
} hb_queries;

/* `selection` is the field's JSON text, or NULL for all. Free the result, after a failure too. */
bool hb_queries_pick(const hb_dataset *dataset, const char *selection, hb_queries *queries,
                     hb_error *error);
void hb_queries_free(hb_queries *queries);

/* Checks a selection, and appends the uint32_t rows that it picks: at least one. */
bool hb_selection_rows(const hb_dataset *dataset, const char *selection, hb_buffer *rows,
                       hb_error *error);

/* The rows that a selection picks from. */
static inline hb_items hb_query_pool(const hb_dataset *dataset)
{
    return dataset->shape.query_count > 0 ? hb_dataset_queries(dataset) : hb_dataset_items(dataset);
}

static inline hb_part hb_query_pool_ids(const hb_dataset *dataset)
{
    return dataset->shape.query_count > 0 ? HB_PART_QUERY_IDS : HB_PART_ITEM_IDS;
}

#endif
