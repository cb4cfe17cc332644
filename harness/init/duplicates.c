/* A first config for sets or codes that have near copies. */
#include <math.h>

#include "harness/init/advice.h"
#include "harness/tasks/dedup/truth.h"
#include "harness/tasks/search/fields.h"

#define THRESHOLD 0.7
#define LEAST_SHARE_OF_CODES 0.02 /* with a near copy */
#define LEAST_SHARE_OF_SETS 0.05
#define FEWEST_WORDS_OF_PROSE 50

/* Rough costs on a 2 GHz core, which only size the sweep. */
#define SECONDS_PER_ELEMENT_AND_HASH 1.5e-10
#define SECONDS_PER_ELEMENT 1.5e-8 /* of starting a worker on the data, or of an exact join */
#define SECONDS_PER_TABLE_ENTRY 3e-8
#define SECONDS_PER_PAIR_AND_ELEMENT 2e-9
#define SECONDS_PER_SCANNED_WORD 3e-10
#define SECONDS_PER_INDEXED_WORD 1e-6 /* and bit of the radius */
#define MOST_SECONDS_OF_A_SCAN 15
#define MOST_SECONDS_OF_A_SWEEP 20

enum { MOST_JOINED_DOCUMENTS = 100000 };

/* As read from each project's source; docs/dedup.md names the versions. */
static const struct {
    const char *label;
    double bands, rows;
    const char *check;
} pipelines[] = {
    {"datatrove", 14, 8, "none"},      {"text-dedup", 24, 10, "exact"},
    {"NeMo Curator", 20, 13, "none"},  {"data-juicer", 25, 10, "none"},
    {"datasketch 0.8", 9, 13, "none"}, {"datasketch 0.9", 5, 25, "none"},
};

static bool is_text(const hb_dataset *dataset)
{
    return dataset->parts[HB_PART_SHINGLE_UNIT].size > 0;
}

/* A sample would miss the few copies of a clean corpus, and a join of text is quick. */
static bool join_documents(hb_draft *draft, double *removed_share, hb_error *error)
{
    hb_problem problem = {.items = hb_dataset_items(draft->dataset), .goal.kind = HB_GOAL_WITHIN};
    hb_items *items = &problem.items;
    const double all = items->count;
    items->count = (uint32_t)fmin(all, MOST_JOINED_DOCUMENTS);
    hb_goal_set_threshold(&problem.goal, THRESHOLD);
    if (items->offsets[items->count] == 0) {
        return true;
    }
    hb_buffer bytes = {0};
    hb_join_truth truth;
    const bool done = hb_join_truth_compute(&problem, 1, &bytes, error) &&
                      hb_join_truth_view(&bytes, items->count, &truth, error);
    if (done) {
        const uint64_t *near = truth.census->pairs.near;
        draft->near_pairs = (double)(hb_bins_total(near) - near[0]) * pow(all / items->count, 2);
        for (uint32_t row = 0; row < items->count; row++) {
            *removed_share += (double)(truth.kept[row] != row) / items->count;
        }
    }
    hb_buffer_free(&bytes);
    return done;
}

bool hb_draft_find_copies(hb_draft *draft, bool *has_copies, hb_error *error)
{
    const hb_data_shape *shape = &draft->dataset->shape;
    const hb_summary *summary = &draft->summary;
    *has_copies = false;
    if ((shape->kind != HB_DATA_SETS && shape->kind != HB_DATA_CODES) || shape->query_count > 0) {
        return true;
    }
    double share = 0; /* of the items, that would be removed */
    if (is_text(draft->dataset)) {
        if (!join_documents(draft, &share, error)) {
            return false;
        }
    } else if (summary->with_near_copy >=
               fmax(summary->sampled *
                        (shape->kind == HB_DATA_SETS ? LEAST_SHARE_OF_SETS : LEAST_SHARE_OF_CODES),
                    2)) {
        share = (double)summary->with_near_copy / summary->sampled;
    }
    /* Labels name clusters of duplicates, and not classes, if copies explain most of their repeats.
     */
    const double repeats =
        shape->label_count > 0 ? 1 - (double)shape->label_count / shape->count : 0;
    *has_copies = draft->has_label_pairs || share > repeats / 2;
    return true;
}

bool hb_draft_is_prose(const hb_draft *draft)
{
    return strcmp(hb_buffer_text(&draft->dataset->parts[HB_PART_SHINGLE_UNIT]), "words") == 0 &&
           draft->summary.size.median >= FEWEST_WORDS_OF_PROSE;
}

typedef struct {
    hb_draft *draft;
    hb_items items;
    hb_effort effort;
} adviser;

static void count_join(adviser *self, double hashes, double bands)
{
    const double elements = (double)self->items.offsets[self->items.count];
    self->effort.trials++;
    self->effort.seconds +=
        elements * (SECONDS_PER_ELEMENT + hashes * SECONDS_PER_ELEMENT_AND_HASH) +
        self->items.count * bands * SECONDS_PER_TABLE_ENTRY +
        self->draft->near_pairs * self->draft->summary.size.mean * SECONDS_PER_PAIR_AND_ELEMENT;
}

