/* The recommendation for each workload, and the conclusion over all of them. */
#include <math.h>

#include "base/keys.h"
#include "base/text.h"
#include "plots/report/lph/verdict.h"

/* Growth is chaotic in region_bits, so nothing is concluded from fewer. */
enum { LEAST_TOLERANCES = 3 };
/* A ratio counts as a saving or a loss only if its whole interval lies beyond this factor. */
#define MARGIN 1.05
/* A time ratio whose interval reaches below this leaves a real saving open. */
#define OPEN_SAVING 0.8

static const char *subject_name(const hb_workload_verdict *workload)
{
    return strcmp(workload->subject->name, "scalar-lph") == 0 ? "LPH" : workload->subject->name;
}

static size_t count_judged(const hb_workload_verdict *workload)
{
    size_t count = 0;
    for (size_t at = 0; at < workload->bit_count; at++) {
        count += workload->lsh->results[at] != HB_RESULT_UNKNOWN &&
                 workload->subject->results[at] != HB_RESULT_UNKNOWN;
    }
    return count;
}

/* The name of another store that is right at two tolerances or more, or NULL. */
static const char *right_alternative(const hb_workload_verdict *workload)
{
    for (size_t i = 0; i < workload->store_count; i++) {
        if (hb_verdict_count(workload, workload->stores[i].is_right) > 1) {
            return workload->stores[i].name;
        }
    }
    return NULL;
}

/* The probing form, if it is right wherever LPH is and smaller there; else NULL. */
static const hb_contender *leaner_form(const hb_workload_verdict *workload)
{
    const hb_contender *lph = workload->subject;
    const hb_contender *probe = hb_verdict_store(workload, "scalar-lph-probe");
    const bool is_leaner =
        probe && probe != lph && probe->at_equal.bytes.mean < lph->at_equal.bytes.mean &&
        memcmp(probe->is_right, lph->is_right, workload->bit_count * sizeof(bool)) == 0;
    return is_leaner ? probe : NULL;
}

static hb_advice advise_on_too_little(hb_arena *arena, const hb_workload_verdict *workload)
{
    if (workload->bit_count < LEAST_TOLERANCES) {
        return (hb_advice){
            HB_CANNOT_TELL,
            hb_arena_printf(arena, "%s only; sweep region_bits over %d values or more",
                            hb_counted(arena, workload->bit_count, "tolerance"), LEAST_TOLERANCES)};
    }
    return (hb_advice){
        HB_CANNOT_TELL,
        hb_arena_printf(
            arena,
            "only %zu of the %zu tolerances could be judged, for want of trials or of a "
            "reference (which round_trip does without)",
            count_judged(workload), workload->bit_count)};
}

/* For when LSH is right at one tolerance at most. */
static hb_advice advise_on_windows(hb_arena *arena, const hb_workload_verdict *workload)
{
    const size_t ours = hb_verdict_count(workload, workload->subject->is_right);
    const size_t theirs = hb_verdict_count(workload, workload->lsh->is_right);
    const char *window = hb_verdict_window(arena, workload, workload->subject->is_right);
    if (ours + theirs == 0) {
        const char *other = right_alternative(workload);
        return (hb_advice){HB_CANNOT_TELL,
                           hb_join(arena, "neither it nor LSH is right at any tolerance tried",
                                   ", but ",
                                   other ? hb_arena_printf(arena, "%s is", other) : NULL)};
    }
    if (theirs > 0) {
        return (hb_advice){
            HB_CANNOT_TELL,
            hb_arena_printf(arena, "LSH is right at %s bits alone, which may be luck, and %s %s%s",
                            hb_verdict_window(arena, workload, workload->lsh->is_right),
                            subject_name(workload), ours ? "at " : "nowhere", window)};
    }
    if (ours == 1) {
        return (hb_advice){HB_CANNOT_TELL,
                           hb_arena_printf(arena,
                                           "LSH is never right, but it is at %s bits alone, "
                                           "which may be luck",
                                           window)};
    }
    const hb_contender *probe = leaner_form(workload);
    const char *reason =
        hb_arena_printf(arena, "it is right at %s bits and LSH never, for %s LSH's bytes", window,
                        hb_format_number(arena, workload->subject->at_equal.bytes.mean, "x"));
    const char *leaner =
        probe ? hb_arena_printf(arena, "%s is as right for %s", probe->name,
                                hb_format_number(arena, probe->at_equal.bytes.mean, "x"))
              : NULL;
    return (hb_advice){HB_WORTH_IT, hb_join(arena, reason, "; ", leaner)};
}

static hb_advice_kind weigh(hb_relative_cost cost)
{
    const bool is_timed = cost.time.count > 1;
    const bool is_larger = cost.bytes.low > MARGIN;
    const bool saves = cost.bytes.high < 1 / MARGIN || (is_timed && cost.time.high < 1 / MARGIN);
    const bool loses = is_larger || (is_timed && cost.time.low > MARGIN);
    if (saves) {
        return loses ? HB_CANNOT_TELL : HB_WORTH_IT;
    }
    const bool may_save = cost.bytes.low < 1 / MARGIN || !is_timed || cost.time.low < OPEN_SAVING;
    return is_larger || !may_save ? HB_NOT_WORTH_IT : HB_CANNOT_TELL;
}

