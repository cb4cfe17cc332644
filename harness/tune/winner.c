#include "harness/tune/winner.h"

#include "analysis/records/fields.h"

/* Some settings' times, from the same rounds. */
typedef struct {
    const char *metric;
    hb_timings *timings;
    hb_trials *trials; /* those that finished, of each setting */
    size_t count;
} shared_times;

typedef struct {
    const char *metric;
    cJSON *records; /* a list for each setting */
    size_t *fastest;
    hb_tuned_scenario *tuned;
} request;

static shared_times read_times(hb_arena *arena, const request *asked)
{
    shared_times times = {.metric = asked->metric, .timings = hb_timings_create(arena)};
    for (const cJSON *list = asked->records->child; list; list = list->next) {
        const cJSON **finished = NULL;
        size_t count = 0;
        for (const cJSON *record = list->child; record; record = record->next) {
            if (hb_record_is_ok(record)) {
                HB_PUSH(arena, finished, count, record);
            }
        }
        hb_timings_add(times.timings, (hb_trials){finished, count});
        HB_PUSH(arena, times.trials, times.count, (hb_trials){finished, count});
    }
    return times;
}

static size_t fastest_but(const shared_times *times, size_t except)
{
    hb_picker picker = {0};
    for (size_t i = 0; i < times->count; i++) {
        if (i != except) {
            hb_picker_offer(&picker, i, 0,
                            hb_timings_survey(times->timings, times->trials[i], times->metric));
        }
    }
    return picker.place;
}

static hb_estimate speedup_of(const shared_times *times, size_t one, size_t other)
{
    const size_t pairs = times->count * (times->count - 1) / 2;
    return hb_timings_divide(times->timings, times->trials[other], times->trials[one],
                             times->metric, pairs)
        .ratio;
}

static bool pick_fastest(hb_arena *arena, const void *argument, hb_error *error)
{
    (void)error;
    const request *asked = argument;
    const shared_times times = read_times(arena, asked);
    *asked->fastest = fastest_but(&times, SIZE_MAX);
    return true;
}

bool hb_tune_pick_fastest(hb_scenario *scenario, const hb_tuned_choice *choices, size_t count,
                          size_t *fastest, hb_error *error)
{
    cJSON *records = hb_scenario_run(scenario, choices, count, HB_HALF_SEARCHED, false, error);
    const bool done =
        records &&
        hb_arena_run(pick_fastest, &(request){hb_scenario_time(scenario), records, fastest, NULL},
                     error);
    cJSON_Delete(records);
    return done;
}

static bool name_winner(hb_arena *arena, const void *argument, hb_error *error)
{
    (void)error;
    hb_tuned_scenario *tuned = ((const request *)argument)->tuned;
    const shared_times times = read_times(arena, argument);
    hb_tuned **reached = hb_arena_array(arena, times.count, sizeof *reached);
    hb_tuned *result = tuned->results;
    for (size_t i = 0; i < times.count; i++, result++) {
        while (result->outcome != HB_TUNED_REACHED) {
            result++;
        }
        reached[i] = result;
        result->seconds = hb_timings_estimate(times.timings, times.trials[i], times.metric);
        result->build_seconds =
            hb_timings_estimate(times.timings, times.trials[i], "build_seconds").mean;
        result->is_disturbed =
            hb_trials_cpu_share(arena, times.trials[i], times.metric) < HB_LEAST_CPU_SHARE;
    }
    size_t winner = fastest_but(&times, SIZE_MAX);
    if (times.count > 1) {
        const size_t first = winner;
        const size_t second = fastest_but(&times, first);
        winner = speedup_of(&times, first, second).mean < 1 ? second : first;
        const size_t runner_up = winner == first ? second : first;
        tuned->runner_up = reached[runner_up];
        tuned->over_runner_up = speedup_of(&times, winner, runner_up);
        tuned->standing = hb_standing_of(tuned->over_runner_up);
    }
    tuned->winner = reached[winner];
    if (reached[0] == tuned->results && winner != 0) {
        tuned->over_baseline = speedup_of(&times, winner, 0);
    }
    return true;
}

bool hb_tune_name_winner(hb_scenario *scenario, hb_tuned_scenario *tuned, hb_error *error)
{
    hb_tuned_choice *choices = calloc(tuned->count, sizeof *choices);
    if (!choices) {
        return hb_fail_memory(error);
    }
    size_t count = 0;
    for (const hb_tuned *at = tuned->results; at < tuned->results + tuned->count; at++) {
        if (at->outcome == HB_TUNED_REACHED) {
            choices[count++] = (hb_tuned_choice){at->algorithm, at->params};
        }
    }
    cJSON *records =
        count > 0 ? hb_scenario_run(scenario, choices, count, HB_HALF_UNSEEN, true, error) : NULL;
    const bool done =
        count == 0 ||
        (records &&
         hb_arena_run(name_winner, &(request){tuned->time, records, NULL, tuned}, error));
    cJSON_Delete(records);
    free(choices);
    return done;
}
