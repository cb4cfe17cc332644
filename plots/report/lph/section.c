/* The section "Is LPH worth it?", from the trial records alone. */
#include "plots/report/lph/parts.h"

#include <math.h>

#include "base/text.h"

static const char method[] =
    "A store is right at a tolerance if it is for every seed; running out of time or memory is "
    "wrong. Windows span the values of region_bits that were tried. Bytes and time are totals, "
    "matrices and operations included, as multiples of scalar-lsh's. At equal tolerance they are "
    "geometric means over the tolerances at which both stores are right, or if there are none, at "
    "which both finished. A store's best settings are the right ones within 2% of its least bytes. "
    "It "
    "breaks even where it is right in no more bytes than LSH takes. A saving or a loss counts if "
    "its whole 95% interval lies beyond 5%. A store is worth it if it is right at two tolerances "
    "or "
    "more and LSH at none, or if it saves bytes or time at its best and loses neither.";

static void add_window(hb_arena *arena, hb_table *table, const hb_workload_verdict *workload,
                       const bool *marks, const char *if_none)
{
    const char *window = hb_word_window(arena, workload, marks);
    hb_table_add_text(arena, table, *window ? window : if_none);
}

static void add_ratio(hb_arena *arena, hb_table *table, hb_estimate ratio, bool with_interval)
{
    hb_table_add_estimate(arena, table, with_interval ? ratio : hb_estimate_exact(ratio.mean), "x");
}

static bool was_judged(const hb_workload_verdict *workload, const hb_store_verdict *store)
{
    bool judged = false;
    for (size_t at = 0; at < workload->bit_count; at++) {
        judged |= store->results[at] != HB_RESULT_UNKNOWN;
    }
    return judged;
}

#define STORE_COLUMNS                                                                              \
    "store", "right at bits", "bytes, equal", "time, equal", "bytes, best", "time, best",          \
        "breaks even at"

static void add_store(hb_arena *arena, hb_table *table, const hb_workload_verdict *workload,
                      const hb_store_verdict *store)
{
    const bool is_rival = store != workload->incumbent;
    const bool judged = was_judged(workload, store);
    hb_table_add_text(arena, table, store->name);
    add_window(arena, table, workload, store->is_right, judged ? "none" : "unknown");
    add_ratio(arena, table, store->at_equal.bytes, false);
    add_ratio(arena, table, store->at_equal.time, is_rival);
    add_ratio(arena, table, store->at_best.bytes, false);
    add_ratio(arena, table, store->at_best.time, is_rival);
    if (is_rival && judged) {
        add_window(arena, table, workload, store->breaks_even, "never");
    } else {
        hb_table_add_text(arena, table, "–");
    }
}

static void add_tables(hb_arena *arena, hb_section *section, const hb_workload_verdict *workloads,
                       size_t count)
{
    static const char *const brief[] = {STORE_COLUMNS, NULL};
    static const char *const columns[] = {"workload", STORE_COLUMNS, "best at bits", NULL};
    hb_table *all = hb_section_add_table(
        arena, section, "Against LSH, at equal tolerance and with each at its best", columns);
    hb_table *standards =
        hb_section_add_table(arena, section, "What counts as right",
                             (const char *[]){"workload", "right if", "region_bits tried", NULL});
    standards->folded = true;
    for (const hb_workload_verdict *workload = workloads; workload < workloads + count;
         workload++) {
        hb_table *own = hb_section_add_table(arena, section, workload->name, brief);
        own->in_terminal = own->terminal_only = true;
        for (size_t i = 0; i < workload->store_count; i++) {
            hb_table_add_text(arena, all, workload->name);
            add_store(arena, all, workload, &workload->stores[i]);
            add_window(arena, all, workload, workload->stores[i].is_best, "–");
            add_store(arena, own, workload, &workload->stores[i]);
        }
        const char *tried = "";
        for (size_t at = 0; at < workload->bit_count; at++) {
            tried = hb_join(arena, tried, ", ", hb_arena_printf(arena, "%d", workload->bits[at]));
        }
        hb_table_add_text(arena, standards, workload->name);
        hb_table_add_text(arena, standards, hb_word_standard(arena, workload));
        hb_table_add_text(arena, standards, tried);
    }
}

static void add_sentences(hb_arena *arena, hb_section *section,
                          const hb_workload_verdict *workloads, size_t count)
{
    for (const hb_workload_verdict *workload = workloads; workload < workloads + count;
         workload++) {
        if (workload->standard == HB_STANDARD_PLATEAU ||
            workload->standard == HB_STANDARD_NO_MERGES) {
            hb_section_say(arena, section,
                           "%s does not say which values are one number, so right is taken to mean "
                           "that %s.",
                           workload->name, hb_word_standard(arena, workload));
        }
        if (count > 1) {
            hb_section_say(arena, section, "%s", hb_word_advice(arena, workload));
        }
    }
}

void hb_verdict_add(hb_document *document)
{
    hb_arena *arena = document->arena;
    const hb_lph_verdict verdict = hb_lph_verdict_reach(document->evidence);
    const hb_workload_verdict *workloads = verdict.workloads;
    const size_t count = verdict.count;
    hb_section *section =
        hb_document_add_section(document, count ? "Is LPH worth it?" : "Regions and split rates");
    if (count > 0) {
        section->conclusion = hb_word_verdict(arena, &verdict);
        section->method = method;
        add_sentences(arena, section, workloads, count);
        add_tables(arena, section, workloads, count);
        hb_verdict_draw(arena, section, workloads, count);
    }
    hb_verdict_draw_geometry(document, section);
    document->section_count -= count == 0 && section->chart_count == 0;
}
