#include "analysis/timing/calibration.h"

#include <math.h>

#include "analysis/records/fields.h"

#define FIELD "query_seconds"

typedef struct {
    double *values;
    size_t count;
} figure_list;

typedef struct {
    hb_arena *arena;
    hb_calibration found;
    figure_list reaches, unlike_reaches, unlike_ratios, block_times;
    const cJSON **records;
    size_t record_count;
} calibrating;

static void add_figure(hb_arena *arena, figure_list *list, double value)
{
    HB_PUSH(arena, list->values, list->count, value);
}

static double spread_of(figure_list list)
{
    const size_t count = hb_sort(list.values, list.count);
    return count > 1 ? list.values[count - 1] / list.values[0] - 1 : NAN;
}

static hb_estimate ratio_of(hb_timings *timings, const cJSON *const *a, const cJSON *const *b)
{
    return hb_timings_divide(timings, (hb_trials){a, 1}, (hb_trials){b, 1}, FIELD, 0).ratio;
}

static void add_block_times(calibrating *state, hb_trials copy)
{
    const hb_run_timing *timing =
        hb_run_timing_fit(state->arena, &copy, 1, hb_timing_name(state->arena, FIELD));
    for (size_t i = 0; i < timing->block_ids.count; i++) {
        add_figure(state->arena, &state->block_times, exp(timing->blocks[i]->parts[0]->log_time));
    }
}

static void add_run(calibrating *state, const cJSON *run)
{
    hb_arena *arena = state->arena;
    const size_t count = state->found.copies;
    const cJSON **copies = hb_arena_array(arena, count, sizeof *copies);
    const cJSON *other = cJSON_GetArrayItem(run, (int)count);
    hb_timings *timings = hb_timings_create(arena);
    figure_list times = {0};
    hb_timings_add(timings, (hb_trials){&other, 1});
    for (size_t i = 0; i < count; i++) {
        copies[i] = cJSON_GetArrayItem(run, (int)i);
        hb_timings_add(timings, (hb_trials){&copies[i], 1});
        add_figure(arena, &times, hb_record_metric(copies[i], FIELD));
        HB_PUSH(arena, state->records, state->record_count, copies[i]);
    }
    state->found.spread = fmax(state->found.spread, spread_of(times));
    for (size_t a = 0; a < count; a++) {
        for (size_t b = 0; b < a; b++) {
            const hb_estimate ratio = ratio_of(timings, &copies[a], &copies[b]);
            add_figure(arena, &state->reaches, ratio.high / ratio.mean - 1);
            state->found.pairs++;
            state->found.false_alarms += ratio.low > 1 || ratio.high < 1;
        }
    }
    const hb_estimate unlike = ratio_of(timings, &other, copies);
    add_figure(arena, &state->unlike_ratios, unlike.mean);
    add_figure(arena, &state->unlike_reaches, unlike.high / unlike.mean - 1);
    add_block_times(state, (hb_trials){copies, 1});
    state->found.runs++;
}

hb_calibration hb_calibrate(hb_arena *arena, const cJSON *runs)
{
    calibrating state = {.arena = arena,
                         .found.copies = (size_t)cJSON_GetArraySize(runs->child) - 1};
    for (const cJSON *run = runs->child; run; run = run->next) {
        add_run(&state, run);
    }
    const hb_trials all = {state.records, state.record_count};
    state.found.resolved = hb_median(state.reaches.values, state.reaches.count);
    state.found.unlike_resolved =
        hb_median(state.unlike_reaches.values, state.unlike_reaches.count);
    state.found.unlike_spread = spread_of(state.unlike_ratios);
    state.found.drift = spread_of(state.block_times);
    state.found.cpu_share = hb_trials_cpu_share(arena, all, FIELD);
    return state.found;
}
