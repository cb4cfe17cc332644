#include "harness/rounds/roster.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "harness/store/store.h"
#include "harness/supervisor/records.h"

static bool wants_rounds(const hb_planned_index *index)
{
    return index->timing.blocks > 0 || index->timing.confirming_blocks > 0;
}

bool hb_plan_has_rounds(const hb_plan *plan)
{
    size_t trials = 0;
    for (size_t i = 0; i < hb_keyed_count(&plan->indexes); i++) {
        const hb_planned_index *index = hb_keyed_at(&plan->indexes, i);
        trials += wants_rounds(index) ? index->trial_count : 0;
    }
    return trials > 1;
}

static hb_work read_work(const cJSON *timing)
{
    double least = INFINITY;
    const cJSON *seconds;
    cJSON_ArrayForEach (seconds, hb_array_at(timing, "wall_seconds")) {
        least = fmin(least, cJSON_GetNumberValue(seconds));
    }
    return (hb_work){
        .name = timing->string,
        .seconds =
            least * hb_json_number(timing, "operations", 1) * hb_json_number(timing, "parts", 1),
        .operations = hb_json_number(timing, "operations", 1),
        .untimed_seconds = hb_json_number(timing, "untimed_seconds", 0),
        .most_parts = (uint32_t)hb_json_number(timing, "most_parts", 0),
        .threads = (int)hb_json_number(timing, "threads", 1),
        .is_shared = cJSON_IsTrue(hb_json_get(timing, "shared")),
    };
}

static hb_entrant *enter(hb_arena *arena, const hb_planned_trial *trial, const cJSON *record)
{
    hb_entrant *entrant = hb_arena_array(arena, 1, sizeof *entrant);
    *entrant = (hb_entrant){.trial = trial, .record = record};
    const cJSON *timing;
    cJSON_ArrayForEach (timing, hb_object_at(record, "timings")) {
        if (hb_array_at(timing, "wall_seconds") && entrant->work_count < HB_MAX_WORKS) {
            entrant->works[entrant->work_count++] = read_work(timing);
        }
    }
    entrant->held_bytes = fmax(hb_json_number(record, "metrics.index_bytes", 0),
                               hb_json_number(record, "metrics.build_peak_bytes", 0));
    entrant->resident_bytes =
        fmax(entrant->held_bytes, hb_json_number(record, "metrics.peak_rss_bytes", 0) -
                                      (double)trial->index->question->source->slot.size);
    return entrant;
}

void hb_roster_read(hb_roster *roster, const hb_sweep *sweep, const hb_plan *plan)
{
    roster->records = cJSON_CreateArray();
    for (size_t i = 0; i < hb_keyed_count(&plan->trials); i++) {
        const hb_planned_trial *trial = hb_keyed_at(&plan->trials, i);
        if (!wants_rounds(trial->index)) {
            continue;
        }
        bool is_damaged = false;
        cJSON *record = hb_store_read(sweep->folder, trial->id.text, &is_damaged);
        roster->awaited += trial->index->is_left_out && !hb_record_is_current(sweep, trial, record);
        if (!hb_record_is_repeatable(sweep, trial, record) ||
            !cJSON_AddItemToArray(roster->records, record)) {
            cJSON_Delete(record);
            continue;
        }
        size_t at = hb_keys_add(roster->arena, &roster->ids, trial->id.text);
        HB_PUSH(roster->arena, roster->entrants, at, enter(roster->arena, trial, record));
    }
}

size_t hb_entrant_find(const hb_entrant *entrant, const char *name)
{
    size_t at = 0;
    while (at < entrant->work_count && strcmp(entrant->works[at].name, name) != 0) {
        at++;
    }
    return at;
}

static uint32_t works_behind(const hb_entrant *entrant, const char *name)
{
    const uint32_t all = (1U << entrant->work_count) - 1;
    if (!name) {
        return all;
    }
    const cJSON *timing = hb_json_get(hb_json_get(entrant->record, "timings"), name);
    return all & 1U << hb_entrant_find(entrant, hb_json_text(timing, "step_of", name));
}

hb_lineup hb_roster_lineup(const hb_roster *roster, const hb_setting *group, const char *name)
{
    hb_lineup lineup = {0};
    for (size_t i = 0; i < group->trial_count; i++) {
        const size_t at = hb_keys_find(&roster->ids, hb_json_text(group->trials[i], "id", ""));
        if (at != HB_NO_KEY) {
            HB_PUSH(roster->arena, lineup.entrants, lineup.count, roster->entrants[at]);
        }
    }
    lineup.works = lineup.count > 0 ? works_behind(lineup.entrants[0], name) : 0;
    return lineup;
}

bool hb_entrants_share_index(const hb_entrant *a, const hb_entrant *b)
{
    return a->trial->index == b->trial->index && a->works[0].is_shared;
}
