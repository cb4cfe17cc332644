#include "plots/report/race.h"

#include <math.h>

#include "base/json.h"
#include "base/text.h"

/* Separate processes differ by about this much for no reason in the code. */
#define LEAST_TELLING_RATIO 1.05
enum { MAX_CASES_IN_FULL = 3, MAX_OPEN_ROWS = 12 };

typedef struct {
    const char *name;
    const hb_group *exact, *winner, *runner_up;
    hb_estimate speedup; /* of the winner over exact search */
    hb_standing result;
    bool alone; /* the winner is the only setting */
} race;

static bool reaches_target(const hb_group *group)
{
    return hb_group_estimate(group, "recall").mean >=
           HB_TARGET_RECALL - 1e-12; /* a mean is rounded */
}

static bool is_ahead(const hb_group *group, const hb_group *other)
{
    if (!other || !reaches_target(group) || !reaches_target(other)) {
        return !other ||
               hb_group_estimate(group, "recall").mean > hb_group_estimate(other, "recall").mean;
    }
    return hb_group_estimate(group, "query_seconds").mean <
           hb_group_estimate(other, "query_seconds").mean;
}

static bool can_race(const hb_group *group)
{
    static const char *const searches[] = {"knn", "radius", "classify", NULL};
    return hb_is_listed(hb_json_text(group->record, "task.type", ""), searches) &&
           hb_group_has(group, "recall") && hb_group_estimate(group, "query_seconds").mean > 0;
}

const hb_group *hb_race_best(const hb_selection *settings)
{
    const hb_group *best = NULL;
    for (size_t i = 0; i < settings->count; i++) {
        best = can_race(settings->groups[i]) && is_ahead(settings->groups[i], best)
                   ? settings->groups[i]
                   : best;
    }
    return best;
}

static hb_estimate speedup_over(const hb_group *group, const hb_group *other)
{
    return hb_group_ratio(other, "query_seconds", group, "query_seconds");
}

static hb_standing standing_of(hb_estimate speedup)
{
    return speedup.count < 2                        ? HB_UNREPEATED
           : speedup.low > LEAST_TELLING_RATIO      ? HB_FASTER
           : speedup.high < 1 / LEAST_TELLING_RATIO ? HB_SLOWER
                                                    : HB_UNCLEAR;
}

static race run_race(hb_arena *arena, const hb_selection *question)
{
    race run = {.name = question->name,
                .speedup = hb_estimate_exact(NAN),
                .result = HB_UNOPPOSED,
                .alone = question->count == 1};
    size_t count = 0;
    const hb_selection *labels = hb_groups_split(arena, question->groups, question->count,
                                                 (const char *[]){"label", NULL}, NULL, &count);
    for (size_t i = 0; i < count; i++) {
        const hb_group *best = hb_race_best(&labels[i]);
        if (!best || hb_ends_with(best->algorithm, "-control")) {
            continue;
        }
        if (hb_ends_with(best->algorithm, "-exact") &&
            !hb_json_get(best->record, "environment.plugin")) {
            run.exact = is_ahead(best, run.exact) ? best : run.exact;
        } else if (is_ahead(best, run.winner)) {
            run.runner_up = run.winner;
            run.winner = best;
        } else if (is_ahead(best, run.runner_up)) {
            run.runner_up = best;
        }
    }
    if (run.winner && run.exact) {
        run.speedup = speedup_over(run.winner, run.exact);
        run.result = standing_of(run.speedup);
    }
    run.result = run.winner && !reaches_target(run.winner) ? HB_SHORT_OF_TARGET : run.result;
    return run;
}

/* What follows the subject in a sentence that sets `group` beside `other`. */
static const char *compare_speed(hb_arena *arena, const hb_group *group, const hb_group *other)
{
    const hb_estimate speedup = speedup_over(group, other);
    const char *time = hb_format_number(arena, hb_group_estimate(other, "query_seconds").mean, "s");
    switch (standing_of(speedup)) {
    case HB_FASTER:
        return hb_arena_printf(arena, "is %s as fast as %s",
                               hb_format_estimate(arena, speedup, "x"), other->label);
    case HB_SLOWER:
        return hb_arena_printf(arena, "takes %s as long as %s",
                               hb_format_estimate(arena, speedup_over(other, group), "x"),
                               other->label);
    default:
        return hb_arena_printf(arena,
                               speedup.count < 2
                                   ? "cannot be ranked against %s (%s) from a single timing"
                                   : "is not clearly faster or slower than %s (%s)",
                               other->label, time);
    }
}

static const char *tell_race(hb_arena *arena, const race *run)
{
    const hb_group *winner = run->winner;
    const char *time =
        hb_format_number(arena, hb_group_estimate(winner, "query_seconds").mean, "s");
    const char *recall = hb_format_number(arena, hb_group_estimate(winner, "recall").mean, NULL);
    if (run->alone) {
        return hb_arena_printf(arena, "On %s, %s has recall %s at %s a query.", run->name,
                               hb_group_name(arena, winner), recall, time);
    }
    const char *told = hb_arena_printf(
        arena,
        run->result == HB_SHORT_OF_TARGET
            ? "On %s, no index reaches recall %g. The closest is %s, with recall %s at %s a query."
            : "On %s, the fastest index to reach recall %g is %s, with recall %s at %s a query.",
        run->name, HB_TARGET_RECALL, hb_group_name(arena, winner), recall, time);
    const char *rival = run->runner_up && reaches_target(run->runner_up)
                            ? compare_speed(arena, winner, run->runner_up)
                            : NULL;
    const char *both = hb_join(arena, rival, ", and ",
                               run->exact ? compare_speed(arena, winner, run->exact) : NULL);
    return *both ? hb_arena_printf(arena, "%s It %s.", told, both) : told;
}

