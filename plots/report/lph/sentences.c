/* The advice on each workload, and the conclusion over all of them, in words. */
#include "base/keys.h"
#include "base/text.h"
#include "plots/report/lph/parts.h"

const char *hb_word_window(hb_arena *arena, const hb_workload_verdict *workload, const bool *marks)
{
    const char *window = "";
    for (size_t first = 0; first < workload->bit_count; first++) {
        const size_t end = hb_window_run_end(workload, marks, first);
        if (end > first) {
            const int low = workload->bits[first];
            window = hb_join(arena, window, ", ",
                             end == first + 1
                                 ? hb_arena_printf(arena, "%d", low)
                                 : hb_arena_printf(arena, "%d–%d", low, workload->bits[end - 1]));
            first = end;
        }
    }
    return window;
}

const char *hb_word_standard(hb_arena *arena, const hb_workload_verdict *workload)
{
    switch (workload->standard) {
    case HB_STANDARD_IDENTITIES:
        return "no product fails and no two roots merge";
    case HB_STANDARD_CLASSES:
        return "every number has one representative, which no other shares";
    case HB_STANDARD_PLATEAU:
        return hb_arena_printf(arena,
                               "no merge is missed and %s scalars are stored, the count that holds "
                               "for the most tolerances",
                               hb_format_number(arena, workload->plateau, NULL));
    case HB_STANDARD_NO_MERGES:
        return "only equal values merge and none lie within e, as no other count of stored values "
               "holds for two tolerances";
    case HB_STANDARD_ROUND_TRIP:
        return "the round trip gives the very record of the identity";
    case HB_STANDARD_MATRIX:
        break;
    }
    return "the matrix is accurate to rounding, in as few records as any that is";
}

/* A label or a parameter that tells a store from its like must stay in its name. */
static const char *rival_name(const hb_workload_verdict *workload)
{
    const hb_store_verdict *rival = workload->rival;
    return rival->first->role == HB_ROLE_RIVAL && strcmp(rival->name, rival->first->algorithm) == 0
               ? rival->first->title
               : rival->name;
}

static const char *word_only_rival(hb_arena *arena, const hb_workload_verdict *workload)
{
    const char *incumbent = workload->incumbent->first->title;
    const hb_store_verdict *variant = workload->advice.leaner;
    const char *reason = hb_arena_printf(
        arena, "it is right at %s bits and %s never, for %s %s's bytes",
        hb_word_window(arena, workload, workload->rival->is_right), incumbent,
        hb_format_number(arena, workload->rival->at_equal.bytes.mean, "x"), incumbent);
    const char *leaner =
        variant ? hb_arena_printf(arena, "%s is as right for %s", variant->name,
                                  hb_format_number(arena, variant->at_equal.bytes.mean, "x"))
                : NULL;
    return hb_join(arena, reason, "; ", leaner);
}

static const char *word_costs(hb_arena *arena, const hb_workload_verdict *workload)
{
    const hb_relative_cost cost = workload->rival->at_best;
    const char *reason = hb_arena_printf(
        arena,
        "%s is right at %s bits, and with each at its best %s takes %s the bytes and %s%s the time",
        workload->incumbent->first->title,
        hb_word_window(arena, workload, workload->incumbent->is_right), rival_name(workload),
        hb_format_number(arena, cost.bytes.mean, "x"), hb_format_estimate(arena, cost.time, "x"),
        cost.time.count > 1 ? "" : " (in one run)");
    const char *wider = hb_word_window(arena, workload, workload->rival->beats_incumbent);
    return *wider ? hb_arena_printf(arena, "%s, though it is also right at %s", reason, wider)
                  : reason;
}

