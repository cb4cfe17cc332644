#include "harness/plan/record_fields.h"

#include "analysis/records/fields.h"
#include "base/text.h"

static void add_params(hb_arena *arena, hb_keys *fields, const char *prefix,
                       const hb_param_table *table)
{
    for (size_t i = 0; i < table->count; i++) {
        hb_keys_add(arena, fields, hb_arena_printf(arena, "%s%s", prefix, table->params[i].name));
    }
}

static void add_metric(hb_arena *arena, hb_keys *fields, const char *name)
{
    hb_keys_add(arena, fields, name);
    if (hb_field_is_timing(name) && hb_ends_with(name, "_seconds")) {
        hb_keys_add(arena, fields, hb_arena_printf(arena, "speedup.%s", name));
        hb_keys_add(arena, fields, hb_arena_printf(arena, "efficiency.%s", name));
    }
}

static void add_metrics(hb_arena *arena, hb_keys *fields, const hb_metric *metric)
{
    for (; metric->name; metric++) {
        add_metric(arena, fields, metric->name);
    }
}

const char **hb_record_fields(hb_arena *arena, const hb_experiment_config *experiment,
                              const hb_dataset_entries *datasets)
{
    hb_keys fields = {0};
    add_metrics(arena, &fields, hb_common_metrics);
    for (const hb_metric *const *table = experiment->task->metrics; *table; table++) {
        add_metrics(arena, &fields, *table);
    }
    add_params(arena, &fields, "task.", &experiment->fields.table);
    for (size_t i = 0; i < datasets->count; i++) {
        add_params(arena, &fields, "dataset.", &datasets->entries[i].options.table);
    }
    for (size_t i = 0; i < experiment->entry_count; i++) {
        const hb_entry *entry = &experiment->entries[i];
        add_params(arena, &fields, "params.", &entry->params.table);
        for (const hb_counter *counter = entry->algorithm->counters; counter && counter->name;
             counter++) {
            add_metric(arena, &fields, counter->name);
        }
    }
    static const char *const first[] = {
        "threads",      "dataset.name",   "dataset.seed", "dataset.generator",
        "dataset.path", "dataset.format", "task.type",    NULL};
    static const char *const last[] = {"algorithm", "label", "experiment", NULL};
    return hb_concatenate(arena, hb_concatenate(arena, first, hb_keys_list(arena, &fields)), last);
}
