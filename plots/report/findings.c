/* What the trials show, in sentences. A difference is stated only if its 95% interval excludes 0.
 */
#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/keys.h"
#include "base/text.h"
#include "plots/report/contents.h"
#include "plots/report/race.h"

enum { MAX_CASES = 4 };
/* A smaller gap in recall matters to nobody, however sure it is. */
#define NEGLIGIBLE_RECALL 0.005

typedef struct {
    const hb_document *document;
    hb_arena *arena;
    hb_section *section;
    const hb_experiment *experiment;
    const hb_selection *labels;
    size_t label_count;
} subject;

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

/* Never -0. */
static double thousandths(double value)
{
    return round(1000 * value) / 1000 + 0.0;
}

static const char *describe_gap(hb_arena *arena, hb_estimate gap)
{
    const char *mean = hb_arena_printf(arena, "%+.3f", thousandths(gap.mean));
    return gap.low < gap.high ? hb_arena_printf(arena, "%s (%+.3f to %+.3f)", mean,
                                                thousandths(gap.low), thousandths(gap.high))
                              : mean;
}

static const char *control_key(hb_arena *arena, const hb_group *group)
{
    static const char *const question[] = {"dataset.", "task.", "threads", NULL};
    return hb_join(arena,
                   hb_group_key(arena, group, hb_groups_fields(arena, &group, 1, question, NULL)),
                   "\n", hb_group_describe_params(arena, group));
}

static void tell_control(const subject *on, const char *dataset, const hb_selection *method,
                         const hb_group *const *controls)
{
    const hb_estimate gap = pooled_gap(on->arena, method, "recall", controls, "recall");
    const char *relation =
        gap.count < 2  ? "cannot be judged from one seed against"
        : gap.low > 0  ? (gap.mean < NEGLIGIBLE_RECALL ? "is barely ahead of" : "beats")
        : gap.high < 0 ? (gap.mean > -NEGLIGIBLE_RECALL ? "is barely behind" : "does worse than")
                       : "shows no clear gain over";
    if (gap.count > 0) {
        hb_section_say(on->arena, on->section,
                       "On %s, %s %s its control, %s: over %s, its recall differs by %s.", dataset,
                       method->groups[0]->label, relation, controls[0]->label,
                       hb_counted(on->arena, method->count, "setting"),
                       describe_gap(on->arena, gap));
    }
}

