#include "harness/tasks/search/queries.h"

bool hb_search_pose(hb_question *question, hb_value *selection, hb_error *error)
{
    const hb_data_shape *shape = &question->dataset->shape;
    if (shape->kind == HB_DATA_SCALARS || shape->kind == HB_DATA_CIRCUIT) {
        return hb_fail_input(error,
                             "a search needs sets, codes or vectors, but the dataset holds %s",
                             shape->kind == HB_DATA_SCALARS ? "scalars; use the task \"intern\""
                                                            : "a circuit; use the task \"matrix\"");
    }
    if (shape->count == 0) {
        return hb_fail_input(error, "the dataset has no items to search");
    }
    if (!selection->is_set && shape->query_count == 0) {
        *selection = hb_value_text("{\"sample\":1000}");
    }
    hb_buffer rows = {0};
    const bool selected = hb_selection_rows(
        question->dataset, selection->is_set ? selection->text : NULL, &rows, error);
    question->operations = (double)rows.size / sizeof(uint32_t);
    hb_buffer_free(&rows);
    question->space = shape->kind == HB_DATA_SETS ? HB_SPACE_JACCARD : HB_SPACE_HAMMING;
    question->problem = (hb_problem){.items = hb_dataset_items(question->dataset), .goal.c = 1};
    return selected;
}

/* Copies the picked rows end to end, since a batch is a run of consecutive queries. */
static bool gather(const hb_items *pool, hb_queries *queries)
{
    uint64_t end = 0;
    hb_buffer_append(&queries->offsets, &end, sizeof end);
    hb_buffer_extend(&queries->data, 0);
    for (uint32_t query = 0; query < queries->items.count; query++) {
        const uint32_t row = queries->sources[query];
        if (pool->kind == HB_ITEMS_SETS) {
            const hb_set set = hb_items_set(pool, row);
            end += set.size;
            hb_buffer_append(&queries->data, set.elements, set.size * sizeof *set.elements);
            hb_buffer_append(&queries->offsets, &end, sizeof end);
        } else {
            hb_buffer_append(&queries->data, hb_items_row(pool, row), pool->row_bytes);
        }
    }
    queries->items.data = queries->data.data;
    if (pool->kind == HB_ITEMS_SETS) {
        queries->items.offsets = (const uint64_t *)queries->offsets.data;
    }
    return !queries->data.failed && !queries->offsets.failed;
}

bool hb_queries_pick(const hb_dataset *dataset, const char *selection, hb_queries *queries,
                     hb_error *error)
{
    const hb_items pool = hb_query_pool(dataset);
    hb_buffer rows = {0};
    const bool selected = hb_selection_rows(dataset, selection, &rows, error);
    *queries = (hb_queries){.items = pool, .sources = (uint32_t *)rows.data};
    if (!selected) {
        return false;
    }
    queries->items.count = (uint32_t)(rows.size / sizeof(uint32_t));
    queries->is_sample = hb_selection_is_sample(dataset, selection, queries->items.count);
    queries->own_rows = malloc(rows.size);
    if (!queries->own_rows || (selection && !gather(&pool, queries))) {
        return hb_fail_memory(error);
    }
    for (uint32_t query = 0; query < queries->items.count; query++) {
        queries->own_rows[query] =
            dataset->shape.query_count > 0 ? HB_NO_ITEM : queries->sources[query];
    }
    return true;
}

bool hb_queries_take_part(const hb_queries *all, uint32_t part, uint32_t parts, hb_queries *queries,
                          hb_error *error)
{
    const uint32_t count = (all->items.count - part - 1) / parts + 1;
    *queries = (hb_queries){.items = all->items,
                            .sources = calloc(count, sizeof(uint32_t)),
                            .own_rows = calloc(count, sizeof(uint32_t))};
    queries->items.count = count;
    if (!queries->sources || !queries->own_rows) {
        return hb_fail_memory(error);
    }
    for (uint32_t query = 0; query < count; query++) {
        queries->sources[query] = part + query * parts;
        queries->own_rows[query] = all->own_rows[part + query * parts];
    }
    return gather(&all->items, queries) || hb_fail_memory(error);
}

void hb_queries_free(hb_queries *queries)
{
    free(queries->sources);
    free(queries->own_rows);
    hb_buffer_free(&queries->data);
    hb_buffer_free(&queries->offsets);
    *queries = (hb_queries){0};
}
