#include "harness/rounds/figures.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "analysis/timing/timings.h"
#include "harness/store/store.h"
#include "harness/tasks/outcome.h"

/* Far above what another machine's rounding does to the same fit. */
#define LEAST_CHANGE 1e-9

typedef struct {
    const char *folder;
    cJSON *records;
} revision;

static hb_keys names_with_blocks(hb_arena *arena, cJSON *const *records, size_t count)
{
    hb_keys names = {0};
    for (size_t i = 0; i < count; i++) {
        const cJSON *timing;
        cJSON_ArrayForEach (timing, hb_object_at(records[i], "timings")) {
            if (hb_array_at(timing, "blocks")) {
                hb_keys_add(arena, &names, timing->string);
            }
        }
    }
    return names;
}

/* Skips derived timings, which are updated with their parent. */
static bool set_figure(cJSON *record, const char *name, double seconds)
{
    const cJSON *timing = hb_json_get(hb_json_get(record, "timings"), name);
    const double stored = hb_record_metric(record, hb_path_format("%s_seconds", name).text);
    if (isnan(seconds) || hb_json_get(timing, "step_of") ||
        fabs(seconds / stored - 1) < LEAST_CHANGE) {
        return false;
    }
    hb_outcome_set_time(&(hb_outcome){.record = record}, name, seconds);
    return true;
}

static bool revise(hb_arena *arena, const void *argument, hb_error *error)
{
    const revision *self = argument;
    cJSON **records = NULL;
    size_t count = 0;
    for (cJSON *record = self->records->child; record; record = record->next) {
        HB_PUSH(arena, records, count, record);
    }
    bool *has_changed = hb_arena_array(arena, count, sizeof *has_changed);
    double *seconds = hb_arena_array(arena, count, sizeof *seconds);
    const hb_keys names = names_with_blocks(arena, records, count);
    for (size_t name = 0; name < names.count; name++) {
        hb_timing_figures(arena, (const cJSON *const *)records, count, names.texts[name], seconds);
        for (size_t i = 0; i < count; i++) {
            has_changed[i] |= set_figure(records[i], names.texts[name], seconds[i]);
        }
    }
    for (size_t i = 0; i < count; i++) {
        if (has_changed[i] && !hb_store_write(self->folder, records[i], error)) {
            return false;
        }
    }
    return true;
}

bool hb_figures_revise(const char *folder, hb_error *error)
{
    const revision self = {folder, hb_store_load_intact(folder)};
    const bool done = self.records ? hb_arena_run(revise, &self, error) : hb_fail_memory(error);
    cJSON_Delete(self.records);
    return done;
}
