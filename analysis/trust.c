#include "analysis/trust.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/text.h"

size_t hb_selection_unfinished(hb_selection settings)
{
    size_t count = 0;
    for (size_t i = 0; i < settings.count; i++) {
        count += !hb_setting_is_whole(settings.settings[i]);
    }
    return count;
}

static bool declares(const hb_evidence *evidence, const hb_setting *setting, const char *guarantee)
{
    return cJSON_IsTrue(hb_json_get(
        hb_glossary_entry(evidence->glossary, "algorithms", setting->algorithm), guarantee));
}

static bool data_follow_seed(const hb_evidence *evidence, const hb_setting *setting)
{
    const char *generator = hb_json_text(setting->record, "dataset.generator", NULL);
    return generator && !hb_json_get(setting->record, "dataset.seed") &&
           !cJSON_IsFalse(hb_json_get(
               hb_glossary_entry(evidence->glossary, "generators", generator), "seeded"));
}

/* Whether the algorithm's guarantee leaves the metric just one value, on any data. */
static bool is_guaranteed(const hb_evidence *evidence, const hb_setting *setting, const char *field)
{
    static const char *const of_misses[] = {"recall", "false_negatives", NULL};
    const bool is_exact = setting->role == HB_ROLE_BASELINE || declares(evidence, setting, "exact");
    const bool has_radius = hb_setting_has(setting, "false_negatives");
    return hb_is_listed(field, of_misses) &&
           (is_exact || (has_radius && declares(evidence, setting, "no_false_negatives")));
}

static bool draws_at_random(const hb_evidence *evidence, const hb_setting *setting,
                            const char *field)
{
    static const char *const of_answers[] = {"recall_ids", "error_rate", "precision", NULL};
    const hb_task_kind kind = setting->experiment->kind;
    const bool is_store =
        kind == HB_TASK_STREAM || kind == HB_TASK_IDENTITIES || kind == HB_TASK_CIRCUIT;
    return !is_store && setting->role != HB_ROLE_BASELINE && !hb_starts_with(field, "predicted_") &&
           !(hb_is_listed(field, of_answers) && declares(evidence, setting, "exact"));
}

bool hb_setting_is_one_draw(const hb_evidence *evidence, const hb_setting *setting,
                            const char *field)
{
    if (!setting || setting->trial_count != 1 || hb_field_is_configured(field) ||
        hb_field_is_timing(field) || is_guaranteed(evidence, setting, field)) {
        return false;
    }
    return data_follow_seed(evidence, setting) || draws_at_random(evidence, setting, field);
}

/* Data that follow the seed bring new queries each time, which the spread of seeds then covers. */
static bool asks_one_sample(const hb_evidence *evidence, const hb_setting *setting)
{
    const cJSON *record = setting->record;
    return !data_follow_seed(evidence, setting) &&
           (hb_json_get(record, "query_folds") || hb_json_get(record, "task.queries.sample") ||
            hb_json_number(record, "task.queries.every", 1) > 1);
}

static const cJSON *folds_of(const cJSON *trial, const char *field)
{
    return hb_array_at(hb_object_at(trial, "query_folds"), field);
}

/* Adds the term's part to the sum of each fold. A fold that has no score becomes NaN. */
static void add_folds(const hb_summand *term, double *sums, size_t count)
{
    const hb_setting *setting = term->setting;
    for (size_t t = 0; t < setting->trial_count; t++) {
        const cJSON *folds = folds_of(setting->trials[t], term->field);
        const cJSON *fold = folds ? folds->child : NULL;
        for (size_t i = 0; i < count; i++, fold = fold ? fold->next : NULL) {
            sums[i] += term->weight * cJSON_GetNumberValue(fold) / (double)setting->trial_count;
        }
    }
}

double hb_sampling_error(const hb_evidence *evidence, const hb_summand *terms, size_t count)
{
    double *sums = NULL;
    size_t fold_count = 0;
    double unpaired = 0; /* the variance from records that have no folds */
    for (const hb_summand *term = terms; term < terms + count; term++) {
        if (!asks_one_sample(evidence, term->setting)) {
            continue;
        }
        const size_t own = (size_t)cJSON_GetArraySize(folds_of(term->setting->record, term->field));
        if (own > 0 && !sums) {
            fold_count = own;
            sums = hb_arena_array(evidence->arena, own, sizeof *sums);
        }
        if (own > 0 && own == fold_count) {
            add_folds(term, sums, own);
        } else {
            unpaired += pow(term->weight * hb_setting_query_error(term->setting, term->field), 2);
        }
    }
    /* Few folds give a rough error, for which Student's quantile makes up. */
    const hb_estimate over_folds = hb_estimate_mean(sums, fold_count);
    const double paired = (over_folds.high - over_folds.mean) / hb_student_quantile(0.95, INFINITY);
    return sqrt(fmax(paired * paired, 0) + unpaired);
}

hb_estimate hb_setting_estimate_sampled(const hb_evidence *evidence, const hb_setting *setting,
                                        const char *field)
{
    const hb_estimate over_seeds = hb_setting_estimate(setting, field);
    hb_estimate value = hb_estimate_widen(
        over_seeds, hb_sampling_error(evidence, &(hb_summand){setting, field, 1}, 1));
    if (!hb_starts_with(field, "recall") && strcmp(field, "error_rate") != 0) {
        return value;
    }
    /* A sample without a miss shows no spread, and yet other queries may have misses. */
    const double queries = hb_record_metric(setting->record, "queries");
    if ((value.mean == 0 || value.mean == 1) && queries > 0 && asks_one_sample(evidence, setting) &&
        !is_guaranteed(evidence, setting, "recall")) {
        value = hb_estimate_share(value.mean, queries);
    }
    return value.count ? (hb_estimate){value.mean, fmax(value.low, 0), fmin(value.high, 1),
                                       over_seeds.count}
                       : value;
}
