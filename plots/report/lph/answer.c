/* "LSH or LPH?" for the report's first screen, and all of the verdict for findings.json. */
#include <math.h>

#include "base/keys.h"
#include "base/text.h"
#include "plots/report/lph/parts.h"

static const char *name_rivals(hb_arena *arena, const hb_lph_verdict *verdict)
{
    const hb_workload_verdict *first = verdict->workloads;
    const char *name = hb_word_store(first->rival);
    for (size_t i = 1; i < verdict->count; i++) {
        if (strcmp(name, hb_word_store(first[i].rival)) != 0) {
            return hb_arena_printf(arena, "%s's rival", hb_word_store(first->incumbent));
        }
    }
    return name;
}

/* Several workloads may be one dataset, which a bare count would hide. */
static const char *name_winning_datasets(hb_arena *arena, const hb_lph_verdict *verdict)
{
    hb_keys datasets = {0};
    const char *names = "";
    for (size_t i = 0; i < verdict->count; i++) {
        const hb_workload_verdict *workload = &verdict->workloads[i];
        if (workload->advice.kind == HB_WORTH_IT &&
            hb_keys_add_new(arena, &datasets, workload->dataset)) {
            names = hb_join(arena, names, ", ", workload->dataset);
        }
    }
    return hb_text_shorten(arena, names, 40);
}

static const char *word_extra_bytes(hb_arena *arena, const hb_lph_verdict *verdict,
                                    const char *rival)
{
    return isnan(verdict->losing_bytes.most)
               ? ""
               : hb_arena_printf(arena, ", where %s takes %s the memory", rival,
                                 hb_format_factors(arena, verdict->losing_bytes));
}

static const char *word_tally(hb_arena *arena, const hb_lph_verdict *verdict, const char *rival)
{
    const size_t *tally = verdict->tally;
    const char *parts[HB_ADVICE_KINDS] = {
        [HB_NOT_WORTH_IT] =
            hb_arena_printf(arena, "%s wins on %zu%s", hb_word_store(verdict->workloads->incumbent),
                            tally[HB_NOT_WORTH_IT], word_extra_bytes(arena, verdict, rival)),
        [HB_WORTH_IT] = hb_arena_printf(arena, "%s wins on %zu (%s)", rival, tally[HB_WORTH_IT],
                                        name_winning_datasets(arena, verdict)),
        [HB_NO_DIFFERENCE] = hb_arena_printf(arena, "they tie on %zu", tally[HB_NO_DIFFERENCE]),
        [HB_CANNOT_TELL] = hb_arena_printf(arena, "%zu %s undecided", tally[HB_CANNOT_TELL],
                                           tally[HB_CANNOT_TELL] == 1 ? "is" : "are"),
    };
    const char *text = "";
    for (int kind = 0; kind < HB_ADVICE_KINDS; kind++) {
        text = hb_join(arena, text, "; ", tally[kind] ? parts[kind] : NULL);
    }
    return text;
}

const char *hb_word_verdict(hb_arena *arena, const hb_lph_verdict *verdict)
{
    if (verdict->count == 1) {
        return hb_word_advice(arena, verdict->workloads);
    }
    const char *rival = name_rivals(arena, verdict);
    const char *incumbent = hb_word_store(verdict->workloads->incumbent);
    const hb_store_verdict *variant = verdict->leaner;
    const char *leaner =
        variant
            ? hb_arena_printf(arena, "%s gives %s's answers in at most %s %s's memory.",
                              variant->name, rival,
                              hb_format_number(arena, variant->at_equal.bytes.mean, "x"), incumbent)
            : NULL;
    const char *text = hb_arena_printf(
        arena, "Of %zu workloads, %s. %s is right at more tolerances on %zu, and %s on %zu.",
        verdict->count, word_tally(arena, verdict, rival), rival, verdict->wider, incumbent,
        verdict->narrower);
    return hb_join(arena, text, " ", leaner);
}

static const char *word_baseline(hb_arena *arena, const hb_lph_verdict *verdict)
{
    if (!verdict->baseline) {
        return NULL;
    }
    const char *result =
        verdict->baseline_judged > 1
            ? hb_arena_printf(arena, "is right on %zu of the %zu workloads that it ran",
                              verdict->baseline_right, verdict->baseline_judged)
        : verdict->baseline_right ? "is right too"
                                  : "is never right";
    return hb_arena_printf(arena, "The baseline, %s, merges only equal values and %s.",
                           verdict->baseline->name, result);
}

void hb_verdict_answer(hb_document *document, const hb_lph_verdict *verdict)
{
    hb_arena *arena = document->arena;
    const hb_workload_verdict *first = verdict->workloads;
    const hb_setting *incumbent = first->incumbent->first;
    const hb_setting *rival = first->rival->first;
    hb_document_add_answer(
        document, (hb_run_answer){.question = hb_arena_printf(arena, "%s or %s?",
                                                              hb_word_store(first->incumbent),
                                                              name_rivals(arena, verdict)),
                                  .first = incumbent,
                                  .second = rival,
                                  .outcome = verdict->outcome,
                                  .winner = hb_pair_winner(verdict->outcome, incumbent, rival),
                                  .text = hb_word_verdict(arena, verdict),
                                  .baseline = word_baseline(arena, verdict)});
}

static void set_bits(cJSON *object, const char *key, const hb_workload_verdict *workload,
                     const hb_store_verdict *store, hb_result result)
{
    cJSON *list = cJSON_AddArrayToObject(object, key);
    for (size_t at = 0; list && at < workload->bit_count; at++) {
        if (store->results[at] == result) {
            cJSON_AddItemToArray(list, cJSON_CreateNumber(workload->bits[at]));
        }
    }
}

void hb_workload_export(hb_document *document, const hb_workload_verdict *workload)
{
    cJSON *finding = hb_document_add_finding(document, "lph", workload->experiment);
    hb_finding_set_text(finding, "workload", workload->name);
    hb_finding_set_text(finding, "incumbent", workload->incumbent->name);
    hb_finding_set_text(finding, "rival", workload->rival->name);
    hb_finding_set_text(finding, "outcome", hb_advice_names[workload->advice.kind]);
    hb_finding_set_text(finding, "text", hb_word_advice(document->arena, workload));
    hb_finding_set_text(finding, "right_if", hb_word_standard(document->arena, workload));
    cJSON *stores = cJSON_AddObjectToObject(finding, "stores");
    for (size_t i = 0; i < workload->store_count; i++) {
        const hb_store_verdict *store = &workload->stores[i];
        cJSON *entry = cJSON_AddObjectToObject(stores, store->name);
        set_bits(entry, "right_at", workload, store, HB_RESULT_RIGHT);
        set_bits(entry, "wrong_at", workload, store, HB_RESULT_WRONG);
        hb_finding_set_estimate(entry, "bytes_at_same_tolerance", store->at_equal.bytes);
        hb_finding_set_estimate(entry, "time_at_same_tolerance", store->at_equal.time);
        hb_finding_set_estimate(entry, "bytes_at_best", store->at_best.bytes);
        hb_finding_set_estimate(entry, "time_at_best", store->at_best.time);
    }
}
