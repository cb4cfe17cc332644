#include "analysis/dedup/cases.h"

#include <math.h>

#include "analysis/trust.h"
#include "base/json.h"

#define TIME "join_seconds"

static double mean_of(const hb_setting *setting, const char *field)
{
    return hb_setting_survey(setting, field);
}

static bool is_faultless(const hb_setting *setting)
{
    return mean_of(setting, "wrongly_removed") == 0 && mean_of(setting, "wrongly_kept") == 0;
}

static bool is_baseline(const hb_setting *setting)
{
    return setting->role == HB_ROLE_BASELINE;
}

static bool is_index(const hb_setting *setting)
{
    return setting->role != HB_ROLE_BASELINE && setting->role != HB_ROLE_CONTROL;
}

static bool can_win(const hb_setting *setting)
{
    return setting->role != HB_ROLE_CONTROL && is_faultless(setting);
}

static bool wrongly_removes(const hb_setting *setting)
{
    return mean_of(setting, "wrongly_removed") > 0;
}

static bool wrongly_keeps(const hb_setting *setting)
{
    return mean_of(setting, "wrongly_kept") > 0;
}

static bool is_not_baseline(const hb_setting *setting)
{
    return !is_baseline(setting);
}

/* `other_than` is an algorithm, or NULL. */
static hb_selection select_settings(hb_arena *arena, const hb_dedup_case *at,
                                    bool (*fits)(const hb_setting *), const char *other_than)
{
    hb_selection picked = {0};
    for (size_t i = 0; i < at->count; i++) {
        const hb_setting *setting = at->settings[i];
        if (fits(setting) && !(other_than && strcmp(setting->algorithm, other_than) == 0)) {
            HB_PUSH(arena, picked.settings, picked.count, setting);
        }
    }
    return picked;
}

/* `choices` is the number of pairs from which these two were picked by their times. */
static hb_join_race run_race(const hb_setting *setting, const hb_setting *other, size_t choices)
{
    hb_join_race race = {setting, other, hb_estimate_exact(NAN), HB_PACE_UNKNOWN};
    if (setting && other) {
        race.speed = hb_setting_ratio_picked(other, TIME, setting, TIME, choices);
    }
    if (race.speed.count >= 2) {
        race.pace = race.speed.low > 1    ? HB_PACE_FASTER
                    : race.speed.high < 1 ? HB_PACE_SLOWER
                                          : HB_PACE_ALIKE;
    }
    return race;
}

static void run_races(hb_arena *arena, hb_dedup_case *at)
{
    const hb_selection right = select_settings(arena, at, can_win, NULL);
    const hb_setting *first = hb_selection_best(&right, TIME, -1);
    const hb_selection others =
        select_settings(arena, at, can_win, first ? first->algorithm : NULL);
    at->quickest =
        run_race(first, hb_selection_best(&others, TIME, -1), right.count * others.count);

    const hb_selection baselines = select_settings(arena, at, is_baseline, NULL);
    const hb_selection indexes = select_settings(arena, at, is_index, NULL);
    at->baseline = run_race(hb_selection_best(&baselines, TIME, -1),
                            hb_selection_best(&indexes, TIME, -1), baselines.count * indexes.count);
}

static hb_dedup_case judge_case(hb_arena *arena, const hb_selection *part)
{
    hb_dedup_case at = {.name = part->name};
    for (size_t i = 0; i < part->count; i++) {
        if (hb_setting_is_whole(part->settings[i]) &&
            hb_setting_has(part->settings[i], "removed")) {
            HB_PUSH(arena, at.settings, at.count, part->settings[i]);
        }
    }
    if (at.count == 0) {
        return at;
    }
    at.is_of_sets = hb_setting_has(at.settings[0], "task.threshold");
    at.items = hb_json_number(at.settings[0]->record, "dataset.shape.items", NAN);
    const hb_selection faultless = select_settings(arena, &at, is_faultless, NULL);
    at.faultless = faultless.count > 0 ? faultless.settings[0] : NULL;
    const hb_selection removing = select_settings(arena, &at, wrongly_removes, NULL);
    const hb_selection keeping = select_settings(arena, &at, wrongly_keeps, NULL);
    at.most_removing = hb_selection_best(&removing, "wrongly_removed", 1);
    at.most_keeping = hb_selection_best(&keeping, "wrongly_kept", 1);
    run_races(arena, &at);
    return at;
}

