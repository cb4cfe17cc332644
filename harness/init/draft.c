#include <math.h>

#include "harness/init/advice.h"
#include "harness/system/progress.h"

#define SECONDS_IN_ALL 45
#define SECONDS_PER_PASS 0.1
#define MIN_SECONDS 0.02
#define RUNS_PER_BLOCK 2.5
#define SECONDS_PER_BLOCK 0.06 /* of one setting, however quick its work */
#define COMPARED_SETTINGS 5.0

enum { LEAST_QUERIES = 100, MOST_QUERIES = 2000, SEEDS = 3, VOTERS = 5 };

cJSON *hb_draft_task(hb_draft *draft, const char *type)
{
    cJSON *task = cJSON_AddObjectToObject(draft->config, "task");
    cJSON_AddStringToObject(task, "type", type);
    return task;
}

cJSON *hb_draft_algorithm(hb_draft *draft, const char *name)
{
    cJSON *list = hb_json_get(draft->config, "algorithms");
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "name", name);
    cJSON_AddItemToArray(list ? list : cJSON_AddArrayToObject(draft->config, "algorithms"), entry);
    return entry;
}

cJSON *hb_draft_params(hb_draft *draft, const char *name)
{
    return cJSON_AddObjectToObject(hb_draft_algorithm(draft, name), "params");
}

void hb_draft_count(hb_draft *draft, double trials, double seconds)
{
    draft->trials += trials;
    draft->seconds += trials * seconds;
}

void hb_draft_values(cJSON *object, const char *key, const double *values, size_t count)
{
    hb_json_set(object, key,
                count == 1 ? cJSON_CreateNumber(values[0])
                           : cJSON_CreateDoubleArray(values, (int)count));
}

void hb_draft_explain(hb_draft *draft, const char *format, ...)
{
    hb_buffer text = {0};
    hb_buffer_puts(&text, hb_json_text(draft->config, "description", ""));
    hb_buffer_puts(&text, text.size > 0 ? " " : "");
    const size_t start = text.size;
    va_list arguments;
    va_start(arguments, format);
    hb_buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    hb_say("note: %s", hb_buffer_text(&text) + start);
    hb_json_set(draft->config, "description", cJSON_CreateString(hb_buffer_text(&text)));
    hb_buffer_free(&text);
}

typedef struct {
    double seeds, repetitions, blocks, confirming_blocks;
} thoroughness;

/* The first that fits is taken. */
static const thoroughness levels[] = {
    {SEEDS, 3, 6, 12}, {SEEDS, 3, 3, 6}, {SEEDS, 1, 3, 6}, {1, 1, 3, 6}, {1, 1, 3, 3}, {1, 1, 0, 0},
};

/* A trial alone also has a warm-up. Only the few settings that are compared are confirmed. */
static double seconds_at(const thoroughness *level, const hb_draft *draft, double seeds)
{
    const double fill = level->repetitions > 1 ? 2 * MIN_SECONDS * draft->trials : 0;
    const double alone = (level->repetitions + 1) * (draft->seconds + fill);
    const double block = RUNS_PER_BLOCK * draft->seconds + SECONDS_PER_BLOCK * draft->trials;
    const double compared = fmin(COMPARED_SETTINGS / draft->trials, 1);
    return seeds * alone + (level->blocks + compared * level->confirming_blocks) * block;
}

void hb_draft_timing(hb_draft *draft, bool is_randomised)
{
    const thoroughness *level = levels;
    while (level->blocks > 0 &&
           seconds_at(level, draft, is_randomised ? level->seeds : 1) > SECONDS_IN_ALL) {
        level++;
    }
    if (is_randomised && level->seeds > 1) {
        hb_draft_values(draft->config, "seeds", (const double[SEEDS]){1, 2, 3}, SEEDS);
    }
    cJSON *timing = cJSON_AddObjectToObject(draft->config, "timing");
    cJSON_AddNumberToObject(timing, "min_seconds", level->repetitions > 1 ? MIN_SECONDS : 0);
    cJSON_AddNumberToObject(timing, "repetitions", level->repetitions);
    cJSON_AddNumberToObject(timing, "blocks", level->blocks);
    cJSON_AddNumberToObject(timing, "confirming_blocks", level->confirming_blocks);
    if (level->blocks == 0) {
        hb_draft_explain(draft, "The data is large, so each timing is taken once; raise "
                                "timing.blocks and timing.confirming_blocks before relying on "
                                "small differences.");
    }
}

uint32_t hb_draft_nearest(hb_draft *draft)
{
    const hb_data_shape *shape = &draft->dataset->shape;
    /* Labels that hardly ever recur are the rows' names. */
    const bool can_classify =
        shape->label_count > 1 && 2 * (uint64_t)shape->label_count <= shape->count &&
        (shape->query_count == 0 || draft->dataset->parts[HB_PART_QUERY_LABELS].size > 0);
    const double k = fmax(fmin(can_classify ? VOTERS : HB_SUMMARY_RANK, shape->count - 1.0), 1);
    cJSON_AddNumberToObject(hb_draft_task(draft, can_classify ? "classify" : "knn"), "k", k);
    return (uint32_t)k;
}

double hb_draft_queries(hb_draft *draft, double seconds_each)
{
    const hb_data_shape *shape = &draft->dataset->shape;
    const double available = shape->query_count > 0 ? shape->query_count : shape->count;
    const double affordable =
        LEAST_QUERIES * floor(SECONDS_PER_PASS / seconds_each / LEAST_QUERIES);
    const double asked = fmin(fmin(fmax(affordable, LEAST_QUERIES), MOST_QUERIES), available);
    if (asked < available || shape->query_count == 0) {
        cJSON *queries = cJSON_AddObjectToObject(hb_json_get(draft->config, "task"), "queries");
        cJSON_AddNumberToObject(queries, "sample", asked);
    }
    return asked;
}

double hb_draft_share_of_sample(const hb_draft *draft, uint32_t copies, double least)
{
    const double sampled = draft->summary.sampled;
    return copies >= fmax(sampled * least, 2) ? copies / sampled : 0;
}
