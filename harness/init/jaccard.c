/* A first config for sets under Jaccard distance. */
#include <math.h>

#include "harness/init/advice.h"
#include "harness/tasks/dedup/truth.h"

#define THRESHOLD 0.7
#define LEAST_SHARE_OF_COPIES 0.05

/* Small sets are alike by chance, and a set with ten such neighbours is in a crowd, not a copy. */
#define COPY_DISTANCE 0.3
#define SMALLEST_COPIED_SET 10
#define LEAST_CROWD_DISTANCE 0.7

/* Rough costs on a 2 GHz core, which only size the sweep. */
#define SECONDS_PER_ELEMENT_AND_HASH 1.5e-10
#define SECONDS_PER_ELEMENT 1.5e-8 /* of starting a worker on the data, or of an exact join */
#define SECONDS_PER_TABLE_ENTRY 1.2e-8
#define SECONDS_PER_JOINED_ENTRY 3e-8
#define SECONDS_PER_QUERY_AND_ITEM 1.5e-8
#define SECONDS_PER_PAIR_AND_ELEMENT 2e-9
#define SECONDS_PER_BUILD 0.6
#define MOST_SECONDS_OF_A_SWEEP 20

enum { MOST_JOINED_DOCUMENTS = 100000 };

extern const hb_measure hb_measure_jaccard;

static void finish(hb_draft *draft)
{
    static const hb_library libraries[] = {
        {"rensa-lsh", HB_FOR_WITHIN, 2e-5, 5e-8, 0, "{\"num_bands\": [16, 32]}"},
        {"rensa-lsh", HB_FOR_NEAREST, 2e-5, 1e-7, 0, "{\"num_bands\": [32, 64]}"},
        {"datasketch-lsh", HB_FOR_WITHIN, 3e-4, 4e-7, 0, NULL},
        {"datasketch-lsh", HB_FOR_NEAREST, 5e-4, 4e-7, 0, "{\"b\": 64, \"r\": 2}"},
    };
    hb_draft_timing(draft, true);
    hb_draft_libraries(draft, libraries, HB_COUNT(libraries),
                       draft->summary.size.mean * sizeof(uint32_t));
}

/* Every one of these numbers of hashes is whole bands of any of these rows. */
static const double all_hashes[] = {24, 48, 96, 192};
static const double all_rows[] = {1, 2, 3, 4, 6, 8};

/* The longest band in which a typical neighbour is still expected to meet the query twice. */
static size_t fitting_rows(const hb_summary *summary, double hashes)
{
    const double distance =
        isnan(summary->tenth.median) ? summary->nearest.median : summary->tenth.median;
    size_t fitting = 0;
    while (fitting + 2 < HB_COUNT(all_rows) &&
           hashes / all_rows[fitting + 1] * pow(1 - distance, all_rows[fitting + 1]) >= 2) {
        fitting++;
    }
    return fitting;
}

static double element_count(const hb_draft *draft)
{
    return (double)draft->dataset->parts[HB_PART_ITEMS].size / sizeof(uint32_t);
}

static double build_seconds(const hb_draft *draft, double hashes, double tables)
{
    return element_count(draft) * hashes * SECONDS_PER_ELEMENT_AND_HASH +
           draft->dataset->shape.count * tables * SECONDS_PER_TABLE_ENTRY;
}

/* Sweeps as many hashes as are quick to build, with `copies` tables for each band. */
static cJSON *add_minhash(hb_draft *draft, const char *name, const double *rows, size_t row_count,
                          double copies, double pass_seconds)
{
    size_t count = 0;
    for (; count < HB_COUNT(all_hashes); count++) {
        const double hashes = all_hashes[count];
        const double seconds = build_seconds(draft, hashes, copies * hashes / rows[0]);
        if (count > 0 && seconds > SECONDS_PER_BUILD) {
            break;
        }
        hb_draft_count(draft, (double)row_count, seconds + pass_seconds / 2);
    }
    cJSON *params = hb_draft_params(draft, name);
    hb_draft_values(params, "hashes", all_hashes, count);
    hb_draft_values(params, "rows", rows, row_count);
    return params;
}

static void advise_search(hb_draft *draft)
{
    static const struct {
        const char *name;
        double tables;
    } summed[] = {{"minhash-basic", 1}, {"minhash-multiprobe", 4}, {"minhash-control", 4}};
    const double items = draft->dataset->shape.count;
    const double each = items * SECONDS_PER_QUERY_AND_ITEM * fmax(draft->summary.size.mean / 40, 1);
    hb_draft_nearest(draft);
    const double pass_seconds = each * hb_draft_queries(draft, each);

    hb_draft_algorithm(draft, "jaccard-exact");
    hb_draft_count(draft, 1, build_seconds(draft, 100, 0) + pass_seconds);
    const double *rows =
        &all_rows[fitting_rows(&draft->summary, all_hashes[HB_COUNT(all_hashes) - 1])];
    add_minhash(draft, "minhash-banded", rows, 2, 1, pass_seconds);
    for (size_t i = 0; i < HB_COUNT(summed); i++) {
        cJSON *params =
            add_minhash(draft, summed[i].name, rows + 1, 1, summed[i].tables, pass_seconds);
        cJSON_AddNumberToObject(params, "buckets", exp2(fmin(fmax(ceil(log2(items)) + 2, 12), 24)));
    }
    finish(draft);
}

