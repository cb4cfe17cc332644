#include "analysis/timing/sheet.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"

/* NULL if no round has a time. */
static hb_sheet_cell *read_cell(hb_arena *arena, const cJSON *entry)
{
    const cJSON *times = hb_array_at(entry, "seconds");
    hb_sheet_cell *cell = hb_arena_array(arena, 1, sizeof *cell);
    cell->rounds = hb_arena_array(arena, (size_t)cJSON_GetArraySize(times), sizeof(double));
    cell->is_same_process = cJSON_IsTrue(hb_json_get(entry, "same_process"));
    bool has_time = false;
    const cJSON *item;
    cJSON_ArrayForEach (item, times) {
        const double seconds = cJSON_GetNumberValue(item);
        const bool is_time = seconds > 0 && isfinite(seconds);
        cell->rounds[cell->round_count++] = is_time ? log(seconds) : NAN;
        has_time |= is_time;
    }
    return has_time ? cell : NULL;
}

static hb_sheet_block *block_of(hb_arena *arena, hb_sheet *sheet, const cJSON *entry,
                                const char *id)
{
    size_t count = sheet->block_ids.count;
    const size_t at = hb_keys_add(arena, &sheet->block_ids, id);
    if (at == count) {
        hb_sheet_block *block = hb_arena_array(arena, 1, sizeof *block);
        block->number = at;
        block->is_confirming = strcmp(hb_json_text(entry, "stage", ""), "confirm") == 0;
        block->started = hb_json_number(entry, "at", NAN);
        HB_PUSH(arena, sheet->blocks, count, block);
    }
    return sheet->blocks[at];
}

static void read_trial(hb_arena *arena, hb_sheet *sheet, const cJSON *record, const cJSON *entries,
                       size_t setting)
{
    hb_sheet_row *row = hb_arena_array(arena, 1, sizeof *row);
    *row = (hb_sheet_row){.setting = setting, .seed = hb_json_number(record, "seed", 0)};
    const cJSON *entry;
    cJSON_ArrayForEach (entry, entries) {
        const char *id = hb_value_to_text(arena, hb_json_get(entry, "block"));
        hb_sheet_cell *cell = id ? read_cell(arena, entry) : NULL;
        if (cell) {
            cell->row = row;
            cell->block = block_of(arena, sheet, entry, id);
            HB_PUSH(arena, cell->block->cells, cell->block->cell_count, cell);
            HB_PUSH(arena, row->cells, row->cell_count, cell);
        }
    }
    if (row->cell_count > 0) {
        size_t at = hb_keys_add(arena, &sheet->trial_ids, hb_json_text(record, "id", ""));
        HB_PUSH(arena, sheet->rows, at, row);
    }
}

hb_sheet *hb_sheet_read(hb_arena *arena, const hb_trials *settings, size_t count, const char *name)
{
    hb_sheet *sheet = hb_arena_array(arena, 1, sizeof *sheet);
    *sheet = (hb_sheet){.settings = settings, .setting_count = count};
    const char *path = hb_arena_printf(arena, "timings.%s.blocks", name);
    for (size_t setting = 0; setting < count; setting++) {
        for (size_t i = 0; i < settings[setting].count; i++) {
            const cJSON *record = settings[setting].records[i];
            const cJSON *entries = hb_array_at(record, path);
            /* Two experiments may list the same trial. */
            if (entries && !hb_sheet_find(sheet, record)) {
                read_trial(arena, sheet, record, entries, setting);
            }
        }
    }
    return sheet;
}

const hb_sheet_row *hb_sheet_find(const hb_sheet *sheet, const cJSON *record)
{
    const size_t at = hb_keys_find(&sheet->trial_ids, hb_json_text(record, "id", ""));
    return at == HB_NO_KEY ? NULL : sheet->rows[at];
}
