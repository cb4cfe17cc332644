#include "harness/tune/targets.h"

#include <math.h>

#include "base/names.h"

enum { MOST_METRICS = 256 };

static bool read_target(hb_target *target, const char *text, size_t length)
{
    const size_t name = strcspn(text, "=,");
    if (name == 0 || name >= length || name >= sizeof target->metric) {
        return false;
    }
    snprintf(target->metric, sizeof target->metric, "%.*s", (int)name, text);
    char *end = NULL;
    target->limit = strtod(text + name + 1, &end);
    return end > text + name + 1 && end == text + length && isfinite(target->limit);
}

bool hb_targets_read(hb_targets *targets, const char *text, bool are_caps, hb_error *error)
{
    while (text) {
        if (targets->count == HB_MAX_TARGETS) {
            return hb_fail_input(error, "at most %d floors and caps are possible", HB_MAX_TARGETS);
        }
        const size_t length = strcspn(text, ",");
        hb_target *target = &targets->of[targets->count++];
        target->is_cap = are_caps;
        if (!read_target(target, text, length)) {
            return hb_fail_input(error, "expected METRIC=NUMBER, such as %s, and found \"%.*s\"",
                                 are_caps ? "candidates=500" : "recall_ids=0.9", (int)length, text);
        }
        text = text[length] ? text + length + 1 : NULL;
    }
    return true;
}

static size_t add_names(const char **names, size_t count, const hb_metric *metric)
{
    for (; metric->name && count < MOST_METRICS; metric++) {
        names[count++] = metric->name;
    }
    return count;
}

/* `names` has room for MOST_METRICS and the NULL that ends them. */
static void list_metrics(const hb_task *task, const char **names)
{
    size_t count = add_names(names, 0, hb_common_metrics);
    for (const hb_metric *const *table = task->metrics; table && *table; table++) {
        count = add_names(names, count, *table);
    }
    names[count] = NULL;
}

bool hb_task_declares(const hb_task *task, const char *metric)
{
    const char *names[MOST_METRICS + 1];
    list_metrics(task, names);
    return hb_is_listed(metric, names);
}

bool hb_targets_check(const hb_targets *targets, const hb_task *task, hb_error *error)
{
    const char *names[MOST_METRICS + 1];
    list_metrics(task, names);
    for (const hb_target *target = targets->of; target < targets->of + targets->count; target++) {
        if (!hb_is_listed(target->metric, names)) {
            hb_error_unknown(error, "metric", target->metric, names);
            return hb_fail_at(error, "--at-%s", target->is_cap ? "most" : "least");
        }
    }
    return true;
}

bool hb_targets_are_kept(const hb_targets *targets, const double *values)
{
    bool are_kept = true;
    for (size_t i = 0; i < targets->count; i++) {
        const hb_target *target = &targets->of[i];
        are_kept &= target->is_cap ? values[i] <= target->limit : values[i] >= target->limit;
    }
    return are_kept;
}

/* The offset keeps the logarithm finite at 0, and limits the credit for lying far below a cap. */
static double room_below(double cap, double value)
{
    const double offset = cap > 0 ? cap / 4 : 1;
    return log((fmax(cap, 0) + offset) / (fmax(value, 0) + offset));
}

double hb_targets_slack(const hb_targets *targets, const double *values)
{
    double least = NAN;
    for (size_t i = 0; i < targets->count; i++) {
        const hb_target *target = &targets->of[i];
        /* A floor on a share is a cap on what the share lacks. */
        const double slack = target->is_cap ? room_below(target->limit, values[i])
                             : target->limit <= 1 && values[i] <= 1
                                 ? room_below(1 - target->limit, 1 - values[i])
                                 : -room_below(target->limit, values[i]);
        least = isnan(values[i]) ? least : fmin(least, slack);
    }
    return least;
}
