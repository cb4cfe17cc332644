/* Items with one label are duplicates by someone's judgement. All pairs within the clusters found
 * are held against all pairs within the labels. An item with an empty label is alone. */
#include <math.h>

#include "base/order.h"
#include "harness/tasks/dedup/scoring/scoring.h"

const hb_metric hb_label_metrics[] = {
    {"label_pairs", "labelled pairs", NULL, HB_BETTER_NEITHER,
     "The pairs of items that have the same label. This and the next four need a labelled dataset"},
    {"label_recall", "recall against the labels", NULL, HB_BETTER_HIGHER,
     "The share of the labelled pairs that lie within one cluster"},
    {"label_precision", "precision against the labels", NULL, HB_BETTER_HIGHER,
     "The share of all pairs within clusters that are labelled pairs"},
    {"label_f1", "F1 against the labels", NULL, HB_BETTER_HIGHER,
     "The harmonic mean of `label_recall` and `label_precision`"},
    {"label_wrongly_removed", "wrongly removed, by the labels", NULL, HB_BETTER_LOWER,
     "Items that were removed, although no lower id has their label"},
    {0},
};

/* Of sorted keys, the pairs that are equal but for their lowest `ignored_bits`. */
static double pairs_alike(const uint64_t *keys, uint32_t count, int ignored_bits)
{
    uint64_t pairs = 0;
    for (uint32_t i = 1, first = 0; i < count; i++) {
        first = keys[i] >> ignored_bits == keys[first] >> ignored_bits ? first : i;
        pairs += i - first;
    }
    return (double)pairs;
}

static uint32_t empty_label(const hb_dataset *dataset)
{
    const char *name = hb_buffer_text(&dataset->parts[HB_PART_LABEL_NAMES]);
    for (uint32_t label = 0; label < dataset->shape.label_count; label++) {
        if (*name == '\0') {
            return label;
        }
        name += strlen(name) + 1;
    }
    return HB_NO_ITEM;
}

/* `seen` is by label, and starts as zeros. */
static void compare_with_labels(const hb_join_trial *trial, uint32_t *seen, uint64_t *keys)
{
    const hb_dataset *dataset = trial->job->question->dataset;
    const uint32_t *labels = (const uint32_t *)dataset->parts[HB_PART_ITEM_LABELS].data;
    const uint32_t count = dataset->shape.count;
    const uint32_t empty = empty_label(dataset);
    double labelled = 0;
    double wrongly_removed = 0;
    for (uint32_t row = 0; row < count; row++) {
        const bool is_alone = labels[row] == empty;
        const uint32_t earlier = is_alone ? 0 : seen[labels[row]]++;
        labelled += earlier;
        wrongly_removed += earlier == 0 && trial->kept[row] != row;
        keys[row] = (uint64_t)trial->kept[row] << 32 |
                    (is_alone ? dataset->shape.label_count + row : labels[row]);
    }
    qsort(keys, count, sizeof *keys, hb_order_u64);
    const double clustered = pairs_alike(keys, count, 32);
    const double both = pairs_alike(keys, count, 0);
    hb_outcome *outcome = trial->outcome;
    hb_outcome_metric(outcome, "label_pairs", labelled);
    hb_outcome_metric(outcome, "label_recall", labelled > 0 ? both / labelled : NAN);
    hb_outcome_metric(outcome, "label_precision", clustered > 0 ? both / clustered : 1);
    hb_outcome_metric(outcome, "label_f1", labelled > 0 ? 2 * both / (labelled + clustered) : NAN);
    hb_outcome_metric(outcome, "label_wrongly_removed", wrongly_removed);
}

bool hb_score_labels(const hb_join_trial *trial, hb_error *error)
{
    const hb_data_shape *shape = &trial->job->question->dataset->shape;
    if (shape->label_count == 0) {
        return true;
    }
    uint32_t *seen = calloc(shape->label_count, sizeof *seen);
    uint64_t *keys = malloc(shape->count * sizeof *keys);
    const bool has_room = seen && keys;
    if (has_room) {
        compare_with_labels(trial, seen, keys);
    }
    free(seen);
    free(keys);
    return has_room || hb_fail_memory(error);
}