static hb_advice advise_on_costs(hb_arena *arena, const hb_workload_verdict *workload)
{
    const hb_contender *subject = workload->subject;
    const char *lsh_window = hb_verdict_window(arena, workload, workload->lsh->is_right);
    if (hb_verdict_count(workload, subject->is_right) == 0) {
        return (hb_advice){
            HB_NOT_WORTH_IT,
            hb_arena_printf(arena, "it is never right, and LSH is at %s bits", lsh_window)};
    }
    const hb_relative_cost cost = subject->at_best;
    const char *reason = hb_arena_printf(
        arena,
        "LSH is right at %s bits, and with each at its best %s takes %s the bytes and %s%s the "
        "time",
        lsh_window, subject_name(workload), hb_format_number(arena, cost.bytes.mean, "x"),
        hb_format_estimate(arena, cost.time, "x"), cost.time.count > 1 ? "" : " (in one run)");
    const char *wider = hb_verdict_window(arena, workload, subject->beats_lsh);
    return (hb_advice){
        weigh(cost),
        *wider ? hb_arena_printf(arena, "%s, though it is also right at %s", reason, wider)
               : reason};
}

hb_advice hb_verdict_advise(hb_arena *arena, const hb_workload_verdict *workload)
{
    static const char *const openings[HB_ADVICE_KINDS][2] = {
        [HB_NOT_WORTH_IT] = {"", " is not worth it"},
        [HB_WORTH_IT] = {"", " is worth it"},
        [HB_CANNOT_TELL] = {"cannot tell whether ", " is worth it"},
    };
    hb_advice advice = count_judged(workload) < LEAST_TOLERANCES
                           ? advise_on_too_little(arena, workload)
                       : hb_verdict_count(workload, workload->lsh->is_right) <= 1
                           ? advise_on_windows(arena, workload)
                           : advise_on_costs(arena, workload);
    advice.sentence =
        hb_arena_printf(arena, "On %s, %s%s%s: %s.", workload->name, openings[advice.kind][0],
                        subject_name(workload), openings[advice.kind][1], advice.sentence);
    return advice;
}

/* How the probing form compares with LSH at its worst, over the workloads that have it. */
static const char *describe_probe(hb_arena *arena, const hb_workload_verdict *workloads,
                                  size_t count)
{
    double bytes = NAN;
    for (size_t i = 0; i < count; i++) {
        const hb_contender *probe = leaner_form(&workloads[i]);
        bytes = probe ? fmax(bytes, probe->at_equal.bytes.mean) : bytes;
    }
    return isnan(bytes)
               ? NULL
               : hb_arena_printf(arena,
                                 "scalar-lph-probe gives its answers in at most %s LSH's bytes",
                                 hb_format_number(arena, bytes, "x"));
}

/* Several workloads may be one dataset, which a bare count would hide. */
static const char *name_winning_datasets(hb_arena *arena, const hb_workload_verdict *workloads,
                                         size_t count)
{
    hb_keys datasets = {0};
    const char *names = "";
    for (size_t i = 0; i < count; i++) {
        if (hb_verdict_advise(arena, &workloads[i]).kind == HB_WORTH_IT &&
            hb_keys_add_new(arena, &datasets, workloads[i].dataset)) {
            names = hb_join(arena, names, ", ", workloads[i].dataset);
        }
    }
    return hb_arena_printf(arena, "(%s)", hb_text_shorten(arena, names, 60));
}

const char *hb_verdict_conclude(hb_arena *arena, const hb_workload_verdict *workloads, size_t count)
{
    static const char *const phrases[HB_ADVICE_KINDS] = {
        [HB_NOT_WORTH_IT] = "not worth it",
        [HB_WORTH_IT] = "worth it",
        [HB_CANNOT_TELL] = "undecided",
    };
    if (count == 1) {
        return hb_verdict_advise(arena, workloads).sentence;
    }
    size_t tally[HB_ADVICE_KINDS] = {0};
    size_t wider = 0;
    const char *subject = subject_name(workloads);
    for (const hb_workload_verdict *workload = workloads; workload < workloads + count;
         workload++) {
        tally[hb_verdict_advise(arena, workload).kind]++;
        wider += hb_verdict_count(workload, workload->subject->is_right) >
                 hb_verdict_count(workload, workload->lsh->is_right);
        subject = strcmp(subject, subject_name(workload)) == 0 ? subject : "LSH's rival";
    }
    const char *counts = "";
    for (int kind = 0; kind < HB_ADVICE_KINDS; kind++) {
        if (tally[kind] > 0) {
            const char *which =
                kind == HB_WORTH_IT ? name_winning_datasets(arena, workloads, count) : NULL;
            const char *phrase = hb_arena_printf(arena, "%s on %zu", phrases[kind], tally[kind]);
            counts = hb_join(arena, counts, ", ", hb_join(arena, phrase, " ", which));
        }
    }
    const char *windows =
        hb_arena_printf(arena, "it is right at more tolerances than LSH on %zu", wider);
    return hb_arena_printf(
        arena, "Of %zu workloads, %s is %s; %s.", count, subject, counts,
        hb_join(arena, windows, ", and ", describe_probe(arena, workloads, count)));
}
