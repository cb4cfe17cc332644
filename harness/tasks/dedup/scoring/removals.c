#include "harness/tasks/dedup/scoring/scoring.h"
#include "harness/tasks/search/scoring/score.h"

enum { MOST_EXAMPLES = 5 };

const hb_metric hb_removal_metrics[] = {
    {"true_removed", "items that the true pairs remove", NULL, HB_BETTER_NEITHER,
     "Pairs join items into clusters, and all but the lowest id of each are removed. This counts "
     "them for the true pairs"},
    {"removed", "items removed", NULL, HB_BETTER_NEITHER, "The same for the pairs found"},
    {"wrongly_removed", "items wrongly removed", NULL, HB_BETTER_LOWER,
     "Items that were removed, and that the true pairs keep"},
    {"wrongly_removed_share", "share of items wrongly removed", NULL, HB_BETTER_LOWER,
     "`wrongly_removed` divided by the number of items"},
    {"wrongly_kept", "items wrongly kept", NULL, HB_BETTER_LOWER,
     "Items that were kept, and that the true pairs remove"},
    {"removed_by_chain", "items removed for a distant one", NULL, HB_BETTER_NEITHER,
     "Removed items that are beyond the threshold or radius from the one that is kept for them. "
     "The true pairs do this too, where they form chains"},
    {"largest_cluster", "largest cluster", NULL, HB_BETTER_NEITHER,
     "The items in the largest cluster that was found"},
    {"true_largest_cluster", "largest true cluster", NULL, HB_BETTER_NEITHER,
     "The same for the true pairs"},
    {0},
};

typedef struct {
    const hb_join_trial *trial;
    uint32_t count;
    uint32_t *sizes;              /* by kept row */
    hb_buffer wrong;              /* hb_neighbour: the wrongly removed, and how far from the kept */
    const char **ids, **excerpts; /* by row; NULL if the dataset has none */
} removals;

/* Leaves the sizes by kept row, and lists them as [size, clusters] from 2 up. */
static bool record_sizes(const removals *self, const uint32_t *kept, cJSON *list,
                         const char *largest_metric)
{
    memset(self->sizes, 0, self->count * sizeof *self->sizes);
    uint32_t largest = 0;
    for (uint32_t row = 0; row < self->count; row++) {
        largest += ++self->sizes[kept[row]] > largest;
    }
    uint32_t *clusters = calloc((size_t)largest + 1, sizeof *clusters);
    if (!clusters) {
        return false;
    }
    for (uint32_t row = 0; row < self->count; row++) {
        clusters[self->sizes[row]]++;
    }
    for (uint32_t size = 2; size <= largest; size++) {
        if (clusters[size] > 0) {
            cJSON_AddItemToArray(list,
                                 cJSON_CreateDoubleArray((double[]){size, clusters[size]}, 2));
        }
    }
    free(clusters);
    hb_outcome_metric(self->trial->outcome, largest_metric, largest);
    return true;
}

static bool record_clusters(const removals *self)
{
    cJSON *sizes = cJSON_CreateObject();
    const bool done = record_sizes(self, self->trial->truth->kept,
                                   cJSON_AddArrayToObject(sizes, "true"), "true_largest_cluster") &&
                      record_sizes(self, self->trial->kept, cJSON_AddArrayToObject(sizes, "found"),
                                   "largest_cluster");
    hb_outcome_detail(self->trial->outcome, "cluster_sizes", sizes);
    return done;
}

