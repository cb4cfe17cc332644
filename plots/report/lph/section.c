/* The section "Is LPH worth it?". */
#include "plots/report/lph/parts.h"

#include <math.h>

#include "base/text.h"
#include "plots/report/contents.h"

/* With more, the terminal gives each workload one line, and the report folds the reasons away. */
enum { FEW_WORKLOADS = 4 };

static const char method[] =
    "A workload is one dataset and task. Its tolerance is the width of a store's regions, "
    "2^-region_bits, so more bits are finer. A store is right at a tolerance if it is for every "
    "seed; running out of time, memory or nodes is wrong. A range such as 24–36 spans the values "
    "that were tried. Memory and time are totals, nodes and operations included, as multiples of "
    "LSH's. At the same tolerance they are geometric means over the tolerances at which both "
    "stores are right, or if there are none, at which both finished. A store's best tolerances are "
    "the right ones within 2% of its least memory. Times are taken at up to three of these "
    "tolerances. A difference in time counts if its 95% interval leaves out 1, and one in memory "
    "if it passes 5%. A store is worth it if it is right at two tolerances or more and LSH at "
    "none, or if at its best it saves memory or time and loses neither.";

static void add_window(hb_arena *arena, hb_table *table, const hb_workload_verdict *workload,
                       const bool *marks, const char *if_none)
{
    const char *window = hb_word_window(arena, workload, marks);
    hb_table_add_text(table, *window ? window : if_none);
}

static void add_right_window(hb_arena *arena, hb_table *table, const hb_workload_verdict *workload,
                             const hb_store_verdict *store)
{
    add_window(arena, table, workload, store->is_right,
               hb_store_was_judged(workload, store) ? "none" : "unknown");
}

static void add_cost(hb_table *table, hb_relative_cost cost)
{
    hb_table_add_number(table, cost.bytes.mean, "x");
    hb_table_add_estimate(table, cost.time, "x");
}

static void add_details(hb_arena *arena, hb_section *section, const hb_lph_verdict *verdict)
{
    hb_table *table = hb_section_add_table(
        section, "Every store against LSH",
        HB_LIST("workload", "store", "right at bits", "memory at the same tolerance",
                "time at the same tolerance", "memory at its best", "time at its best",
                "best at bits", "right in no more memory at"));
    table->folded = verdict->count > FEW_WORKLOADS;
    for (size_t w = 0; w < verdict->count; w++) {
        const hb_workload_verdict *workload = &verdict->workloads[w];
        for (size_t i = 0; i < workload->store_count; i++) {
            const hb_store_verdict *store = &workload->stores[i];
            hb_table_add_text(table, workload->name);
            hb_table_add_text(table, store->name);
            add_right_window(arena, table, workload, store);
            add_cost(table, store->at_equal);
            add_cost(table, store->at_best);
            add_window(arena, table, workload, store->is_best, "–");
            add_window(arena, table, workload, store->breaks_even, "–");
        }
    }
}

static void add_terminal_table(hb_arena *arena, hb_section *section,
                               const hb_workload_verdict *workload)
{
    hb_table *table =
        hb_section_add_table(section, workload->name,
                             HB_LIST("store", "right at bits", "memory at the same tolerance",
                                     "memory at its best", "time at its best"));
    table->in_terminal = table->terminal_only = true;
    for (size_t i = 0; i < workload->store_count; i++) {
        const hb_store_verdict *store = &workload->stores[i];
        hb_table_add_text(table, store->name);
        add_right_window(arena, table, workload, store);
        hb_table_add_number(table, store->at_equal.bytes.mean, "x");
        add_cost(table, store->at_best);
    }
}

static void add_overview(hb_arena *arena, hb_section *section, const hb_lph_verdict *verdict)
{
    hb_table *table = hb_section_add_table(
        section, "The rival against LSH, each at its best tolerance",
        HB_LIST("workload", "LSH right at", "rival", "right at", "memory", "time", "verdict"));
    table->in_terminal = true;
    for (size_t i = 0; i < verdict->count; i++) {
        const hb_workload_verdict *workload = &verdict->workloads[i];
        hb_table_add_text(table, workload->name);
        add_right_window(arena, table, workload, workload->incumbent);
        hb_table_add_text(table, hb_word_store(workload->rival));
        add_right_window(arena, table, workload, workload->rival);
        add_cost(table, workload->rival->at_best);
        hb_table_add_text(table, hb_advice_names[workload->advice.kind]);
    }
}

static void add_standards(hb_arena *arena, hb_section *section, const hb_lph_verdict *verdict)
{
    hb_table *table =
        hb_section_add_table(section, "What counts as right, and what follows",
                             HB_LIST("workload", "right if", "region_bits tried", "verdict"));
    table->folded = true;
    for (size_t i = 0; i < verdict->count; i++) {
        const hb_workload_verdict *workload = &verdict->workloads[i];
        const char *tried = "";
        for (size_t at = 0; at < workload->bit_count; at++) {
            tried = hb_join(arena, tried, ", ", hb_arena_printf(arena, "%d", workload->bits[at]));
        }
        hb_table_add_text(table, workload->name);
        hb_table_add_text(table, hb_word_standard(arena, workload));
        hb_table_add_text(table, tried);
        hb_table_add_text(table, hb_word_advice(arena, workload));
    }
}

static void add_caveats(hb_arena *arena, hb_section *section, const hb_workload_verdict *workload)
{
    if (workload->standard == HB_STANDARD_PLATEAU || workload->standard == HB_STANDARD_NO_MERGES) {
        hb_section_say(section,
                       "%s does not say which values are one number, so right is taken to mean "
                       "that %s.",
                       workload->name, hb_word_standard(arena, workload));
    }
    if (workload->lacks_reference) {
        hb_section_say(section,
                       "%s could not be checked against the true result, so no setting without a "
                       "check counts as right.%s",
                       workload->name,
                       workload->standard == HB_STANDARD_STATE
                           ? ""
                           : " A round trip alone proves nothing; the task state checks larger "
                             "circuits.");
    }
}

static void add_verdict(hb_document *document, hb_section *section, const hb_lph_verdict *verdict)
{
    hb_arena *arena = document->arena;
    const bool are_few = verdict->count <= FEW_WORKLOADS;
    section->method = method;
    for (size_t i = 0; i < verdict->count; i++) {
        add_caveats(arena, section, &verdict->workloads[i]);
        if (are_few) {
            add_terminal_table(arena, section, &verdict->workloads[i]);
        }
        if (are_few && verdict->count > 1) {
            hb_section_say(section, "%s", hb_word_advice(arena, &verdict->workloads[i]));
        }
    }
    if (!are_few) {
        add_overview(arena, section, verdict);
    }
    if (verdict->rule.circuits > 0) {
        hb_verdict_add_rule(document, section, &verdict->rule);
    }
    add_details(arena, section, verdict);
    add_standards(arena, section, verdict);
    hb_verdict_draw(arena, section, verdict);
    hb_verdict_answer(document, verdict);
    for (size_t i = 0; i < verdict->count; i++) {
        hb_workload_export(document, &verdict->workloads[i]);
    }
}

bool hb_verdict_add(hb_document *document, const hb_lph_verdict *verdict)
{
    hb_section *section = hb_document_add_section(
        document, verdict->count ? "Is LPH worth it?" : "Regions and split rates");
    if (verdict->count > 0) {
        add_verdict(document, section, verdict);
    }
    hb_verdict_draw_geometry(document, section);
    const bool is_empty = verdict->count == 0 && section->chart_count == 0;
    document->section_count -= is_empty;
    return !is_empty;
}
