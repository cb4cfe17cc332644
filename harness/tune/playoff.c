#include "harness/tune/playoff.h"

#include "analysis/records/fields.h"
#include "analysis/timing/timings.h"

typedef struct {
    const hb_playoff *playoff;
    const char *time;
    const cJSON *records; /* a list for each lane */
} playoff_records;

static hb_trials finished_trials(hb_arena *arena, const cJSON *records)
{
    const cJSON **finished = NULL;
    size_t count = 0;
    for (const cJSON *record = records->child; record; record = record->next) {
        if (hb_record_is_ok(record)) {
            HB_PUSH(arena, finished, count, record);
        }
    }
    return (hb_trials){finished, count};
}

static bool read_times(hb_arena *arena, const void *argument, hb_error *error)
{
    (void)error;
    const playoff_records *stored = argument;
    const char *time = stored->time;
    const hb_playoff *playoff = stored->playoff;
    hb_timings *timings = hb_timings_create(arena);
    hb_trials *trials = hb_arena_array(arena, playoff->count, sizeof *trials);
    for (size_t i = 0; i < playoff->count; i++) {
        trials[i] = finished_trials(arena, cJSON_GetArrayItem(stored->records, (int)i));
        hb_timings_add(timings, trials[i]);
    }
    for (size_t a = 0; a < playoff->count; a++) {
        hb_playoff_lane *lane = &playoff->lanes[a];
        lane->survey_seconds = hb_timings_survey(timings, trials[a], time);
        lane->seconds = hb_timings_estimate(timings, trials[a], time);
        lane->build_seconds = hb_timings_estimate(timings, trials[a], "build_seconds").mean;
        lane->is_disturbed = hb_trials_cpu_share(arena, trials[a], time) < HB_LEAST_CPU_SHARE;
        for (size_t b = 0; playoff->ratios && b < playoff->count; b++) {
            const hb_time_question question = {
                &trials[a], &trials[b], 1, time, time, playoff->count * (playoff->count - 1) / 2};
            playoff->ratios[a * playoff->count + b] = hb_timings_ratio(timings, &question).ratio;
        }
    }
    return true;
}

bool hb_playoff_run(hb_scenario *scenario, const hb_playoff *playoff, hb_error *error)
{
    hb_tuned_choice *choices = calloc(playoff->count, sizeof *choices);
    if (!choices) {
        return hb_fail_memory(error);
    }
    for (size_t i = 0; i < playoff->count; i++) {
        choices[i] = playoff->lanes[i].choice;
    }
    cJSON *records = hb_scenario_run(scenario, choices, playoff->count, playoff->half,
                                     playoff->ratios != NULL, error);
    const bool done =
        records &&
        hb_arena_run(read_times, &(playoff_records){playoff, hb_scenario_time(scenario), records},
                     error);
    cJSON_Delete(records);
    free(choices);
    return done;
}