static cJSON *add_banded(adviser *self, const char *label)
{
    cJSON *params = hb_draft_algorithm(self->draft, "minhash-banded", true);
    cJSON *entries = hb_json_get(self->draft->config, "algorithms");
    cJSON_AddStringToObject(cJSON_GetArrayItem(entries, cJSON_GetArraySize(entries) - 1), "label",
                            label);
    return params;
}

static void add_pipelines(adviser *self)
{
    for (size_t i = 0; i < HB_COUNT(pipelines); i++) {
        const double hashes = pipelines[i].bands * pipelines[i].rows;
        cJSON *params = add_banded(self, pipelines[i].label);
        cJSON_AddNumberToObject(params, "hashes", hashes);
        cJSON_AddNumberToObject(params, "rows", pipelines[i].rows);
        cJSON_AddStringToObject(params, "check", pipelines[i].check);
        count_join(self, hashes, pipelines[i].bands);
    }
    hb_draft_explain(self->draft,
                     "The entries named after published pipelines have those pipelines' parameters "
                     "(bands, rows, and whether pairs are checked), and not their code or their "
                     "cleaning.");
}

/* Short bands find nearly every pair, and the check keeps them from removing anything wrongly. */
static void add_checked(adviser *self)
{
    static const double hashes[] = {64, 128};
    const double rows = 4;
    const size_t count = self->effort.seconds < MOST_SECONDS_OF_A_SWEEP ? HB_COUNT(hashes) : 1;
    cJSON *params = add_banded(self, "checked");
    hb_draft_values(params, "hashes", hashes, count);
    cJSON_AddNumberToObject(params, "rows", rows);
    for (size_t i = 0; i < count; i++) {
        count_join(self, hashes[i], hashes[i] / rows);
    }
}

static void advise_sets(adviser *self, cJSON *task)
{
    static const double thresholds[] = {0.5, 0.6, THRESHOLD, 0.8};
    hb_draft_explain(self->draft,
                     "The data has near copies, so the task is to remove them. Two items count as "
                     "duplicates from a Jaccard similarity (the share of their elements that they "
                     "have in common) of task.threshold.");
    hb_draft_algorithm(self->draft, "jaccard-exact", false);
    count_join(self, 0, 0);
    add_pipelines(self);
    add_checked(self);
    const size_t count = HB_COUNT(thresholds);
    if (self->draft->dataset->shape.label_count > 0 &&
        (double)count * self->effort.seconds < MOST_SECONDS_OF_A_SWEEP) {
        hb_draft_values(task, "threshold", thresholds, count);
        self->effort =
            (hb_effort){(double)count * self->effort.trials, (double)count * self->effort.seconds};
    } else {
        cJSON_AddNumberToObject(task, "threshold", THRESHOLD);
    }
}

static void advise_codes(adviser *self, cJSON *task)
{
    static const double miss_rates[] = {0.1, 0.01};
    const hb_summary *summary = &self->draft->summary;
    const double count = self->items.count;
    const double words = count * self->items.row_bytes / sizeof(uint64_t);
    cJSON_AddNumberToObject(task, "radius", summary->copy_distance);
    hb_draft_explain(self->draft,
                     "%u of %u sampled codes have another within %g bits, so the task is to remove "
                     "near copies.",
                     summary->with_near_copy, summary->sampled, summary->copy_distance);
    const double scan_seconds = words * count / 2 * SECONDS_PER_SCANNED_WORD;
    if (scan_seconds <= MOST_SECONDS_OF_A_SCAN) {
        hb_draft_algorithm(self->draft, "hamming-exact", false);
        self->effort = (hb_effort){1, scan_seconds};
    } else {
        hb_draft_explain(self->draft,
                         "hamming-exact is left out, since its scan of all pairs would "
                         "take long. The true pairs are exact all the same.");
    }
    hb_draft_values(hb_draft_algorithm(self->draft, "hamming-classical", true), "miss_rate",
                    miss_rates, HB_COUNT(miss_rates));
    hb_draft_algorithm(self->draft, "hamming-covering", false);
    hb_draft_algorithm(self->draft, "hamming-mih", false);
    const size_t indexes = HB_COUNT(miss_rates) + 2;
    self->effort.trials += (double)indexes;
    self->effort.seconds +=
        (double)indexes * words * (1 + summary->copy_distance) * SECONDS_PER_INDEXED_WORD;
}

bool hb_advise_duplicates(hb_draft *draft, hb_error *error)
{
    (void)error;
    adviser self = {.draft = draft, .items = hb_dataset_items(draft->dataset)};
    (self.items.kind == HB_ITEMS_SETS ? advise_sets : advise_codes)(&self,
                                                                    hb_draft_task(draft, "dedup"));
    hb_draft_timing(draft, self.effort, true);
    return true;
}