static uint32_t count_sampled_copies(const hb_draft *draft)
{
    const hb_items sets = hb_dataset_items(draft->dataset);
    uint32_t copies = 0;
    for (uint32_t i = 0; i < draft->summary.sampled; i++) {
        const hb_sampled_query *found = &draft->summary.sample[i];
        copies += hb_items_set(&sets, found->query).size >= SMALLEST_COPIED_SET &&
                  found->nearest < COPY_DISTANCE && found->tenth >= LEAST_CROWD_DISTANCE;
    }
    return copies;
}

/* Documents are joined: a sample would miss the few copies of a clean corpus, and a join of text is
 * quick. */
static bool find_copies(hb_draft *draft, double *share, hb_error *error)
{
    if (draft->dataset->parts[HB_PART_SHINGLE_UNIT].size == 0) {
        *share =
            hb_draft_share_of_sample(draft, count_sampled_copies(draft), LEAST_SHARE_OF_COPIES);
        return true;
    }
    hb_question question = {
        .measure = &hb_measure_jaccard,
        .problem = {hb_dataset_items(draft->dataset), .goal.kind = HB_GOAL_WITHIN}};
    hb_items *items = &question.problem.items;
    const double all = items->count;
    items->count = (uint32_t)fmin(all, MOST_JOINED_DOCUMENTS);
    question.measure->goals->set(&question.problem, THRESHOLD);
    if (items->offsets[items->count] == 0) {
        return true;
    }
    hb_buffer bytes = {0};
    const bool done = hb_join_truth_compute(&question, 1, &bytes, error);
    if (done) {
        const hb_join_truth *truth = hb_join_truth_view(&bytes, &question);
        const uint64_t *near = truth->pairs.near;
        draft->near_pairs = (double)(hb_bins_total(near) - near[0]) * pow(all / items->count, 2);
        for (uint32_t row = 0; row < items->count; row++) {
            *share += (double)(truth->kept[row] != row) / items->count;
        }
    }
    hb_buffer_free(&bytes);
    return done;
}

static void count_join(hb_draft *draft, double hashes, double bands)
{
    hb_draft_count(draft, 1,
                   element_count(draft) *
                           (SECONDS_PER_ELEMENT + hashes * SECONDS_PER_ELEMENT_AND_HASH) +
                       draft->dataset->shape.count * bands * SECONDS_PER_JOINED_ENTRY +
                       draft->near_pairs * draft->summary.size.mean * SECONDS_PER_PAIR_AND_ELEMENT);
}

/* Returns the entry's "params". */
static cJSON *add_banded(hb_draft *draft, const char *label, const double *hashes, size_t count,
                         double rows)
{
    cJSON *entry = hb_draft_algorithm(draft, "minhash-banded");
    cJSON *params = cJSON_AddObjectToObject(entry, "params");
    cJSON_AddStringToObject(entry, "label", label);
    hb_draft_values(params, "hashes", hashes, count);
    cJSON_AddNumberToObject(params, "rows", rows);
    for (size_t i = 0; i < count; i++) {
        count_join(draft, hashes[i], hashes[i] / rows);
    }
    return params;
}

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

static void add_pipelines(hb_draft *draft)
{
    for (size_t i = 0; i < HB_COUNT(pipelines); i++) {
        const double hashes = pipelines[i].bands * pipelines[i].rows;
        cJSON *params = add_banded(draft, pipelines[i].label, &hashes, 1, pipelines[i].rows);
        cJSON_AddStringToObject(params, "check", pipelines[i].check);
    }
    hb_draft_explain(draft,
                     "The entries named after published pipelines have those pipelines' parameters "
                     "(bands, rows, and whether pairs are checked), and not their code or their "
                     "cleaning.");
}

static void advise_dedup(hb_draft *draft)
{
    static const double thresholds[] = {0.5, 0.6, THRESHOLD, 0.8};
    static const double hashes[] = {64, 128};
    cJSON *task = hb_draft_task(draft, "dedup");
    hb_draft_explain(draft,
                     "The data has near copies, so the task is to remove them. Two items count as "
                     "duplicates from a Jaccard similarity (the share of their elements that they "
                     "have in common) of task.threshold.");
    hb_draft_algorithm(draft, "jaccard-exact");
    count_join(draft, 0, 0);
    add_pipelines(draft);
    /* Short bands find nearly every pair, and the check keeps them from removing any wrongly. */
    add_banded(draft, "checked", hashes,
               draft->seconds < MOST_SECONDS_OF_A_SWEEP ? HB_COUNT(hashes) : 1, 4);
    const size_t count = HB_COUNT(thresholds);
    if (draft->dataset->shape.label_count > 0 &&
        (double)count * draft->seconds < MOST_SECONDS_OF_A_SWEEP) {
        hb_draft_values(task, "threshold", thresholds, count);
        draft->trials *= (double)count;
        draft->seconds *= (double)count;
    } else {
        cJSON_AddNumberToObject(task, "threshold", THRESHOLD);
    }
    finish(draft);
}

const hb_adviser hb_adviser_jaccard = {&hb_measure_jaccard, advise_search, find_copies,
                                       advise_dedup};