static const char *word_ground(hb_arena *arena, const hb_workload_verdict *workload)
{
    const hb_advice *advice = &workload->advice;
    const char *incumbent = workload->incumbent->first->title;
    const char *theirs = hb_word_window(arena, workload, workload->incumbent->is_right);
    const char *ours = hb_word_window(arena, workload, workload->rival->is_right);
    switch (advice->ground) {
    case HB_GROUND_FEW_TOLERANCES:
        return hb_arena_printf(arena, "%s only; sweep region_bits over %d values or more",
                               hb_counted(arena, workload->bit_count, "tolerance"),
                               HB_LEAST_TOLERANCES);
    case HB_GROUND_FEW_JUDGED:
        return hb_arena_printf(arena,
                               "only %zu of the %zu tolerances could be judged, for want of trials "
                               "or of a reference (which round_trip does without)",
                               advice->judged, workload->bit_count);
    case HB_GROUND_NEITHER_RIGHT:
        return hb_join(
            arena,
            hb_arena_printf(arena, "neither it nor %s is right at any tolerance tried", incumbent),
            ", but ",
            advice->alternative ? hb_arena_printf(arena, "%s is", advice->alternative->name)
                                : NULL);
    case HB_GROUND_INCUMBENT_RIGHT_ONCE:
        return hb_arena_printf(
            arena, "%s is right at %s bits alone, which may be luck, and %s %s%s", incumbent,
            theirs, rival_name(workload), *ours ? "at " : "nowhere", ours);
    case HB_GROUND_RIVAL_RIGHT_ONCE:
        return hb_arena_printf(arena,
                               "%s is never right, but it is at %s bits alone, which may be luck",
                               incumbent, ours);
    case HB_GROUND_ONLY_RIVAL_RIGHT:
        return word_only_rival(arena, workload);
    case HB_GROUND_ONLY_INCUMBENT_RIGHT:
        return hb_arena_printf(arena, "it is never right, and %s is at %s bits", incumbent, theirs);
    case HB_GROUND_COSTS:
        break;
    }
    return word_costs(arena, workload);
}

const char *hb_word_advice(hb_arena *arena, const hb_workload_verdict *workload)
{
    static const char *const openings[HB_ADVICE_KINDS][2] = {
        [HB_NOT_WORTH_IT] = {"", " is not worth it"},
        [HB_WORTH_IT] = {"", " is worth it"},
        [HB_CANNOT_TELL] = {"cannot tell whether ", " is worth it"},
    };
    const char *const *opening = openings[workload->advice.kind];
    return hb_arena_printf(arena, "On %s, %s%s%s: %s.", workload->name, opening[0],
                           rival_name(workload), opening[1], word_ground(arena, workload));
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
    return hb_arena_printf(arena, "(%s)", hb_text_shorten(arena, names, 60));
}

static const char *word_tally(hb_arena *arena, const hb_lph_verdict *verdict)
{
    static const char *const phrases[HB_ADVICE_KINDS] = {
        [HB_NOT_WORTH_IT] = "not worth it",
        [HB_WORTH_IT] = "worth it",
        [HB_CANNOT_TELL] = "undecided",
    };
    const char *counts = "";
    for (int kind = 0; kind < HB_ADVICE_KINDS; kind++) {
        if (verdict->tally[kind] > 0) {
            const char *which = kind == HB_WORTH_IT ? name_winning_datasets(arena, verdict) : NULL;
            const char *phrase =
                hb_arena_printf(arena, "%s on %zu", phrases[kind], verdict->tally[kind]);
            counts = hb_join(arena, counts, ", ", hb_join(arena, phrase, " ", which));
        }
    }
    return counts;
}

const char *hb_word_verdict(hb_arena *arena, const hb_lph_verdict *verdict)
{
    const hb_workload_verdict *first = verdict->workloads;
    if (verdict->count == 1) {
        return hb_word_advice(arena, first);
    }
    const char *incumbent = first->incumbent->first->title;
    const char *rival = rival_name(first);
    for (size_t i = 1; i < verdict->count; i++) {
        if (strcmp(rival_name(first), rival_name(&first[i])) != 0) {
            rival = hb_arena_printf(arena, "%s's rival", incumbent);
        }
    }
    const char *windows = hb_arena_printf(arena, "it is right at more tolerances than %s on %zu",
                                          incumbent, verdict->wider);
    const hb_store_verdict *variant = verdict->leaner;
    const char *leaner =
        variant
            ? hb_arena_printf(arena, "%s gives its answers in at most %s %s's bytes",
                              variant->first->algorithm,
                              hb_format_number(arena, variant->at_equal.bytes.mean, "x"), incumbent)
            : NULL;
    return hb_arena_printf(arena, "Of %zu workloads, %s is %s; %s.", verdict->count, rival,
                           word_tally(arena, verdict), hb_join(arena, windows, ", and ", leaner));
}