static bool count_removed(removals *self)
{
    const hb_join_trial *trial = self->trial;
    double removed = 0, true_removed = 0, wrongly_removed = 0, wrongly_kept = 0, by_chain = 0;
    hb_gauge gauge;
    const hb_items *items = &trial->job->question->problem.items;
    const bool is_open = hb_gauge_open(&gauge, items, items);
    for (uint32_t row = 0; is_open && row < self->count; row++) {
        const bool should_go = trial->truth->kept[row] != row;
        true_removed += should_go;
        if (trial->kept[row] == row) {
            wrongly_kept += should_go;
            continue;
        }
        hb_neighbour gone = trial->found.measure->distance(&gauge, row, trial->kept[row]);
        gone.row = row;
        removed++;
        by_chain += !hb_is_within(gone, trial->found.limit);
        if (!should_go) {
            wrongly_removed++;
            hb_buffer_append(&self->wrong, &gone, sizeof gone);
        }
    }
    hb_gauge_close(&gauge);
    hb_outcome_metric(trial->outcome, "true_removed", true_removed);
    hb_outcome_metric(trial->outcome, "removed", removed);
    hb_outcome_metric(trial->outcome, "wrongly_removed", wrongly_removed);
    hb_outcome_metric(trial->outcome, "wrongly_removed_share", wrongly_removed / self->count);
    hb_outcome_metric(trial->outcome, "wrongly_kept", wrongly_kept);
    hb_outcome_metric(trial->outcome, "removed_by_chain", by_chain);
    return is_open && !self->wrong.failed;
}

static void describe_item(const removals *self, uint32_t row, cJSON *item)
{
    char number[16];
    snprintf(number, sizeof number, "%u", row);
    cJSON_AddStringToObject(item, "id", self->ids ? self->ids[row] : number);
    if (self->excerpts) {
        cJSON_AddStringToObject(item, "text", self->excerpts[row]);
    }
}

/* Evenly spread, from the farthest from what is kept for it to the nearest. */
static void record_examples(const removals *self)
{
    hb_neighbour *wrong = (hb_neighbour *)self->wrong.data;
    const size_t count = self->wrong.size / sizeof *wrong;
    const size_t shown = count < MOST_EXAMPLES ? count : MOST_EXAMPLES;
    hb_neighbours_sort(wrong, count);
    cJSON *examples = cJSON_CreateArray();
    for (size_t i = 0; i < shown; i++) {
        const hb_neighbour *gone = &wrong[count - 1 - (i > 0 ? i * (count - 1) / (shown - 1) : 0)];
        const uint32_t kept = self->trial->kept[gone->row];
        cJSON *example = cJSON_CreateObject();
        describe_item(self, gone->row, cJSON_AddObjectToObject(example, "removed"));
        describe_item(self, kept, cJSON_AddObjectToObject(example, "kept"));
        cJSON_AddNumberToObject(example, "distance", gone->distance);
        cJSON_AddNumberToObject(example, "cluster", self->sizes[kept]);
        cJSON_AddItemToArray(examples, example);
    }
    hb_outcome_detail(self->trial->outcome, "examples", examples);
}

static void write_answers(const removals *self)
{
    hb_buffer *answers = self->trial->outcome->answers;
    for (uint32_t row = 0; answers && row < self->count; row++) {
        if (self->trial->kept[row] != row) {
            hb_answers_write_id(answers, self->ids, row, "\t");
            hb_answers_write_id(answers, self->ids, self->trial->kept[row], "\n");
        }
    }
}

bool hb_score_removals(const hb_join_trial *trial, hb_error *error)
{
    const hb_dataset *dataset = trial->job->question->dataset;
    const uint32_t count = dataset->shape.count;
    removals self = {.trial = trial, .count = count, .sizes = malloc(count * sizeof(uint32_t))};
    const bool done = self.sizes && count_removed(&self) && record_clusters(&self) &&
                      ((self.wrong.size == 0 && !trial->outcome->answers) ||
                       (hb_find_names(dataset, HB_PART_ITEM_IDS, count, &self.ids) &&
                        hb_find_names(dataset, HB_PART_EXCERPTS, count, &self.excerpts)));
    if (done) {
        record_examples(&self);
        write_answers(&self);
    }
    free(self.sizes);
    free(self.ids);
    free(self.excerpts);
    hb_buffer_free(&self.wrong);
    return done || hb_fail_memory(error);
}
