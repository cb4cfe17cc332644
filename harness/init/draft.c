#include <math.h>

#include "harness/init/advice.h"
#include "harness/supervisor/progress.h"

#define SECONDS_IN_ALL 40
#define SECONDS_PER_PASS 0.1
#define MIN_SECONDS 0.02

enum { LEAST_QUERIES = 100, MOST_QUERIES = 2000, REPETITIONS = 3, SEEDS = 3, VOTERS = 5 };

cJSON *hb_draft_task(hb_draft *draft, const char *type)
{
    cJSON *task = cJSON_AddObjectToObject(draft->config, "task");
    cJSON_AddStringToObject(task, "type", type);
    return task;
}

cJSON *hb_draft_algorithm(hb_draft *draft, const char *name, bool has_params)
{
    cJSON *list = hb_json_get(draft->config, "algorithms");
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "name", name);
    cJSON_AddItemToArray(list ? list : cJSON_AddArrayToObject(draft->config, "algorithms"), entry);
    return has_params ? cJSON_AddObjectToObject(entry, "params") : NULL;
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

/* Calibration costs about one more repetition, and each has a build and a pass to fill. */
static double seconds_with_repetitions(hb_effort effort)
{
    return (REPETITIONS + 1) * (effort.seconds + 2 * MIN_SECONDS * effort.trials);
}

void hb_draft_timing(hb_draft *draft, hb_effort effort, bool is_randomised)
{
    if (is_randomised && SEEDS * seconds_with_repetitions(effort) <= SECONDS_IN_ALL) {
        hb_draft_values(draft->config, "seeds", (const double[SEEDS]){1, 2, 3}, SEEDS);
    }
    const bool has_time = seconds_with_repetitions(effort) <= SECONDS_IN_ALL;
    const bool can_repeat = REPETITIONS * effort.seconds <= SECONDS_IN_ALL;
    cJSON *timing = cJSON_AddObjectToObject(draft->config, "timing");
    cJSON_AddNumberToObject(timing, "min_seconds", has_time ? MIN_SECONDS : 0);
    cJSON_AddNumberToObject(timing, "repetitions", can_repeat ? REPETITIONS : 1);
    if (!can_repeat) {
        hb_draft_explain(draft, "The data is large, so each timing is taken once; raise "
                                "timing.repetitions before relying on small differences.");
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
