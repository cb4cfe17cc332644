#include "analysis/findings/race.h"

#include "analysis/trust.h"

/* Leaves out the baseline, the controls, and any label that is given. */
static hb_selection indexes_of(hb_arena *arena, const hb_selection *question, const char *label)
{
    hb_selection indexes = {0};
    for (size_t i = 0; i < question->count; i++) {
        const hb_setting *setting = question->settings[i];
        if (setting->role != HB_ROLE_BASELINE && setting->role != HB_ROLE_CONTROL &&
            !(label && strcmp(label, setting->label) == 0)) {
            HB_PUSH(arena, indexes.settings, indexes.count, setting);
        }
    }
    return indexes;
}

static hb_standing result_of(const hb_duel *duel, const hb_selection *indexes,
                             const hb_selection *baselines)
{
    if (!duel->one) {
        return hb_selection_unfinished(indexes) == indexes->count && indexes->count > 0
                   ? HB_UNFINISHED
                   : HB_UNOPPOSED;
    }
    if (!hb_setting_reaches(duel->one, HB_TARGET_RECALL)) {
        return HB_SHORT_OF_TARGET;
    }
    return !duel->other && hb_selection_unfinished(baselines) > 0 ? HB_UNFINISHED : duel->standing;
}

static hb_race run_race(const hb_evidence *evidence, const hb_selection *question)
{
    hb_arena *arena = evidence->arena;
    const hb_selection indexes = indexes_of(arena, question, NULL);
    const hb_selection baselines = hb_selection_of_role(arena, question, HB_ROLE_BASELINE);
    hb_race run = {.name = question->name,
                   .unfinished =
                       hb_selection_unfinished(&indexes) + hb_selection_unfinished(&baselines),
                   .alone = question->count == 1};
    hb_pick winners[HB_QUERY_MODES];
    for (hb_query_mode mode = HB_IN_BATCH; mode < HB_QUERY_MODES; mode++) {
        winners[mode] = hb_pick_fastest(&indexes, HB_TARGET_RECALL, mode);
        run.exact[mode] =
            hb_duel_run(winners[mode], hb_pick_fastest(&baselines, HB_TARGET_RECALL, mode), mode);
        run.result[mode] = result_of(&run.exact[mode], &indexes, &baselines);
    }
    const hb_pick winner = winners[HB_IN_BATCH];
    run.rests_on_one_seed = hb_setting_is_one_draw(evidence, winner.setting, "recall");
    if (winner.setting) {
        const hb_selection others = indexes_of(arena, question, winner.setting->label);
        const hb_pick second = hb_pick_fastest(&others, HB_TARGET_RECALL, HB_IN_BATCH);
        if (second.setting && hb_setting_reaches(second.setting, HB_TARGET_RECALL)) {
            run.runner_up = hb_duel_run(winner, second, HB_IN_BATCH);
        }
    }
    return run;
}

hb_experiment_races hb_races_run(const hb_evidence *evidence, const hb_experiment *experiment)
{
    hb_arena *arena = evidence->arena;
    hb_experiment_races all = {0};
    if (experiment->kind != HB_TASK_SEARCH) {
        return all;
    }
    const hb_selection *cases = hb_experiment_cases(
        arena, experiment, (const char *[]){"dataset.", "task.", "threads", NULL}, &all.cases);
    all.races = hb_arena_array(arena, all.cases, sizeof *all.races);
    for (size_t i = 0; i < all.cases; i++) {
        hb_race *run = &all.races[all.count];
        *run = run_race(evidence, &cases[i]);
        const hb_duel *duel = &run->exact[HB_IN_BATCH];
        all.count += duel->one || run->result[HB_IN_BATCH] == HB_UNFINISHED;
        if (run->result[HB_IN_BATCH] == HB_FASTER &&
            (!all.widest || duel->speedup.mean > all.widest->exact[HB_IN_BATCH].speedup.mean)) {
            all.widest = run;
        }
    }
    return all;
}
