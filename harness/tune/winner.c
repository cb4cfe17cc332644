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
    hb_scenario *scenario;
    cJSON *records; /* a list for each setting */
    size_t *fastest;
    hb_tuned_scenario *tuned;
} request;

static shared_times read_times(hb_arena *arena, const request *asked)
{
    shared_times times = {.metric = hb_scenario_time(asked->scenario),
                          .timings = hb_timings_create(arena)};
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

/* A setting with no finished trial has no time, and is not offered. */
static hb_picker fastest_but(const shared_times *times, size_t except)
{
    hb_picker picker = {0};
    for (size_t i = 0; i < times->count; i++) {
        if (i != except) {
            hb_picker_offer(&picker, i, 0,
                            hb_timings_survey(times->timings, times->trials[i], times->metric));
        }
    }
    return picker;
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
    *asked->fastest = fastest_but(&times, SIZE_MAX).place;
    return true;
}

bool hb_tune_pick_fastest(hb_scenario *scenario, const hb_tuned_choice *choices, size_t count,
                          size_t *fastest, hb_error *error)
{
    cJSON *records = hb_scenario_run(scenario, choices, count, HB_HALF_SEARCHED, false, error);
    const bool done =
        records && hb_arena_run(pick_fastest, &(request){scenario, records, fastest, NULL}, error);
    cJSON_Delete(records);
    return done;
}

/* A setting that was confirmed may still fail when it runs again. */
static void mark_failed(hb_tuning *tuning, hb_tuned *result, const cJSON *record)
{
    tuning->failures += strcmp(hb_json_text(record, "status", ""), "failed") == 0;
    result->outcome = HB_TUNED_FAILED;
    free(result->message);
    result->message = strdup(hb_json_text(record, "message", "no trial finished"));
}

static bool name_winner(hb_arena *arena, const void *argument, hb_error *error)
{
    (void)error;
    const request *asked = argument;
    hb_tuned_scenario *tuned = asked->tuned;
    const shared_times times = read_times(arena, asked);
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
        if (times.trials[i].count == 0) {
            mark_failed(asked->scenario->tuning, result,
                        cJSON_GetArrayItem(asked->records, (int)i)->child);
        }
    }
    const hb_picker first = fastest_but(&times, SIZE_MAX);
    const hb_picker second = fastest_but(&times, first.place);
    size_t winner = first.place;
    if (second.offered > 0) {
        winner = speedup_of(&times, first.place, second.place).mean < 1 ? second.place : winner;
        const size_t runner_up = winner == first.place ? second.place : first.place;
        tuned->runner_up = reached[runner_up];
        tuned->over_runner_up = speedup_of(&times, winner, runner_up);
        tuned->standing = hb_standing_of(tuned->over_runner_up);
    }
    tuned->winner = first.offered > 0 ? reached[winner] : NULL;
    if (tuned->results[0].outcome == HB_TUNED_REACHED && winner != 0) {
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
        (records && hb_arena_run(name_winner, &(request){scenario, records, NULL, tuned}, error));
    cJSON_Delete(records);
    free(choices);
    return done;
}
