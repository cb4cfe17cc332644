/* The tables of published claims and of our own checks. */
#include <math.h>

#include "analysis/records/fields.h"
#include "base/text.h"
#include "plots/report/contents.h"

static const char *unit_of(const hb_document *document, const hb_claim *claim)
{
    return claim->quantity == HB_QUANTITY_LINEARITY ? NULL
           : claim->quantity == HB_QUANTITY_RATIO
               ? "x"
               : hb_field_unit(document->evidence->glossary, claim->first.metric);
}

static const char *describe_quantity(hb_arena *arena, const hb_claim *claim)
{
    const char *metric = claim->first.metric;
    const bool divides = claim->quantity == HB_QUANTITY_RATIO;
    if (claim->quantity == HB_QUANTITY_VALUE) {
        return metric;
    }
    if (claim->quantity == HB_QUANTITY_LINEARITY) {
        return hb_arena_printf(arena, "R² of %s against %s", metric,
                               hb_field_name(claim->linear_in));
    }
    if (strcmp(metric, claim->second.metric) != 0) {
        return hb_arena_printf(arena, "%s %s %s", metric, divides ? "/" : "-",
                               claim->second.metric);
    }
    return hb_arena_printf(arena, "%s %s", divides ? "ratio of" : "difference in", metric);
}

static const char *describe_test(hb_arena *arena, const hb_claim *claim, const char *unit)
{
    const struct {
        const char *sign;
        double bound;
    } tests[] = {{"≥", claim->at_least},
                 {">", claim->above},
                 {"≤", claim->at_most},
                 {"<", claim->below},
                 {"published ±", claim->within}};
    const char *bounds = "";
    for (size_t i = 0; i < HB_COUNT(tests); i++) {
        const double bound = tests[i].bound;
        if (!isnan(bound)) {
            const char *number = unit ? hb_format_number(arena, bound, unit)
                                      : hb_arena_printf(arena, "%.10g", bound);
            bounds = hb_join(arena, bounds, ", ", hb_join(arena, tests[i].sign, " ", number));
        }
    }
    return hb_join(arena, describe_quantity(arena, claim), ": ", bounds);
}

static const char *describe_setting(hb_arena *arena, const hb_claim *claim,
                                    const hb_setting *setting)
{
    const hb_experiment *experiment = setting->experiment;
    const hb_parts cases =
        hb_selection_split(arena, hb_experiment_all(experiment), HB_CASE_FIELDS, NULL);
    for (const hb_selection *part = cases.of; !claim->linear_in && part < cases.of + cases.count;
         part++) {
        for (size_t i = 0; i < part->count; i++) {
            if (part->settings[i] == setting) {
                return hb_join(arena, hb_setting_name(setting), ", ", part->name);
            }
        }
    }
    return setting->label;
}

static const hb_cell outcomes[] = {[HB_CLAIM_FAILS] = {"does not hold", .tone = HB_TONE_BAD},
                                   [HB_CLAIM_OPEN] = {"cannot tell", .tone = HB_TONE_UNSURE},
                                   [HB_CLAIM_HOLDS] = {"holds", .tone = HB_TONE_GOOD}};

/* NULL if the interval alone decides. */
static const char *describe_doubt(hb_arena *arena, const hb_claim_reading *read)
{
    static const char *const reasons[] = {[HB_DOUBT_NO_CASE] = "no trial has this result",
                                          [HB_DOUBT_NO_RESULT] = "no result",
                                          [HB_DOUBT_TIMED_ONCE] = "timed only once",
                                          [HB_DOUBT_ONE_SEED] =
                                              "one seed of a random quantity; give more \"seeds\"",
                                          [HB_DOUBT_NOT_RUN] = "some trials have not run yet"};
    const hb_setting *setting = read->of.unfinished;
    if (read->doubt == HB_DOUBT_UNFINISHED) {
        return hb_arena_printf(
            arena, "%zu of %s of %s did not finish", setting->unfinished,
            hb_counted(arena, setting->unfinished + setting->trial_count, "trial"),
            hb_setting_name(setting));
    }
    return reasons[read->doubt];
}

static const char *describe_coverage(hb_arena *arena, const hb_claim_reading *read)
{
    const size_t seeds = read->of.setting->trial_count;
    const char *text = hb_join(arena, seeds > 1 ? hb_counted(arena, seeds, "seed") : NULL, " and ",
                               read->covers_timing ? "the noise of timing" : NULL);
    text = hb_join(arena, text, " and ", read->covers_queries ? "the sampling of queries" : NULL);
    return *text ? hb_arena_printf(arena, "the interval covers %s", text)
                 : "nothing here depends on the seed";
}

static const char *describe_evidence(hb_arena *arena, const hb_judgement *judged)
{
    const hb_claim *claim = judged->claim;
    const hb_claim_reading *read = &judged->deciding;
    const char *doubt = describe_doubt(arena, read);
    if (judged->cases == 0) {
        return doubt;
    }
    const char *text = describe_setting(arena, claim, read->of.setting);
    if (read->of.partner && read->of.partner != read->of.setting) {
        text = hb_join(arena, text, " against ", describe_setting(arena, claim, read->of.partner));
    }
    if (judged->cases > 1 && claim->first.take != HB_TAKE_EACH) {
        text = hb_arena_printf(arena, "the %s of %zu settings: %s",
                               claim->first.take == HB_TAKE_GREATEST ? "greatest" : "least",
                               judged->cases, text);
    } else if (judged->cases > 1) {
        text =
            hb_arena_printf(arena, "holds in %zu of %zu settings and fails in %zu; the worst is %s",
                            judged->holding, judged->cases, judged->failing, text);
    }
    return hb_join(arena, text, "; ", doubt ? doubt : describe_coverage(arena, read));
}

