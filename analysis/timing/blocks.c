#include "analysis/timing/blocks.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"

/* NULL if no round has a time. */
static hb_trial_part *read_part(hb_arena *arena, const cJSON *entry)
{
    const cJSON *times = hb_array_at(entry, "seconds");
    hb_trial_part *part = hb_arena_array(arena, 1, sizeof *part);
    part->rounds = hb_arena_array(arena, (size_t)cJSON_GetArraySize(times), sizeof(double));
    part->is_same_process = cJSON_IsTrue(hb_json_get(entry, "same_process"));
    bool has_time = false;
    const cJSON *item;
    cJSON_ArrayForEach (item, times) {
        const double seconds = cJSON_GetNumberValue(item);
        const bool is_time = seconds > 0 && isfinite(seconds);
        part->rounds[part->round_count++] = is_time ? log(seconds) : NAN;
        has_time |= is_time;
    }
    return has_time ? part : NULL;
}

static hb_fitted_block *block_of(hb_arena *arena, hb_run_timing *timing, const cJSON *entry,
                                 const char *id)
{
    size_t count = timing->block_ids.count;
    const size_t at = hb_keys_add(arena, &timing->block_ids, id);
    if (at == count) {
        hb_fitted_block *block = hb_arena_array(arena, 1, sizeof *block);
        block->number = at;
        block->is_confirming = strcmp(hb_json_text(entry, "stage", ""), "confirm") == 0;
        block->started = hb_json_number(entry, "at", NAN);
        HB_PUSH(arena, timing->blocks, count, block);
    }
    return timing->blocks[at];
}

static void read_trial(hb_arena *arena, hb_run_timing *timing, const cJSON *record,
                       const cJSON *entries, size_t setting)
{
    hb_fitted_trial *trial = hb_arena_array(arena, 1, sizeof *trial);
    *trial = (hb_fitted_trial){.setting = setting, .seed = hb_json_number(record, "seed", 0)};
    const cJSON *entry;
    cJSON_ArrayForEach (entry, entries) {
        const char *id = hb_value_to_text(arena, hb_json_get(entry, "block"));
        hb_trial_part *part = id ? read_part(arena, entry) : NULL;
        if (part) {
            part->trial = trial;
            part->block = block_of(arena, timing, entry, id);
            HB_PUSH(arena, part->block->parts, part->block->part_count, part);
            HB_PUSH(arena, trial->parts, trial->part_count, part);
        }
    }
    if (trial->part_count > 0) {
        size_t at = hb_keys_add(arena, &timing->trial_ids, hb_json_text(record, "id", ""));
        HB_PUSH(arena, timing->trials, at, trial);
    }
}

hb_run_timing *hb_run_timing_read(hb_arena *arena, const hb_trials *settings, size_t count,
                                  const char *name)
{
    hb_run_timing *timing = hb_arena_array(arena, 1, sizeof *timing);
    *timing = (hb_run_timing){.settings = settings, .setting_count = count};
    const char *path = hb_arena_printf(arena, "timings.%s.blocks", name);
    for (size_t setting = 0; setting < count; setting++) {
        for (size_t i = 0; i < settings[setting].count; i++) {
            const cJSON *record = settings[setting].records[i];
            const cJSON *entries = hb_array_at(record, path);
            /* Two experiments may list the same trial. */
            if (entries && !hb_run_timing_find(timing, record)) {
                read_trial(arena, timing, record, entries, setting);
            }
        }
    }
    return timing;
}

const hb_fitted_trial *hb_run_timing_find(const hb_run_timing *timing, const cJSON *record)
{
    const size_t at = hb_keys_find(&timing->trial_ids, hb_json_text(record, "id", ""));
    return at == HB_NO_KEY ? NULL : timing->trials[at];
}
