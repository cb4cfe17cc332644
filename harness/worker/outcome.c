/* How a task's findings enter the trial's record. */
#include <math.h>

#include "base/json.h"
#include "harness/tasks/task.h"

/* Below this much measured time in a repetition, the clocks' own noise would raise warnings. */
#define SHORTEST_JUDGED_SECONDS 0.005
#define WIDE_SPREAD 0.25
#define LEAST_CPU_SHARE 0.8

const hb_metric hb_common_metrics[] = {
    {"build_seconds", "build time", "s", HB_BETTER_LOWER,
     "Wall time to build the index or fill the store: the median of the repetitions."},
    {"query_seconds", "time per query", "s", HB_BETTER_LOWER,
     "Wall time of a whole pass over the queries, divided by their number: the median."},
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

static int compare_seconds(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

static double sort_for_median(double *seconds, int count)
{
    qsort(seconds, (size_t)count, sizeof *seconds, compare_seconds);
    return (seconds[(count - 1) / 2] + seconds[count / 2]) / 2;
}

static cJSON *per_operation(const double *seconds, int count, double operations)
{
    cJSON *list = cJSON_CreateArray();
    for (int i = 0; i < count; i++) {
        cJSON_AddItemToArray(list, cJSON_CreateNumber(seconds[i] / operations));
    }
    return list;
}

static void warn_if_disturbed(hb_outcome *outcome, const char *name, const hb_timing *sorted,
                              double wall, double cpu)
{
    if (wall * (double)sorted->iterations < SHORTEST_JUDGED_SECONDS) {
        return;
    }
    const double spread =
        (sorted->wall_seconds[sorted->repetitions - 1] - sorted->wall_seconds[0]) / wall;
    if (cpu < LEAST_CPU_SHARE * wall) {
        hb_outcome_warn(outcome,
                        "The %s timing was disturbed: the worker had the CPU for only %.0f%% of "
                        "the time. The machine may be busy.",
                        name, 100 * cpu / wall);
    } else if (spread > WIDE_SPREAD) {
        hb_outcome_warn(outcome,
                        "The %s timing was disturbed: its repetitions spread over %.0f%% of their "
                        "median.",
                        name, 100 * spread);
    }
}

bool hb_outcome_time(hb_outcome *outcome, const hb_job *job, const char *name, double operations,
                     const hb_workload *workload, hb_error *error)
{
    hb_timing timing;
    if (!hb_timing_measure(&job->timing, workload, &timing, error)) {
        return false;
    }
    operations = fmax(operations, 1);
    cJSON *entry = cJSON_CreateObject();
    cJSON_AddNumberToObject(entry, "iterations", (double)timing.iterations);
    cJSON_AddNumberToObject(entry, "operations", operations);
    hb_json_set(entry, "wall_seconds",
                per_operation(timing.wall_seconds, timing.repetitions, operations));
    hb_json_set(entry, "cpu_seconds",
                per_operation(timing.cpu_seconds, timing.repetitions, operations));
    hb_json_set(section(outcome, "timings", cJSON_CreateObject), name, entry);

    const double wall = sort_for_median(timing.wall_seconds, timing.repetitions);
    const double cpu = sort_for_median(timing.cpu_seconds, timing.repetitions);
    warn_if_disturbed(outcome, name, &timing, wall, cpu);
    char metric[128];
    snprintf(metric, sizeof metric, "%s_seconds", name);
    hb_outcome_metric(outcome, metric, wall / operations);
    return true;
}
