/* A difference counts only if its 95% interval excludes 0. */
#include "analysis/findings/gaps.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "analysis/records/ratios.h"
#include "analysis/trust.h"
#include "base/json.h"
#include "base/keys.h"

/* A smaller gap in recall matters to nobody, however sure it is. */
#define NEGLIGIBLE_RECALL 0.005

typedef struct {
    const hb_evidence *evidence;
    hb_recall_gap *gaps;
    size_t count;
} gathering;

/* The mean over the pairs of settings for each seed, and then over seeds: one test, not many. */
static hb_estimate pooled_gap(hb_arena *arena, const hb_selection *firsts, const char *metric,
                              const hb_setting *const *seconds, const char *other)
{
    hb_keys seeds = {0};
    double *sums = NULL;
    size_t *counts = NULL;
    for (size_t i = 0; i < firsts->count; i++) {
        for (size_t t = 0; t < firsts->settings[i]->trial_count && t < seconds[i]->trial_count;
             t++) {
            const cJSON *first = firsts->settings[i]->trials[t];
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

static double sampling_error(const hb_evidence *evidence, const hb_selection *methods,
                             const hb_setting *const *others)
{
    hb_summand *terms = hb_arena_array(evidence->arena, 2 * methods->count, sizeof *terms);
    for (size_t i = 0; i < methods->count; i++) {
        terms[2 * i] = (hb_summand){methods->settings[i], "recall", 1 / (double)methods->count};
        terms[2 * i + 1] = (hb_summand){others[i], "recall", -1 / (double)methods->count};
    }
    return hb_sampling_error(evidence, terms, 2 * methods->count);
}

/* Settings are equal if they agree in the question and in every parameter that `other` has. */
static const char **matching_fields(hb_arena *arena, const hb_setting *other)
{
    const char **question = hb_selection_fields(arena, (hb_selection){"", &other, 1},
                                                HB_LIST("task.", "threads"), NULL);
    return hb_concatenate(arena, question,
                          hb_member_names(arena, "params.", hb_json_get(other->record, "params")));
}

static void compare_labels(gathering *all, hb_recall_gap found, const hb_selection *methods,
                           const hb_selection *others)
{
    hb_arena *arena = all->evidence->arena;
    const char **fields = matching_fields(arena, found.other);
    hb_keys keys = {0};
    const hb_setting **by_key = hb_arena_array(arena, others->count, sizeof *by_key);
    for (size_t i = 0; i < others->count; i++) {
        by_key[hb_keys_add(arena, &keys, hb_setting_key(others->settings[i], fields))] =
            others->settings[i];
    }
    hb_selection matched = {0};
    const hb_setting **partners = hb_arena_array(arena, methods->count, sizeof *partners);
    for (size_t i = 0; i < methods->count; i++) {
        const hb_setting *method = methods->settings[i];
        const size_t at = hb_keys_find(&keys, hb_setting_key(method, fields));
        if (at != HB_NO_KEY && hb_setting_is_whole(method) && hb_setting_is_whole(by_key[at])) {
            partners[matched.count] = by_key[at];
            HB_PUSH(arena, matched.settings, matched.count, method);
            found.widest = fmax(found.widest, fabs(hb_setting_survey(method, "recall") -
                                                   hb_setting_survey(by_key[at], "recall")));
        } else {
            found.unfinished += at != HB_NO_KEY;
        }
    }
    found.gap = pooled_gap(arena, &matched, "recall", partners, "recall");
    if (found.gap.count > 1) {
        found.gap = hb_estimate_widen(found.gap, sampling_error(all->evidence, &matched, partners));
    }
    found.kind = kind_of(found.gap);
    found.settings = matched.count;
    if (found.gap.count > 0) {
        HB_PUSH(arena, all->gaps, all->count, found);
    }
}

static bool names(const hb_setting *setting, const hb_setting *counterpart)
{
    return setting->counterpart && strcmp(setting->counterpart, counterpart->algorithm) == 0;
}

/* A control that names no counterpart stands beside any method that has its parameters. */
static bool is_control_of(const hb_setting *control, const hb_setting *method)
{
    return control->role == HB_ROLE_CONTROL && hb_setting_is_index(method) &&
           (!control->counterpart || names(control, method));
}

static void compare_on(gathering *all, const hb_selection *dataset)
{
    const hb_parts labels =
        hb_selection_split(all->evidence->arena, *dataset, HB_LIST("label"), NULL);
    for (const hb_selection *methods = labels.of; methods < labels.of + labels.count; methods++) {
        for (const hb_selection *others = labels.of; others < labels.of + labels.count; others++) {
            hb_recall_gap found = {.method = methods->settings[0],
                                   .other = others->settings[0],
                                   .dataset = dataset->name};
            const bool is_rival =
                found.method->role == HB_ROLE_RIVAL && names(found.method, found.other);
            if (is_rival || is_control_of(found.other, found.method)) {
                found.against = is_rival ? HB_AGAINST_COUNTERPART : HB_AGAINST_CONTROL;
                compare_labels(all, found, methods, others);
            }
        }
    }
}

/* The theory speaks of these very queries, so their being a sample adds no error. */
static void compare_with_theory(gathering *all, const hb_selection *label)
{
    hb_arena *arena = all->evidence->arena;
    hb_recall_gap found = {.against = HB_AGAINST_THEORY, .method = label->settings[0]};
    hb_selection predicted = {0};
    bool trivial = true;
    for (size_t i = 0; i < label->count; i++) {
        const hb_setting *setting = label->settings[i];
        const hb_estimate gap =
            hb_setting_difference(setting, "recall", setting, "predicted_recall").value;
        found.unfinished += !hb_setting_is_whole(setting);
        if (gap.count > 0 && hb_setting_is_whole(setting)) {
            HB_PUSH(arena, predicted.settings, predicted.count, setting);
            found.widest = fmax(found.widest, fabs(gap.mean));
            trivial &= gap.mean == 0 && hb_setting_mean(setting, "recall") == 1;
        }
    }
    if (!trivial) {
        found.gap = pooled_gap(arena, &predicted, "recall", predicted.settings, "predicted_recall");
        found.kind = found.gap.count > 1 && found.widest < NEGLIGIBLE_RECALL ? HB_GAP_NONE
                                                                             : kind_of(found.gap);
        found.settings = predicted.count;
        HB_PUSH(arena, all->gaps, all->count, found);
    }
}

hb_recall_gap *hb_gaps_find(const hb_evidence *evidence, const hb_experiment *experiment,
                            size_t *count)
{
    gathering all = {.evidence = evidence};
    const hb_selection settings = hb_experiment_all(experiment);
    hb_parts parts = hb_selection_cases(evidence->arena, settings, HB_LIST("dataset."), NULL);
    /* Scalar stores are compared in the verdict on LPH. */
    for (size_t i = 0; i < parts.count && experiment->kind == HB_TASK_SEARCH; i++) {
        compare_on(&all, &parts.of[i]);
    }
    parts = hb_selection_split(evidence->arena, settings, HB_LIST("label"), NULL);
    for (size_t i = 0; i < parts.count; i++) {
        compare_with_theory(&all, &parts.of[i]);
    }
    *count = all.count;
    return all.gaps;
}
