#include <math.h>

#include "datasets/builders/vectors.h"

bool hb_vectors_add_label(hb_vectors *vectors, const hb_reading *reading, const char *label)
{
    uint32_t id = 0;
    return hb_vocabulary_add(&vectors->label_names, label, strlen(label), &id, reading->error) &&
           (hb_buffer_append(&vectors->labels[reading->side], &id, sizeof id) ||
            hb_fail_memory(reading->error));
}

bool hb_vectors_add_labels(hb_vectors *vectors, const hb_reading *reading, const hb_array *array,
                           size_t column)
{
    for (size_t row = 0; row < array->rows; row++) {
        const double value = hb_array_at(array, row * array->columns + column);
        if (!(fabs(value) < HB_LARGEST_EXACT_INTEGER) || value != floor(value)) {
            return hb_fail_input(reading->error,
                                 "row %zu: the label %g is no whole number below 2^53", row, value);
        }
        char label[32];
        snprintf(label, sizeof label, "%.0f", value);
        if (!hb_vectors_add_label(vectors, reading, label)) {
            return false;
        }
    }
    return true;
}

/* "Cat" for "cat", or ">50K." for ">50K", would count as errors of the classifier. */
static void note_unknown_labels(const hb_reading *reading, const hb_ranking *ranking)
{
    const hb_buffer *parts = reading->dataset->parts;
    const uint32_t *items = (const uint32_t *)parts[HB_PART_ITEM_LABELS].data;
    const uint32_t *queries = (const uint32_t *)parts[HB_PART_QUERY_LABELS].data;
    bool *is_known = calloc(ranking->count, sizeof *is_known);
    for (size_t i = 0; is_known && i < parts[HB_PART_ITEM_LABELS].size / sizeof *items; i++) {
        is_known[items[i]] = true;
    }
    for (size_t i = 0; is_known && i < parts[HB_PART_QUERY_LABELS].size / sizeof *queries; i++) {
        if (!is_known[queries[i]]) {
            hb_reading_note(reading, "query %zu has the label \"%.40s\", which no item has", i,
                            ranking->names[queries[i]]);
            break;
        }
    }
    free(is_known);
}

bool hb_vectors_store_labels(hb_vectors *vectors, const hb_reading *reading)
{
    hb_dataset *dataset = reading->dataset;
    hb_ranking ranking;
    const bool done = hb_vocabulary_rank(&vectors->label_names, reading, &ranking);
    for (uint32_t rank = 0; done && rank < ranking.count; rank++) {
        hb_buffer_append(&dataset->parts[HB_PART_LABEL_NAMES], ranking.names[rank],
                         strlen(ranking.names[rank]) + 1);
    }
    for (hb_side side = 0; done && side < HB_SIDE_COUNT; side++) {
        uint32_t *labels = (uint32_t *)vectors->labels[side].data;
        for (size_t i = 0; i < vectors->labels[side].size / sizeof *labels; i++) {
            labels[i] = ranking.rank_of[labels[i]];
        }
        dataset->parts[side == HB_SIDE_ITEMS ? HB_PART_ITEM_LABELS : HB_PART_QUERY_LABELS] =
            vectors->labels[side];
        vectors->labels[side] = (hb_buffer){0};
    }
    dataset->shape.label_count = ranking.count;
    note_unknown_labels(reading, &ranking);
    hb_ranking_free(&ranking);
    return done;
}
