#include "analysis/findings/race.h"

#include <math.h>

/* Separate processes differ by about this much for no reason in the code. */
#define LEAST_TELLING_RATIO 1.05

static bool reaches_target(const hb_group *group)
{
    return hb_group_estimate(group, "recall").mean >=
           HB_TARGET_RECALL - 1e-12; /* a mean is rounded */
}

static bool is_ahead(const hb_group *group, const hb_group *other)
{
    if (!other || !reaches_target(group) || !reaches_target(other)) {
        return !other ||
               hb_group_estimate(group, "recall").mean > hb_group_estimate(other, "recall").mean;
    }
    return hb_group_estimate(group, "query_seconds").mean <
           hb_group_estimate(other, "query_seconds").mean;
}

static bool can_race(const hb_group *group)
{
    return group->experiment->kind == HB_TASK_SEARCH && hb_group_has(group, "recall") &&
           hb_group_estimate(group, "query_seconds").mean > 0;
}

const hb_group *hb_race_best(const hb_selection *settings)
{
    const hb_group *best = NULL;
    for (size_t i = 0; i < settings->count; i++) {
        best = can_race(settings->groups[i]) && is_ahead(settings->groups[i], best)
                   ? settings->groups[i]
                   : best;
    }
    return best;
}

static hb_standing standing_of(hb_estimate speedup)
{
    return speedup.count < 2                        ? HB_UNREPEATED
           : speedup.low > LEAST_TELLING_RATIO      ? HB_FASTER
           : speedup.high < 1 / LEAST_TELLING_RATIO ? HB_SLOWER
                                                    : HB_UNCLEAR;
}

static hb_duel duel(const hb_group *winner, const hb_group *other)
{
    if (!winner || !other) {
        return (hb_duel){NULL, hb_estimate_exact(NAN), HB_UNOPPOSED};
    }
    const hb_estimate speedup = hb_group_ratio(other, "query_seconds", winner, "query_seconds");
    return (hb_duel){other, speedup, standing_of(speedup)};
}

static hb_race run_race(hb_arena *arena, const hb_selection *question)
{
    hb_race run = {.name = question->name, .alone = question->count == 1};
    const hb_group *exact = NULL;
    const hb_group *runner_up = NULL;
    size_t count = 0;
    const hb_selection *labels = hb_groups_split(arena, question->groups, question->count,
                                                 (const char *[]){"label", NULL}, NULL, &count);
    for (size_t i = 0; i < count; i++) {
        const hb_group *best = hb_race_best(&labels[i]);
        if (!best || best->role == HB_ROLE_CONTROL) {
            continue;
        }
        if (best->role == HB_ROLE_BASELINE) {
            exact = is_ahead(best, exact) ? best : exact;
        } else if (is_ahead(best, run.winner)) {
            runner_up = run.winner;
            run.winner = best;
        } else if (is_ahead(best, runner_up)) {
            runner_up = best;
        }
    }
    run.exact = duel(run.winner, exact);
    run.runner_up = duel(run.winner, runner_up && reaches_target(runner_up) ? runner_up : NULL);
    run.result =
        run.winner && !reaches_target(run.winner) ? HB_SHORT_OF_TARGET : run.exact.standing;
    return run;
}

hb_experiment_races hb_races_run(hb_arena *arena, const hb_experiment *experiment)
{
    hb_experiment_races all = {0};
    const hb_selection *cases = hb_experiment_cases(
        arena, experiment, (const char *[]){"dataset.", "task.", "threads", NULL}, &all.cases);
    all.races = hb_arena_array(arena, all.cases, sizeof *all.races);
    for (size_t i = 0; i < all.cases; i++) {
        hb_race *run = &all.races[all.count];
        *run = run_race(arena, &cases[i]);
        all.count += run->winner != NULL;
        if (run->result == HB_FASTER &&
            (!all.widest || run->exact.speedup.mean > all.widest->exact.speedup.mean)) {
            all.widest = run;
        }
    }
    return all;
}