/* NULL if there was no contest. */
static const char *tell_tally(hb_arena *arena, const size_t *tally)
{
    static const char *const phrases[] = {
        [HB_FASTER] = "an index beats exact search",
        [HB_SLOWER] = "exact search wins",
        [HB_UNCLEAR] = "neither an index nor exact search is clearly faster",
        [HB_UNREPEATED] = "a single timing cannot rank the best index against exact search",
        [HB_SHORT_OF_TARGET] = "no index gets there"};
    const size_t total = tally[HB_FASTER] + tally[HB_SLOWER] + tally[HB_UNCLEAR] +
                         tally[HB_UNREPEATED] + tally[HB_SHORT_OF_TARGET];
    if (total == tally[HB_SHORT_OF_TARGET]) {
        return total ? hb_arena_printf(arena, "No index reaches recall %g.", HB_TARGET_RECALL)
                     : NULL;
    }
    const char *text = "";
    for (size_t i = 0; i < HB_COUNT(phrases); i++) {
        const char *share =
            total == 1
                ? NULL
                : hb_arena_printf(arena, *text ? "in %zu" : "in %zu of %zu cases", tally[i], total);
        text = tally[i] ? hb_join(arena, text, "; ", hb_join(arena, phrases[i], " ", share)) : text;
    }
    return hb_arena_printf(arena, "At recall %g, %s.", HB_TARGET_RECALL, text);
}

static void add_row(hb_arena *arena, hb_table *table, const hb_experiment *experiment,
                    const race *run)
{
    static const hb_cell results[] = {
        [HB_FASTER] = {"index wins", .tone = HB_TONE_GOOD},
        [HB_SLOWER] = {"exact wins", .tone = HB_TONE_BAD},
        [HB_UNCLEAR] = {"cannot tell", .tone = HB_TONE_UNSURE},
        [HB_UNREPEATED] = {"timed once", .tone = HB_TONE_UNSURE},
        [HB_SHORT_OF_TARGET] = {"recall too low", .tone = HB_TONE_BAD},
        [HB_UNOPPOSED] = {"no baseline"}};
    hb_table_add(arena, table, (hb_cell){run->name, .aside = experiment->name});
    hb_table_add(arena, table, results[run->result]);
    hb_table_add(arena, table, (hb_cell){run->winner->label, .aside = run->winner->setting});
    hb_table_add_estimate(arena, table, hb_group_estimate(run->winner, "recall"), NULL);
    hb_table_add_estimate(arena, table, hb_group_estimate(run->winner, "query_seconds"), "s");
    hb_table_add_estimate(
        arena, table,
        run->exact ? hb_group_estimate(run->exact, "query_seconds") : hb_estimate_exact(NAN), "s");
    hb_table_add_estimate(arena, table, run->speedup, "x");
}

void hb_races_add(hb_arena *arena, hb_races *races, const hb_experiment *experiment)
{
    hb_section *section = races->section;
    size_t count = 0;
    const hb_selection *cases = hb_experiment_cases(
        arena, experiment, (const char *[]){"dataset.", "task.", "threads", NULL}, &count);
    size_t tally[HB_STANDINGS] = {0};
    race widest = {0};
    for (size_t i = 0; i < count; i++) {
        const race run = run_race(arena, &cases[i]);
        /* Among several experiments, one that has no baseline and falls short is no race. */
        if (!run.winner || (races->among_many && !run.exact && run.result == HB_SHORT_OF_TARGET)) {
            continue;
        }
        add_row(arena, races->table, experiment, &run);
        tally[run.result]++;
        races->tally[run.result]++;
        widest = run.result == HB_FASTER && run.speedup.mean > widest.speedup.mean ? run : widest;
        if (count <= MAX_CASES_IN_FULL) {
            hb_section_say(arena, section, "%s", tell_race(arena, &run));
        }
    }
    const char *summary = count > MAX_CASES_IN_FULL ? tell_tally(arena, tally) : NULL;
    if (summary && widest.winner) {
        hb_section_say(arena, section, "%s The lead is greatest on %s, where %s %s.", summary,
                       widest.name, hb_group_name(arena, widest.winner),
                       compare_speed(arena, widest.winner, widest.exact));
    } else if (summary) {
        hb_section_say(arena, section, "%s", summary);
    }
    races->table->folded = hb_table_rows(races->table) > MAX_OPEN_ROWS;
    section->conclusion = tell_tally(arena, races->tally);
}

hb_races hb_races_start(hb_arena *arena, hb_section *section)
{
    static const char *const columns[] = {"Case",           "Outcome",      "Index",    "Recall",
                                          "Time per query", "Exact search", "Speed-up", NULL};
    const char *title = hb_arena_printf(
        arena, "The fastest index at recall %g, beside exact search", HB_TARGET_RECALL);
    return (hb_races){.section = section,
                      .table = hb_section_add_table(arena, section, title, columns)};
}
