/* A difference counts only if its 95% interval excludes 0. */
#include "analysis/findings/observations.h"

#include <math.h>

#include "analysis/findings/race.h"
#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/keys.h"
#include "base/text.h"

enum { MAX_CASES = 4 };
/* A smaller gap in recall matters to nobody, however sure it is. */
#define NEGLIGIBLE_RECALL 0.005

/* The mean over the pairs of settings for each seed, and then over seeds: one test, not many. */
static hb_estimate pooled_gap(hb_arena *arena, const hb_selection *firsts, const char *metric,
                              const hb_group *const *seconds, const char *other)
{
    hb_keys seeds = {0};
    double *sums = NULL;
    size_t *counts = NULL;
    for (size_t i = 0; i < firsts->count; i++) {
        for (size_t t = 0; t < firsts->groups[i]->trial_count && t < seconds[i]->trial_count; t++) {
            const cJSON *first = firsts->groups[i]->trials[t];
            const double seed = hb_json_number(first, "seed", 0);
            const double gap =
                hb_record_metric(first, metric) - hb_record_metric(seconds[i]->trials[t], other);
            if (isnan(gap) || seed != hb_json_number(seconds[i]->trials[t], "seed", 0)) {
                continue;
            }
            const size_t known = seeds.count;
            const size_t at = hb_keys_add(arena, &seeds, hb_arena_printf(arena, "%.0f", seed));
            if (at >= known) {
                sums = hb_arena_grow(arena, sums, known, sizeof *sums);
                counts = hb_arena_grow(arena, counts, known, sizeof *counts);
            }
            sums[at] += (gap - sums[at]) / (double)++counts[at];
        }
    }
    return hb_estimate_mean(sums, seeds.count);
}

static hb_gap_kind kind_of(hb_estimate gap)
{
    const bool barely = fabs(gap.mean) < NEGLIGIBLE_RECALL;
    return gap.count < 2  ? HB_GAP_ONE_SEED
           : gap.low > 0  ? (barely ? HB_GAP_BARELY_ABOVE : HB_GAP_ABOVE)
           : gap.high < 0 ? (barely ? HB_GAP_BARELY_BELOW : HB_GAP_BELOW)
                          : HB_GAP_UNCLEAR;
}

static const char *control_key(hb_arena *arena, const hb_group *group)
{
    static const char *const question[] = {"dataset.", "task.", "threads", NULL};
    return hb_join(arena,
                   hb_group_key(arena, group, hb_groups_fields(arena, &group, 1, question, NULL)),
                   "\n", hb_group_describe_params(arena, group));
}

/* A control takes the parameters of the method that it imitates. */
static void find_controls(hb_arena *arena, hb_observations *seen, const hb_selection *dataset)
{
    hb_keys keys = {0};
    const hb_group **controls = hb_arena_array(arena, dataset->count, sizeof *controls);
    for (size_t i = 0; i < dataset->count; i++) {
        if (dataset->groups[i]->role == HB_ROLE_CONTROL) {
            controls[hb_keys_add(arena, &keys, control_key(arena, dataset->groups[i]))] =
                dataset->groups[i];
        }
    }
    size_t count = 0;
    const hb_selection *labels =
        hb_groups_split(arena, dataset->groups, keys.count ? dataset->count : 0,
                        (const char *[]){"label", NULL}, NULL, &count);
    for (const hb_selection *label = labels; label < labels + count; label++) {
        hb_selection method = {0};
        const hb_group **partners = hb_arena_array(arena, label->count, sizeof *partners);
        for (size_t i = 0; i < label->count && label->groups[i]->role != HB_ROLE_CONTROL; i++) {
            const size_t at = hb_keys_find(&keys, control_key(arena, label->groups[i]));
            if (at != HB_NO_KEY) {
                partners[method.count] = controls[at];
                HB_PUSH(arena, method.groups, method.count, label->groups[i]);
            }
        }
        const hb_estimate gap = pooled_gap(arena, &method, "recall", partners, "recall");
        if (method.count > 0 && gap.count > 0) {
            HB_PUSH(arena, seen->controls, seen->control_count,
                    (hb_recall_gap){kind_of(gap), gap, method.groups[0], method.count,
                                    .control = partners[0], .dataset = dataset->name});
        }
    }
}

