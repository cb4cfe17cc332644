/* The table of claims. */
#include <math.h>

#include "analysis/claims/judge.h"
#include "analysis/records/fields.h"
#include "base/text.h"
#include "plots/report/contents.h"

static const char *unit_of(const hb_document *document, const hb_claim *claim)
{
    return claim->quantity == HB_QUANTITY_LINEARITY ? NULL
           : claim->quantity == HB_QUANTITY_RATIO
               ? "x"
               : hb_field_unit(document->glossary, claim->first.metric);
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

static const char *describe_setting(hb_arena *arena, const hb_claim *claim, const hb_group *group)
{
    const hb_experiment *experiment = group->experiment;
    size_t count = 0;
    const hb_selection *cases =
        hb_groups_split(arena, experiment->groups, experiment->group_count,
                        (const char *[]){"dataset.", "task.", "threads", NULL}, NULL, &count);
    for (const hb_selection *part = cases; !claim->linear_in && part < cases + count; part++) {
        for (size_t i = 0; i < part->count; i++) {
            if (part->groups[i] == group) {
                return hb_join(arena, hb_group_name(arena, group), ", ", part->name);
            }
        }
    }
    return group->label;
}

static const char *describe_evidence(hb_arena *arena, const hb_claim *claim,
                                     const hb_judgement *judged)
{
    const hb_claim_reading *read = judged->deciding;
    if (!read) {
        return "no trial has this result";
    }
    const char *text = describe_setting(arena, claim, read->group);
    if (read->partner && read->partner != read->group) {
        text = hb_join(arena, text, " against ", describe_setting(arena, claim, read->partner));
    }
    if (judged->readings > 1) {
        const int take = claim->first.take;
        text = take ? hb_arena_printf(arena, "the %s of %zu settings: %s",
                                      take > 0 ? "greatest" : "least", judged->readings, text)
                    : hb_arena_printf(arena, "holds in %zu of %zu settings; the worst is %s",
                                      judged->holding, judged->readings, text);
    }
    const size_t seeds = read->group->trial_count;
    text = hb_join(arena, text, "; ",
                   read->value.count == 0 ? "no result"
                   : read->timed_once     ? "timed only once"
                                          : hb_counted(arena, seeds, "seed"));
    return hb_join(arena, text, "; ",
                   read->group->experiment->missing ? "some trials have not run yet" : NULL);
}

static void add_rows(const hb_document *document, const hb_claim *claim, const hb_judgement *judged,
                     hb_table *full, hb_table *brief)
{
    static const hb_cell outcomes[] = {[HB_CLAIM_FAILS] = {"does not hold", .tone = HB_TONE_BAD},
                                       [HB_CLAIM_OPEN] = {"cannot tell", .tone = HB_TONE_UNSURE},
                                       [HB_CLAIM_HOLDS] = {"holds", .tone = HB_TONE_GOOD}};
    hb_arena *arena = document->arena;
    const char *unit = unit_of(document, claim);
    const char *theirs = !isnan(claim->published) && unit
                             ? hb_format_number(arena, claim->published, unit)
                             : claim->published_text;
    const hb_estimate ours = judged->deciding ? judged->deciding->value : hb_estimate_exact(NAN);
    hb_table_add(arena, full, (hb_cell){claim->text, .aside = claim->source});
    hb_table_add(arena, full, outcomes[judged->outcome]);
    hb_table_add_text(arena, full, theirs ? theirs : "–");
    hb_table_add_estimate(arena, full, ours, unit);
    hb_table_add(arena, full,
                 (hb_cell){describe_test(arena, claim, unit),
                           .aside = describe_evidence(arena, claim, judged)});
    hb_table_add_text(arena, brief, claim->text);
    hb_table_add_estimate(arena, brief, ours, unit);
    hb_table_add(arena, brief, outcomes[judged->outcome]);
}

static const char *tell_tally(hb_arena *arena, const size_t *tally)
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
                   "claim"),
        hb_join(arena, earlier, " and ", last));
}

void hb_claims_add(hb_document *document)
{
    hb_arena *arena = document->arena;
    size_t count = 0;
    const hb_claim *claims = hb_claims_read(document->evidence, &count);
    if (count == 0) {
        return;
    }
    hb_section *section = hb_document_add_section(document, "Published claims");
    hb_table *full = hb_section_add_table(
        arena, section, "",
        (const char *[]){"Claim", "Outcome", "Published", "Ours", "Test", NULL});
    hb_table *brief = hb_section_add_table(arena, section, "",
                                           (const char *[]){"Claim", "Ours", "Outcome", NULL});
    brief->in_terminal = brief->terminal_only = true;
    size_t tally[HB_CLAIM_OUTCOMES] = {0};
    for (const hb_claim *claim = claims; claim < claims + count; claim++) {
        const hb_judgement judged = hb_claim_judge(document->evidence, claim);
        add_rows(document, claim, &judged, full, brief);
        tally[judged.outcome]++;
    }
    section->is_essential = true;
    section->conclusion = tell_tally(arena, tally);
    section->method =
        "A claim holds if our whole 95% interval passes its test in every setting, and does not "
        "hold if "
        "the whole interval fails it in one. Our value is that of the setting that decides.";
}
