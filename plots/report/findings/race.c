#include "plots/report/findings/race.h"

#include <math.h>

#include "base/text.h"

enum { MAX_CASES_IN_FULL = 3, MAX_OPEN_ROWS = 12 };

/* What follows the winner's name in a sentence. NULL if it had no opponent. */
static const char *compare_speed(hb_arena *arena, const hb_duel *duel)
{
    const hb_group *other = duel->other;
    if (!other) {
        return NULL;
    }
    const hb_estimate speedup = duel->speedup;
    const hb_estimate slowdown = {1 / speedup.mean, 1 / speedup.high, 1 / speedup.low,
                                  speedup.count};
    const char *time = hb_format_number(arena, hb_group_estimate(other, "query_seconds").mean, "s");
    switch (duel->standing) {
    case HB_FASTER:
        return hb_arena_printf(arena, "is %s as fast as %s",
                               hb_format_estimate(arena, speedup, "x"), other->label);
    case HB_SLOWER:
        return hb_arena_printf(arena, "takes %s as long as %s",
                               hb_format_estimate(arena, slowdown, "x"), other->label);
    default:
        return hb_arena_printf(arena,
                               duel->standing == HB_UNREPEATED
                                   ? "cannot be ranked against %s (%s) from a single timing"
                                   : "is not clearly faster or slower than %s (%s)",
                               other->label, time);
    }
}

static const char *tell_race(hb_arena *arena, const hb_race *run)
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
    const char *both = hb_join(arena, compare_speed(arena, &run->runner_up), ", and ",
                               compare_speed(arena, &run->exact));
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
                    const hb_race *run)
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
    hb_table_add_estimate(arena, table,
                          run->exact.other ? hb_group_estimate(run->exact.other, "query_seconds")
                                           : hb_estimate_exact(NAN),
                          "s");
    hb_table_add_estimate(arena, table, run->exact.speedup, "x");
}

void hb_races_add(hb_arena *arena, hb_races *races, const hb_experiment *experiment)
{
    hb_section *section = races->section;
    const hb_experiment_races all = hb_races_run(arena, experiment);
    size_t tally[HB_STANDINGS] = {0};
    for (const hb_race *run = all.races; run < all.races + all.count; run++) {
        /* Among several experiments, one that has no baseline and falls short is no race. */
        if (races->among_many && !run->exact.other && run->result == HB_SHORT_OF_TARGET) {
            continue;
        }
        add_row(arena, races->table, experiment, run);
        tally[run->result]++;
        races->tally[run->result]++;
        if (all.cases <= MAX_CASES_IN_FULL) {
            hb_section_say(arena, section, "%s", tell_race(arena, run));
        }
    }
    const char *summary = all.cases > MAX_CASES_IN_FULL ? tell_tally(arena, tally) : NULL;
    if (summary && all.widest) {
        hb_section_say(arena, section, "%s The lead is greatest on %s, where %s %s.", summary,
                       all.widest->name, hb_group_name(arena, all.widest->winner),
                       compare_speed(arena, &all.widest->exact));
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
