#include "datasets/builders/labels.h"

bool hb_labels_add(hb_labels *labels, hb_side side, const char *name, hb_error *error)
{
    uint32_t id = 0;
    return hb_vocabulary_add(&labels->names, name, strlen(name), &id, error) &&
           (hb_buffer_append(&labels->ids[side], &id, sizeof id) || hb_fail_memory(error));
}

bool hb_labels_store(hb_labels *labels, const hb_reading *reading, hb_name_order order)
{
    hb_dataset *dataset = reading->dataset;
    hb_ranking ranking;
    const bool done = hb_vocabulary_rank(&labels->names, reading, order, &ranking);
    for (uint32_t rank = 0; done && rank < ranking.count; rank++) {
        hb_append_name(&dataset->parts[HB_PART_LABEL_NAMES], ranking.names[rank]);
    }
    for (hb_side side = 0; done && side < HB_SIDE_COUNT; side++) {
        hb_ranking_apply(&ranking, &labels->ids[side]);
        *hb_parts_of(dataset, side).labels = labels->ids[side];
        labels->ids[side] = (hb_buffer){0};
    }
    dataset->shape.label_count = ranking.count;
    hb_ranking_free(&ranking);
    return done;
}

/* "Cat" for "cat", or ">50K." for ">50K", would count as errors of the classifier. */
void hb_labels_note_unknown(const hb_reading *reading)
{
    const hb_buffer *parts = reading->dataset->parts;
    const uint32_t count = reading->dataset->shape.label_count;
    const uint32_t *items = (const uint32_t *)parts[HB_PART_ITEM_LABELS].data;
    const uint32_t *queries = (const uint32_t *)parts[HB_PART_QUERY_LABELS].data;
    const char **unknown = hb_dataset_names(reading->dataset, HB_PART_LABEL_NAMES, count);
    for (size_t i = 0; unknown && i < parts[HB_PART_ITEM_LABELS].size / sizeof *items; i++) {
        unknown[items[i]] = NULL;
    }
    for (size_t i = 0; unknown && i < parts[HB_PART_QUERY_LABELS].size / sizeof *queries; i++) {
        if (unknown[queries[i]]) {
            hb_reading_note(reading, "query %zu has the label \"%.40s\", which no item has", i,
                            unknown[queries[i]]);
            break;
        }
    }
    free(unknown);
}

void hb_labels_free(hb_labels *labels)
{
    hb_vocabulary_free(&labels->names);
    hb_buffer_free(&labels->ids[HB_SIDE_ITEMS]);
    hb_buffer_free(&labels->ids[HB_SIDE_QUERIES]);
}
