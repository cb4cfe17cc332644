/* What the trials show, in sentences. */
#include <math.h>

#include "analysis/findings/observations.h"
#include "analysis/records/fields.h"
#include "base/text.h"
#include "plots/report/contents.h"
#include "plots/report/findings/race.h"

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

static void tell_control(hb_arena *arena, hb_section *section, const hb_recall_gap *found)
{
    static const char *const relations[] = {[HB_GAP_ONE_SEED] =
                                                "cannot be judged from one seed against",
                                            [HB_GAP_UNCLEAR] = "shows no clear gain over",
                                            [HB_GAP_NONE] = "matches",
                                            [HB_GAP_ABOVE] = "beats",
                                            [HB_GAP_BARELY_ABOVE] = "is barely ahead of",
                                            [HB_GAP_BARELY_BELOW] = "is barely behind",
                                            [HB_GAP_BELOW] = "does worse than"};
    hb_section_say(
        arena, section, "On %s, %s %s its control, %s: over %s, its recall differs by %s.",
        found->dataset, found->method->label, relations[found->kind], found->control->label,
        hb_counted(arena, found->settings, "setting"), describe_gap(arena, found->gap));
}

static void tell_theory(hb_arena *arena, hb_section *section, const hb_recall_gap *found)
{
    static const char *const relations[] = {[HB_GAP_ONE_SEED] =
                                                "cannot be judged from one seed against",
                                            [HB_GAP_UNCLEAR] = "shows no clear departure from",
                                            [HB_GAP_NONE] = "matches",
                                            [HB_GAP_ABOVE] = "lies above",
                                            [HB_GAP_BARELY_ABOVE] = "lies above",
                                            [HB_GAP_BARELY_BELOW] = "lies below",
                                            [HB_GAP_BELOW] = "lies below"};
    const char *range =
        found->settings == 1
            ? ""
            : hb_arena_printf(arena, " on average over %zu settings, and by %.3f at most",
                              found->settings, found->widest);
    hb_section_say(arena, section, "The recall of %s %s the theory's: it differs by %s%s.",
                   found->method->label, relations[found->kind], describe_gap(arena, found->gap),
                   range);
}

static void tell_misses(hb_arena *arena, hb_section *section, const hb_observations *seen)
{
    const char *complete = "";
    const char *missing = "";
    for (size_t i = 0; i < seen->miss_count; i++) {
        const hb_misses *found = &seen->misses[i];
        if (found->with_misses > 0) {
            missing = hb_join(arena, missing, ", and ",
                              hb_arena_printf(arena, "%s had some in %zu of %s", found->label,
                                              found->with_misses,
                                              hb_counted(arena, found->trials, "trial")));
        } else {
            complete = hb_join(arena, complete, " and ", found->label);
        }
    }
    const char *never =
        *complete ? hb_arena_printf(arena, "%s had none in any trial", complete) : NULL;
    if (seen->miss_count > 0) {
        hb_section_say(arena, section, "False negatives: %s.",
                       hb_join(arena, never, "; ", missing));
    }
}

static void tell_scaling(hb_arena *arena, hb_section *section, hb_build_scaling found)
{
    const char *upper =
        found.greatest > found.least ? hb_format_number(arena, found.greatest, "x") : NULL;
    if (found.threads > 1) {
        hb_section_say(arena, section,
                       "With %.0f threads, index builds ran at %s their speed with one.",
                       found.threads,
                       hb_join(arena, hb_format_number(arena, found.least, "x"), " to ", upper));
    }
}

static void tell_leaders(const hb_document *document, hb_section *section, const hb_leaders *found)
{
    hb_arena *arena = document->arena;
    const char *values = "";
    for (size_t i = 0; i < found->count; i++) {
        const char *value =
            hb_format_estimate(arena, hb_group_estimate(found->bests[i], found->metric),
                               hb_field_unit(document->glossary, found->metric));
        values = hb_join(arena, values, "; ",
                         hb_arena_printf(arena, "%s for %s", value, found->bests[i]->label));
    }
    hb_section_say(arena, section, "%s on %s%s: %s.",
                   hb_field_label(arena, document->glossary, found->metric), found->name,
                   found->is_choice ? ", at best" : "", values);
}

static void tell_observations(const hb_document *document, hb_section *section,
                              const hb_observations *seen)
{
    hb_arena *arena = document->arena;
    for (size_t i = 0; i < seen->control_count; i++) {
        tell_control(arena, section, &seen->controls[i]);
    }
    for (size_t i = 0; i < seen->theory_count; i++) {
        tell_theory(arena, section, &seen->theories[i]);
    }
    tell_misses(arena, section, seen);
    tell_scaling(arena, section, seen->scaling);
    for (size_t i = 0; i < seen->leader_count; i++) {
        tell_leaders(document, section, &seen->leaders[i]);
    }
}

void hb_findings_add(hb_document *document, bool has_verdict)
{
    hb_section *section = hb_document_add_section(document, "Findings");
    hb_races races = hb_races_start(document->arena, section);
    races.among_many = document->evidence->experiment_count > HB_FEW_EXPERIMENTS;
    for (size_t e = 0; e < document->evidence->experiment_count; e++) {
        if (hb_evidence_is_left_over(document->evidence, document->evidence->experiments[e])) {
            continue;
        }
        const size_t first = section->sentence_count;
        hb_races_add(document->arena, &races, document->evidence->experiments[e]);
        const hb_observations seen =
            hb_observe(document->evidence, document->evidence->experiments[e], has_verdict);
        tell_observations(document, section, &seen);
        if (section->sentence_count > first && document->evidence->experiment_count > 1) {
            HB_PUSH(document->arena, section->topics, section->topic_count,
                    (hb_topic){document->evidence->experiments[e], first});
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