/* A control takes the parameters of the method that it imitates. */
static void find_controls(const subject *on, const hb_selection *dataset)
{
    hb_arena *arena = on->arena;
    hb_keys keys = {0};
    const hb_group **controls = hb_arena_array(arena, dataset->count, sizeof *controls);
    for (size_t i = 0; i < dataset->count; i++) {
        if (hb_ends_with(dataset->groups[i]->algorithm, "-control")) {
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
        for (size_t i = 0;
             i < label->count && !hb_ends_with(label->groups[i]->algorithm, "-control"); i++) {
            const size_t at = hb_keys_find(&keys, control_key(arena, label->groups[i]));
            if (at != HB_NO_KEY) {
                partners[method.count] = controls[at];
                HB_PUSH(arena, method.groups, method.count, label->groups[i]);
            }
        }
        if (method.count > 0) {
            tell_control(on, dataset->name, &method, partners);
        }
    }
}

static void find_theory(const subject *on, const hb_selection *label)
{
    hb_selection predicted = {0};
    double widest = 0;
    bool trivial = true;
    for (size_t i = 0; i < label->count; i++) {
        const hb_group *group = label->groups[i];
        const hb_estimate gap = hb_group_difference(group, "recall", group, "predicted_recall");
        if (gap.count > 0) {
            HB_PUSH(on->arena, predicted.groups, predicted.count, group);
            widest = fmax(widest, fabs(gap.mean));
            trivial &= gap.mean == 0 && hb_group_estimate(group, "recall").mean == 1;
        }
    }
    if (trivial) {
        return;
    }
    const hb_estimate gap =
        pooled_gap(on->arena, &predicted, "recall", predicted.groups, "predicted_recall");
    const char *relation = widest < NEGLIGIBLE_RECALL ? "matches"
                           : gap.count < 2            ? "cannot be judged from one seed against"
                           : gap.low > 0              ? "lies above"
                           : gap.high < 0             ? "lies below"
                                                      : "shows no clear departure from";
    const char *range =
        predicted.count == 1
            ? ""
            : hb_arena_printf(on->arena, " on average over %zu settings, and by %.3f at most",
                              predicted.count, widest);
    hb_section_say(on->arena, on->section, "The recall of %s %s the theory's: it differs by %s%s.",
                   label->groups[0]->label, relation, describe_gap(on->arena, gap), range);
}

static void find_misses(const subject *on)
{
    const char *complete = "";
    const char *missing = "";
    for (const hb_selection *label = on->labels; label < on->labels + on->label_count; label++) {
        size_t trials = 0;
        size_t with_misses = 0;
        for (size_t i = 0; i < label->count; i++) {
            for (size_t t = 0; t < label->groups[i]->trial_count; t++) {
                const double misses =
                    hb_record_metric(label->groups[i]->trials[t], "false_negatives");
                trials += !isnan(misses);
                with_misses += misses > 0;
            }
        }
        const char *name = label->groups[0]->label;
        if (with_misses > 0) {
            missing = hb_join(on->arena, missing, ", and ",
                              hb_arena_printf(on->arena, "%s had some in %zu of %s", name,
                                              with_misses, hb_counted(on->arena, trials, "trial")));
        } else if (trials > 0 && !hb_ends_with(label->groups[0]->algorithm, "-exact")) {
            complete = hb_join(on->arena, complete, " and ", name);
        }
    }
    const char *never =
        *complete ? hb_arena_printf(on->arena, "%s had none in any trial", complete) : NULL;
    if (*complete || *missing) {
        hb_section_say(on->arena, on->section, "False negatives: %s.",
                       hb_join(on->arena, never, "; ", missing));
    }
}

static void find_scaling(const subject *on)
{
    double most = 1;
    double range[2] = {INFINITY, -INFINITY};
    for (size_t i = 0; i < on->experiment->group_count; i++) {
        const hb_group *group = on->experiment->groups[i];
        const double threads = hb_json_number(group->record, "threads", 1);
        const double speedup = threads > 1 && !hb_ends_with(group->algorithm, "-exact")
                                   ? hb_group_estimate(group, "speedup.build_seconds").mean
                                   : NAN;
        if (!isnan(speedup) && threads >= most) {
            range[0] = threads > most ? speedup : fmin(range[0], speedup);
            range[1] = threads > most ? speedup : fmax(range[1], speedup);
            most = threads;
        }
    }
    if (most > 1) {
        const char *upper = range[1] > range[0] ? hb_format_number(on->arena, range[1], "x") : NULL;
        hb_section_say(
            on->arena, on->section,
            "With %.0f threads, index builds ran at %s their speed with one.", most,
            hb_join(on->arena, hb_format_number(on->arena, range[0], "x"), " to ", upper));
    }
}

/* Each algorithm's best value of the task's leading metric, with no ranking claimed. */
static void find_leading_metric(const subject *on, const hb_selection *question, const char *metric)
{
    hb_arena *arena = on->arena;
    const int direction = hb_field_direction(on->document->glossary, metric);
    size_t count = 0;
    const hb_selection *labels = hb_groups_split(arena, question->groups, question->count,
                                                 (const char *[]){"label", NULL}, NULL, &count);
    const char *values = "";
    for (size_t i = 0; i < count; i++) {
        const hb_group *best = hb_selection_best(&labels[i], metric, direction);
        if (best) {
            const char *value = hb_format_estimate(arena, hb_group_estimate(best, metric),
                                                   hb_field_unit(on->document->glossary, metric));
            values = hb_join(arena, values, "; ",
                             hb_arena_printf(arena, "%s for %s", value, best->label));
        }
    }
    const char *best = count == question->count || direction == 0 ? "" : ", at best";
    if (*values) {
        hb_section_say(on->arena, on->section, "%s on %s%s: %s.",
                       hb_field_label(arena, on->document->glossary, metric), question->name, best,
                       values);
    }
}

static void add_findings(subject *on, bool has_verdict)
{
    const hb_experiment *experiment = on->experiment;
    on->labels = hb_groups_split(on->arena, experiment->groups, experiment->group_count,
                                 (const char *[]){"label", NULL}, NULL, &on->label_count);
    size_t count = 0;
    const hb_selection *cases =
        hb_experiment_cases(on->arena, experiment, (const char *[]){"dataset.", NULL}, &count);
    for (size_t i = 0; i < count; i++) {
        find_controls(on, &cases[i]);
    }
    for (size_t i = 0; i < on->label_count; i++) {
        find_theory(on, &on->labels[i]);
    }
    find_misses(on);
    find_scaling(on);

    const hb_selection all = {"", experiment->groups, experiment->group_count};
    const char *leading =
        cJSON_GetStringValue(cJSON_GetArrayItem(hb_array_at(experiment->json, "headline"), 0));
    const bool races = hb_race_best(&all) != NULL;
    if (leading && (races ? strcmp(leading, "recall") != 0 : !has_verdict)) {
        cases = hb_experiment_cases(on->arena, experiment,
                                    (const char *[]){"dataset.", "task.", NULL}, &count);
        for (size_t i = 0; i < count && count <= MAX_CASES; i++) {
            find_leading_metric(on, &cases[i], leading);
        }
    }
}

void hb_findings_add(hb_document *document, bool has_verdict)
{
    hb_section *section = hb_document_add_section(document, "Findings");
    hb_races races = hb_races_start(document->arena, section);
    races.among_many = document->experiment_count > HB_FEW_EXPERIMENTS;
    for (size_t e = 0; e < document->experiment_count; e++) {
        if (hb_evidence_is_left_over(document->evidence, document->experiments[e])) {
            continue;
        }
        const size_t first = section->sentence_count;
        hb_races_add(document->arena, &races, document->experiments[e]);
        add_findings(
            &(subject){document, document->arena, section, document->experiments[e], NULL, 0},
            has_verdict);
        if (section->sentence_count > first && document->experiment_count > 1) {
            HB_PUSH(document->arena, section->topics, section->topic_count,
                    (hb_topic){document->experiments[e], first});
        }
    }
    if (!section->conclusion && section->sentence_count > 0 && section->topic_count == 0) {
        section->conclusion = *section->sentences++;
        section->sentence_count--;
    }
    section->method = "Parentheses hold 95% intervals: over seeds, or with one seed over the "
                      "repetitions of a timing. "
                      "Speed is that of queries, without the build. One algorithm is called faster "
                      "than another only "
                      "if the whole interval of their ratio lies beyond 1.05.";
    document->section_count -=
        !section->conclusion && section->sentence_count == 0 && hb_table_rows(races.table) == 0;
}
