/* The verdict on one workload, in words. */
#include <math.h>

#include "base/text.h"
#include "plots/report/lph/parts.h"

const char *const hb_advice_names[HB_ADVICE_KINDS] = {
    [HB_NOT_WORTH_IT] = "not worth it",
    [HB_WORTH_IT] = "worth it",
    [HB_NO_DIFFERENCE] = "no difference",
    [HB_CANNOT_TELL] = "cannot tell",
};

const char *hb_word_store(const hb_store_verdict *store)
{
    return strcmp(store->name, store->first->algorithm) == 0 ? store->first->title : store->name;
}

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
        return "the matrix is accurate to rounding, in as few records as any that is, and its "
               "inverse leads back to the very record of the identity";
    case HB_STANDARD_STATE:
        return "the state is accurate to a double's rounding, in as few nodes as any that is";
    case HB_STANDARD_MATRIX:
        break;
    }
    return "the matrix is accurate to rounding, in as few records as any that is";
}

static const char *word_only_rival(hb_arena *arena, const hb_workload_verdict *workload)
{
    const char *incumbent = hb_word_store(workload->incumbent);
    const hb_store_verdict *variant = workload->advice.leaner;
    const char *reason =
        hb_arena_printf(arena, "It is right at %s bits and %s never, and takes %s the memory",
                        hb_word_window(arena, workload, workload->rival->is_right), incumbent,
                        hb_format_number(arena, workload->rival->at_equal.bytes.mean, "x"));
    const char *leaner =
        variant ? hb_arena_printf(arena, "%s is as right in %s", variant->name,
                                  hb_format_number(arena, variant->at_equal.bytes.mean, "x"))
                : NULL;
    return hb_join(arena, reason, "; ", leaner);
}

static const char *word_costs(hb_arena *arena, const hb_workload_verdict *workload)
{
    const hb_relative_cost cost = workload->rival->at_best;
    const char *rival = hb_word_store(workload->rival);
    const char *time = isnan(cost.time.mean)
                           ? "; the run was not timed"
                           : hb_arena_printf(arena, " and %s%s the time",
                                             hb_format_estimate(arena, cost.time, "x"),
                                             cost.time.low < cost.time.high ? "" : " (in one run)");
    return hb_arena_printf(arena,
                           "With each at its best tolerance, %s takes %s the memory%s. %s is right "
                           "at %s bits, and %s at %s",
                           rival, hb_format_number(arena, cost.bytes.mean, "x"), time,
                           hb_word_store(workload->incumbent),
                           hb_word_window(arena, workload, workload->incumbent->is_right), rival,
                           hb_word_window(arena, workload, workload->rival->is_right));
}

static const char *word_ground(hb_arena *arena, const hb_workload_verdict *workload)
{
    const hb_advice *advice = &workload->advice;
    const char *incumbent = hb_word_store(workload->incumbent);
    const char *rival = hb_word_store(workload->rival);
    const char *theirs = hb_word_window(arena, workload, workload->incumbent->is_right);
    const char *ours = hb_word_window(arena, workload, workload->rival->is_right);
    switch (advice->ground) {
    case HB_GROUND_FEW_TOLERANCES:
        return hb_arena_printf(
            arena, "The run has %s only; sweep region_bits over %d values or more",
            hb_counted(arena, workload->bit_count, "tolerance"), HB_LEAST_TOLERANCES);
    case HB_GROUND_FEW_JUDGED:
        return hb_arena_printf(
            arena, "Only %zu of the %zu tolerances could be judged, for want of %s", advice->judged,
            workload->bit_count, workload->lacks_reference ? "a reference" : "trials");
    case HB_GROUND_ONE_SEED:
        return "The result depends on the seed, and there is only one; give more seeds, or fix the "
               "dataset's own";
    case HB_GROUND_NEITHER_RIGHT:
        return hb_join(arena, "Neither is right at any tolerance tried", ", but ",
                       advice->alternative
                           ? hb_arena_printf(arena, "%s is", advice->alternative->name)
                           : NULL);
    case HB_GROUND_INCUMBENT_RIGHT_ONCE:
        return hb_arena_printf(arena,
                               "%s is right at %s bits alone, which may be luck, and %s %s%s",
                               incumbent, theirs, rival, *ours ? "at " : "nowhere", ours);
    case HB_GROUND_RIVAL_RIGHT_ONCE:
        return hb_arena_printf(arena,
                               "%s is never right, and %s at %s bits alone, which may be luck",
                               incumbent, rival, ours);
    case HB_GROUND_ONLY_RIVAL_RIGHT:
        return word_only_rival(arena, workload);
    case HB_GROUND_ONLY_INCUMBENT_RIGHT:
        return hb_arena_printf(arena, "%s is never right, and %s is at %s bits", rival, incumbent,
                               theirs);
    case HB_GROUND_COSTS:
        break;
    }
    return word_costs(arena, workload);
}

const char *hb_word_advice(hb_arena *arena, const hb_workload_verdict *workload)
{
    const char *incumbent = hb_word_store(workload->incumbent);
    const char *rival = hb_word_store(workload->rival);
    const char *const openings[HB_ADVICE_KINDS] = {
        [HB_NOT_WORTH_IT] = hb_arena_printf(arena, "%s wins: %s is not worth it", incumbent, rival),
        [HB_WORTH_IT] = hb_arena_printf(arena, "%s is worth it", rival),
        [HB_NO_DIFFERENCE] =
            hb_arena_printf(arena, "%s and %s show no difference in cost", incumbent, rival),
        [HB_CANNOT_TELL] = hb_arena_printf(arena, "cannot tell whether %s is worth it", rival),
    };
    return hb_arena_printf(arena, "On %s, %s. %s.", workload->name, openings[workload->advice.kind],
                           word_ground(arena, workload));
}