static void export_claim(hb_document *document, const hb_judgement *judged)
{
    const hb_claim *claim = judged->claim;
    hb_arena *arena = document->arena;
    const hb_claim_reading *read = &judged->deciding;
    cJSON *finding = hb_document_add_finding(document, claim->is_own ? "checks" : "claims", NULL);
    hb_finding_set_text(finding, "claim", claim->text);
    hb_finding_set_text(finding, "outcome", outcomes[judged->outcome].text);
    hb_finding_set_estimate(finding, NULL, judged->deciding.value);
    hb_finding_set_text(finding, "source", claim->source);
    hb_finding_set_text(finding, "experiment", claim->home->name);
    hb_finding_set_text(finding, "test", describe_test(arena, claim, unit_of(document, claim)));
    hb_finding_set_text(finding, "evidence", describe_evidence(arena, judged));
    hb_finding_set_text(finding, "doubt", describe_doubt(arena, read));
    hb_finding_set_setting(finding, "setting", read->of.setting);
    hb_finding_set_setting(finding, "against", read->of.partner);
}

static void add_rows(const hb_document *document, const hb_judgement *judged, hb_table *full,
                     hb_table *brief)
{
    const hb_claim *claim = judged->claim;
    hb_arena *arena = document->arena;
    const char *unit = unit_of(document, claim);
    const char *theirs = !isnan(claim->published) && unit
                             ? hb_format_number(arena, claim->published, unit)
                             : claim->published_text;
    hb_table_add(full, (hb_cell){claim->text, .aside = claim->source});
    hb_table_add(full, outcomes[judged->outcome]);
    hb_table_add_text(full, theirs ? theirs : "–");
    hb_table_add_estimate(full, judged->deciding.value, unit);
    hb_table_add(full, (hb_cell){describe_test(arena, claim, unit),
                                 .aside = describe_evidence(arena, judged)});
    hb_cell outcome = outcomes[judged->outcome];
    outcome.aside = describe_doubt(arena, &judged->deciding);
    hb_table_add_text(brief, claim->text);
    hb_table_add_estimate(brief, judged->deciding.value, unit);
    hb_table_add(brief, outcome);
}

static const char *tell_tally(hb_arena *arena, const size_t *tally, const char *noun)
{
    static const char *const phrases[][2] = {
        [HB_CLAIM_FAILS] = {"does not hold", "do not hold"},
        [HB_CLAIM_OPEN] = {"is left open by the trials", "are left open by the trials"},
        [HB_CLAIM_HOLDS] = {"holds", "hold"}};
    static const hb_claim_outcome order[] = {HB_CLAIM_HOLDS, HB_CLAIM_FAILS, HB_CLAIM_OPEN};
    const char *earlier = "";
    const char *last = "";
    for (size_t i = 0; i < HB_COUNT(order); i++) {
        const size_t count = tally[order[i]];
        if (count > 0) {
            earlier = hb_join(arena, earlier, ", ", last);
            last = hb_arena_printf(arena, "%zu %s", count, phrases[order[i]][count > 1]);
        }
    }
    return hb_arena_printf(
        arena, "Of %s, %s.",
        hb_counted(arena, tally[HB_CLAIM_HOLDS] + tally[HB_CLAIM_FAILS] + tally[HB_CLAIM_OPEN],
                   noun),
        hb_join(arena, earlier, " and ", last));
}

static void add_section(hb_document *document, const hb_judgement *claims, size_t count, bool own)
{
    hb_arena *arena = document->arena;
    hb_section *section =
        hb_document_add_section(document, own ? "Our own checks" : "Published claims");
    hb_table *full = hb_section_add_table(section, "",
                                          HB_LIST(own ? "Check" : "Claim", "Outcome",
                                                  own ? "Expected" : "Published", "Ours", "Test"));
    hb_table *brief =
        hb_section_add_table(section, "", HB_LIST(own ? "Check" : "Claim", "Ours", "Outcome"));
    brief->in_terminal = brief->terminal_only = true;
    size_t tally[HB_CLAIM_OUTCOMES] = {0};
    for (size_t i = 0; i < count; i++) {
        if (claims[i].claim->is_own == own) {
            add_rows(document, &claims[i], full, brief);
            export_claim(document, &claims[i]);
            tally[claims[i].outcome]++;
        }
    }
    if (hb_table_rows(full) == 0) {
        document->section_count--;
        return;
    }
    section->is_essential = true;
    section->conclusion = tell_tally(arena, tally, own ? "check" : "claim");
    section->method = "A statement holds if our whole 95% interval passes its test in every "
                      "setting, and does not hold if the whole interval fails it in one. Our value "
                      "is that of the setting that decides. A setting with a failed seed decides "
                      "nothing, and neither does one seed of a random quantity.";
}

void hb_claims_add(hb_document *document, const hb_judgement *claims, size_t count)
{
    add_section(document, claims, count, false);
    add_section(document, claims, count, true);
}