static bool tells_more(const hb_dedup_case *a, const hb_dedup_case *b)
{
    const double wrong_a = a->most_removing ? mean_of(a->most_removing, "wrongly_removed") : 0;
    const double wrong_b = b->most_removing ? mean_of(b->most_removing, "wrongly_removed") : 0;
    return wrong_a != wrong_b
               ? wrong_a > wrong_b
               : mean_of(a->settings[0], "true_pairs") > mean_of(b->settings[0], "true_pairs");
}

static void consider_labels(hb_dedup_study *study, const hb_dedup_case *at)
{
    const hb_selection all = {at->name, at->settings, at->count};
    const hb_setting *best = hb_selection_best(&all, "label_f1", 1);
    const hb_setting *so_far = study->best_labelled;
    if (best && (!so_far || (at->items == study->best_labelled_case->items &&
                             mean_of(best, "label_pairs") == mean_of(so_far, "label_pairs") &&
                             mean_of(best, "label_f1") > mean_of(so_far, "label_f1")))) {
        study->best_labelled = best;
        study->best_labelled_case = at;
    }
}

static hb_dedup_study judge_experiment(hb_arena *arena, const hb_experiment *experiment)
{
    static const char *const by[] = {"dataset.", "task.", "threads", "environment.build_id", NULL};
    hb_dedup_study study = {.experiment = experiment};
    size_t count = 0;
    const hb_selection *parts = hb_experiment_cases(arena, experiment, by, &count);
    for (size_t i = 0; i < count; i++) {
        const hb_dedup_case at = judge_case(arena, &parts[i]);
        if (at.count > 0) {
            HB_PUSH(arena, study.cases, study.case_count, at);
        }
    }
    for (size_t i = 0; i < study.case_count; i++) {
        const hb_dedup_case *at = &study.cases[i];
        study.telling = !study.telling || tells_more(at, study.telling) ? at : study.telling;
        consider_labels(&study, at);
    }
    study.telling = study.best_labelled ? study.best_labelled_case : study.telling;
    return study;
}

hb_dedup_study *hb_dedup_studies(const hb_evidence *evidence, size_t *count)
{
    hb_dedup_study *studies = NULL;
    *count = 0;
    for (size_t i = 0; i < evidence->experiment_count; i++) {
        const hb_experiment *experiment = evidence->experiments[i];
        if (experiment->kind != HB_TASK_JOIN || hb_evidence_is_left_over(evidence, experiment)) {
            continue;
        }
        const hb_dedup_study study = judge_experiment(evidence->arena, experiment);
        if (study.case_count > 0) {
            HB_PUSH(evidence->arena, studies, *count, study);
        }
    }
    return studies;
}

typedef struct {
    double figure;
    size_t place;
    const hb_setting *setting;
} ranked;

static int compare_ranked(const void *left, const void *right)
{
    const ranked *a = left;
    const ranked *b = right;
    return a->figure != b->figure ? (a->figure < b->figure) - (a->figure > b->figure)
                                  : (a->place > b->place) - (a->place < b->place);
}

/* The highest first. */
static void sort_by(hb_arena *arena, hb_selection *settings, const char *field)
{
    ranked *order = hb_arena_array(arena, settings->count + 1, sizeof *order);
    for (size_t i = 0; i < settings->count; i++) {
        order[i] =
            (ranked){fmax(mean_of(settings->settings[i], field), 0), i, settings->settings[i]};
    }
    qsort(order, settings->count, sizeof *order, compare_ranked);
    for (size_t i = 0; i < settings->count; i++) {
        settings->settings[i] = order[i].setting;
    }
}

const hb_setting **hb_dedup_spread(hb_arena *arena, const hb_dedup_case *at, size_t most,
                                   size_t *count)
{
    hb_selection picked = select_settings(arena, at, is_not_baseline, NULL);
    if (picked.count > most) {
        sort_by(arena, &picked, "recall");
        for (size_t i = 1; i < most; i++) {
            picked.settings[i] = picked.settings[i * (picked.count - 1) / (most - 1)];
        }
    }
    *count = picked.count < most ? picked.count : most;
    return picked.settings;
}

const hb_setting **hb_dedup_offenders(hb_arena *arena, const hb_dedup_case *at, size_t most,
                                      size_t *count)
{
    hb_selection picked = select_settings(arena, at, wrongly_removes, NULL);
    sort_by(arena, &picked, "wrongly_removed");
    *count = picked.count < most ? picked.count : most;
    return picked.settings;
}
