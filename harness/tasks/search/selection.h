/* Reads the `queries` field. Its filters apply in the order min_size, every, sample, half. */
#ifndef HB_TASKS_SEARCH_SELECTION_H
#define HB_TASKS_SEARCH_SELECTION_H

#include "datasets/dataset.h"

/* Checks a selection, and appends the uint32_t rows that it picks: at least one. */
bool hb_selection_rows(const hb_dataset *dataset, const char *selection, hb_buffer *rows,
                       hb_error *error);

/* Whether a valid selection that picked `count` rows took them as a sample of more. */
bool hb_selection_is_sample(const hb_dataset *dataset, const char *selection, uint32_t count);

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
