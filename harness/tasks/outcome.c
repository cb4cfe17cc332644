#include "harness/tasks/outcome.h"

#include <math.h>

#include "base/files.h"

const hb_metric hb_common_metrics[] = {
    {"build_seconds", "build time", "s", HB_BETTER_LOWER,
     "Wall time to build the index or fill the store."},
    {"query_seconds", "time per query", "s", HB_BETTER_LOWER,
     "Wall time of the queries when they are asked in a batch, divided by their number."},
    {"qps", "queries per second", "1/s", HB_BETTER_HIGHER, "1 / query_seconds."},
    {"index_bytes", "index size", "bytes", HB_BETTER_LOWER,
     "What the built index holds, by the allocator's count. The dataset is not included."},
    {"estimated_bytes", "estimated index size", "bytes", HB_BETTER_NEITHER,
     "The algorithm's own estimate of index_bytes, made before building."},
    {"peak_rss_bytes", "peak resident memory", "bytes", HB_BETTER_LOWER,
     "The most memory that the worker process held, with the data that it read."},
    {0},
};

static cJSON *section(hb_outcome *outcome, const char *name, cJSON *(*create)(void))
{
    if (!hb_json_get(outcome->record, name)) {
        hb_json_set(outcome->record, name, create());
    }
    return hb_json_get(outcome->record, name);
}

void hb_outcome_metric(hb_outcome *outcome, const char *name, double value)
{
    if (isfinite(value)) {
        hb_json_set(section(outcome, "metrics", cJSON_CreateObject), name,
                    cJSON_CreateNumber(value));
    }
}

void hb_outcome_detail(hb_outcome *outcome, const char *name, cJSON *detail)
{
    hb_json_set(section(outcome, "details", cJSON_CreateObject), name, detail);
}

void hb_outcome_warn(hb_outcome *outcome, const char *format, ...)
{
    hb_buffer text = {0};
    va_list arguments;
    va_start(arguments, format);
    hb_buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    cJSON_AddItemToArray(section(outcome, "warnings", cJSON_CreateArray),
                         cJSON_CreateString(hb_buffer_text(&text)));
    hb_buffer_free(&text);
}

typedef struct {
    hb_counters base;
    hb_outcome *outcome;
} counter_sink;

static void add_counter(hb_counters *self, const char *name, double value)
{
    hb_outcome *outcome = ((counter_sink *)self)->outcome;
    if (!cJSON_GetObjectItemCaseSensitive(hb_json_get(outcome->record, "metrics"), name)) {
        hb_outcome_metric(outcome, name, value);
    }
}

void hb_outcome_counters(hb_outcome *outcome, const hb_algorithm *algorithm, const void *index)
{
    counter_sink sink = {{add_counter}, outcome};
    if (algorithm->report_counters) {
        algorithm->report_counters(index, &sink.base);
    }
}

static cJSON *timing_entry(const hb_outcome *outcome, const char *name)
{
    return hb_json_get(hb_json_get(outcome->record, "timings"), name);
}

bool hb_outcome_timing(hb_outcome *outcome, const char *name, cJSON *timing)
{
    hb_json_set(section(outcome, "timings", cJSON_CreateObject), name, timing);
    return timing_entry(outcome, name) != NULL;
}

static void set_time_metric(hb_outcome *outcome, const char *metric, double seconds)
{
    hb_outcome_metric(outcome, metric, seconds);
    if (strcmp(metric, "query_seconds") == 0) {
        hb_outcome_metric(outcome, "qps", 1 / seconds);
    }
}

void hb_outcome_set_time(hb_outcome *outcome, const char *name, double seconds)
{
    set_time_metric(outcome, hb_path_format("%s_seconds", name).text, seconds);
    const cJSON *shares = hb_json_get(timing_entry(outcome, name), "shares");
    for (const cJSON *share = shares ? shares->child : NULL; share; share = share->next) {
        set_time_metric(outcome, share->string, seconds * share->valuedouble);
    }
}

void hb_outcome_time_share(hb_outcome *outcome, const char *metric, const char *whole, double share)
{
    cJSON *entry = timing_entry(outcome, whole);
    if (!entry || !isfinite(share)) {
        return;
    }
    if (!hb_json_get(entry, "shares")) {
        cJSON_AddObjectToObject(entry, "shares");
    }
    hb_json_set(hb_json_get(entry, "shares"), metric, cJSON_CreateNumber(share));
    const hb_path path = hb_path_format("metrics.%s_seconds", whole);
    set_time_metric(outcome, metric, share * hb_json_number(outcome->record, path.text, NAN));
}

void hb_outcome_time_per(hb_outcome *outcome, const char *name, const char *whole, double steps)
{
    if (!timing_entry(outcome, whole)) {
        return;
    }
    steps = fmax(steps, 1);
    hb_outcome_time_share(outcome, hb_path_format("%s_seconds", name).text, whole, 1 / steps);
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddStringToObject(entry, "step_of", whole);
    cJSON_AddNumberToObject(entry, "steps", steps);
    hb_outcome_timing(outcome, name, entry);
}
