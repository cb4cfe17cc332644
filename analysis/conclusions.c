#include "analysis/conclusions.h"

#include "base/keys.h"

static void judge_claims(const hb_evidence *evidence, hb_conclusions *drawn)
{
    size_t count = 0;
    const hb_claim *claims = hb_claims_read(evidence, &count);
    for (int own = 0; own < 2; own++) {
        for (size_t i = 0; i < count; i++) {
            if (claims[i].is_own == own) {
                HB_PUSH(evidence->arena, drawn->claims, drawn->claim_count,
                        hb_claim_judge(evidence, &claims[i]));
            }
        }
    }
}

static void find_in(const hb_evidence *evidence, const hb_experiment *experiment,
                    hb_conclusions *drawn)
{
    if (experiment->kind == HB_TASK_JOIN) {
        const hb_dedup_study study = hb_dedup_study_of(evidence->arena, experiment);
        if (study.case_count > 0) {
            HB_PUSH(evidence->arena, drawn->dedup, drawn->dedup_count, study);
        }
        return;
    }
    hb_findings found = {experiment, hb_fastest_indexes_find(evidence, experiment),
                         .seen = hb_observe(evidence, experiment)};
    found.gaps = hb_gaps_find(evidence, experiment, &found.gap_count);
    HB_PUSH(evidence->arena, drawn->findings, drawn->finding_count, found);
}

static hb_timed_pairs all_compared(hb_arena *arena, const hb_conclusions *drawn)
{
    hb_timed_pairs all = {0};
    for (size_t i = 0; i < drawn->claim_count; i++) {
        hb_timed_pairs_add(arena, &all, drawn->claims[i].timed);
    }
    hb_timed_pairs_add(arena, &all, drawn->lph.timed);
    for (size_t i = 0; i < drawn->finding_count; i++) {
        hb_timed_pairs_add(arena, &all, drawn->findings[i].fastest.timed);
    }
    hb_timed_pairs_add(arena, &all, drawn->rivalries.timed);
    for (size_t i = 0; i < drawn->dedup_count; i++) {
        hb_timed_pairs_add(arena, &all, drawn->dedup[i].timed);
    }
    return all;
}

/* Keeps the first of the same two settings and timing, in either order. */
static hb_timed_pairs without_repeats(hb_arena *arena, hb_timed_pairs all)
{
    hb_timed_pairs kept = {0};
    hb_keys seen = {0};
    for (size_t i = 0; i < all.count; i++) {
        const hb_timed_pair *pair = &all.pairs[i];
        const bool is_ordered = (uintptr_t)pair->a < (uintptr_t)pair->b;
        const void *first = is_ordered ? pair->a : pair->b;
        const void *second = is_ordered ? pair->b : pair->a;
        if (hb_keys_add_new(arena, &seen,
                            hb_arena_printf(arena, "%p %p %s", first, second, pair->timing))) {
            hb_timed_pairs_add(arena, &kept, (hb_timed_pairs){pair, 1});
        }
    }
    return kept;
}

hb_conclusions hb_conclusions_draw(const hb_evidence *evidence)
{
    hb_arena *arena = evidence->arena;
    hb_conclusions drawn = {.lph = hb_lph_verdict_reach(evidence),
                            .rivalries = hb_rivalries_judge(evidence)};
    judge_claims(evidence, &drawn);
    for (size_t i = 0; i < evidence->experiment_count; i++) {
        if (!evidence->experiments[i]->is_left_over) {
            find_in(evidence, evidence->experiments[i], &drawn);
        }
    }
    drawn.compared = without_repeats(arena, all_compared(arena, &drawn));
    drawn.caveats = hb_caveats_find(arena, drawn.compared);
    return drawn;
}

hb_timed_pairs hb_pairs_to_confirm(const hb_evidence *evidence)
{
    return hb_conclusions_draw(evidence).compared;
}