static void find_theory(hb_arena *arena, hb_observations *seen, const hb_selection *label)
{
    hb_selection predicted = {0};
    double widest = 0;
    bool trivial = true;
    for (size_t i = 0; i < label->count; i++) {
        const hb_group *group = label->groups[i];
        const hb_estimate gap = hb_group_difference(group, "recall", group, "predicted_recall");
        if (gap.count > 0) {
            HB_PUSH(arena, predicted.groups, predicted.count, group);
            widest = fmax(widest, fabs(gap.mean));
            trivial &= gap.mean == 0 && hb_group_estimate(group, "recall").mean == 1;
        }
    }
    if (trivial) {
        return;
    }
    const hb_estimate gap =
        pooled_gap(arena, &predicted, "recall", predicted.groups, "predicted_recall");
    HB_PUSH(arena, seen->theories, seen->theory_count,
            (hb_recall_gap){widest < NEGLIGIBLE_RECALL ? HB_GAP_NONE : kind_of(gap), gap,
                            label->groups[0], predicted.count, .widest = widest});
}

static void find_misses(hb_arena *arena, hb_observations *seen, const hb_selection *label)
{
    hb_misses found = {.label = label->groups[0]->label};
    for (size_t i = 0; i < label->count; i++) {
        for (size_t t = 0; t < label->groups[i]->trial_count; t++) {
            const double misses = hb_record_metric(label->groups[i]->trials[t], "false_negatives");
            found.trials += !isnan(misses);
            found.with_misses += misses > 0;
        }
    }
    if (found.with_misses > 0 || (found.trials > 0 && label->groups[0]->role != HB_ROLE_BASELINE)) {
        HB_PUSH(arena, seen->misses, seen->miss_count, found);
    }
}

static hb_build_scaling scaling_of(const hb_experiment *experiment)
{
    hb_build_scaling found = {.threads = 1};
    for (size_t i = 0; i < experiment->group_count; i++) {
        const hb_group *group = experiment->groups[i];
        const double threads = hb_json_number(group->record, "threads", 1);
        const double speedup = threads > 1 && group->role != HB_ROLE_BASELINE
                                   ? hb_group_estimate(group, "speedup.build_seconds").mean
                                   : NAN;
        if (!isnan(speedup) && threads > found.threads) {
            found = (hb_build_scaling){threads, speedup, speedup};
        } else if (threads == found.threads) {
            found.least = fmin(found.least, speedup);
            found.greatest = fmax(found.greatest, speedup);
        }
    }
    return found;
}

static void find_leaders(const hb_evidence *evidence, hb_observations *seen,
                         const hb_selection *question, const char *metric)
{
    hb_arena *arena = evidence->arena;
    const int direction = hb_field_direction(evidence->glossary, metric);
    size_t count = 0;
    const hb_selection *labels = hb_groups_split(arena, question->groups, question->count,
                                                 (const char *[]){"label", NULL}, NULL, &count);
    hb_leaders found = {question->name, metric,
                        .is_choice = count < question->count && direction != 0};
    for (size_t i = 0; i < count; i++) {
        const hb_group *best = hb_selection_best(&labels[i], metric, direction);
        if (best) {
            HB_PUSH(arena, found.bests, found.count, best);
        }
    }
    if (found.count > 0) {
        HB_PUSH(arena, seen->leaders, seen->leader_count, found);
    }
}

hb_observations hb_observe(const hb_evidence *evidence, const hb_experiment *experiment,
                           bool has_verdict)
{
    hb_arena *arena = evidence->arena;
    hb_observations seen = {.scaling = scaling_of(experiment)};
    size_t count = 0;
    const hb_selection *parts =
        hb_experiment_cases(arena, experiment, (const char *[]){"dataset.", NULL}, &count);
    for (size_t i = 0; i < count; i++) {
        find_controls(arena, &seen, &parts[i]);
    }
    parts = hb_groups_split(arena, experiment->groups, experiment->group_count,
                            (const char *[]){"label", NULL}, NULL, &count);
    for (size_t i = 0; i < count; i++) {
        find_theory(arena, &seen, &parts[i]);
        find_misses(arena, &seen, &parts[i]);
    }

    const hb_selection all = {"", experiment->groups, experiment->group_count};
    const char *leading =
        cJSON_GetStringValue(cJSON_GetArrayItem(hb_array_at(experiment->json, "headline"), 0));
    const bool races = hb_race_best(&all) != NULL;
    if (leading && (races ? strcmp(leading, "recall") != 0 : !has_verdict)) {
        parts = hb_experiment_cases(arena, experiment, (const char *[]){"dataset.", "task.", NULL},
                                    &count);
        for (size_t i = 0; i < count && count <= MAX_CASES; i++) {
            find_leaders(evidence, &seen, &parts[i], leading);
        }
    }
    return seen;
}
