/* Where the trials ran, and what a reader must know before trusting their figures. */
#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/keys.h"
#include "base/text.h"
#include "plots/report/contents.h"

const char *hb_record_hardware(hb_arena *arena, const cJSON *record)
{
    const double cores = hb_json_number(record, "environment.cores", NAN);
    const char *cpu = hb_json_text(record, "environment.cpu", "an unknown CPU");
    const char *text =
        isnan(cores) ? cpu
                     : hb_arena_printf(arena, "%s, %.0f core%s", cpu, cores, cores == 1 ? "" : "s");
    return hb_join(arena, text, ", ", hb_json_text(record, "environment.simd", NULL));
}

static const char *list_keys(hb_arena *arena, const hb_keys *keys)
{
    const char *text = "";
    for (size_t i = 0; i < keys->count && i < 4; i++) {
        text = hb_join(arena, text, "; ", keys->texts[i]);
    }
    return keys->count > 4 ? hb_join(arena, text, "; ", "and more") : text;
}

static void warn_of_mixtures(hb_document *document, const cJSON *const *records, size_t count)
{
    hb_arena *arena = document->arena;
    hb_keys machines = {0};
    hb_keys builds = {0};
    for (size_t i = 0; i < count; i++) {
        if (hb_record_is_ok(records[i])) {
            hb_keys_add(arena, &machines, hb_record_hardware(arena, records[i]));
            hb_keys_add(arena, &builds,
                        hb_json_text(records[i], "environment.build_id", "unknown"));
        }
    }
    if (machines.count > 1) {
        hb_document_warn(
            document,
            "The timings come from different hardware, so they may not be comparable: %s.",
            list_keys(arena, &machines));
    }
    if (builds.count > 1) {
        hb_document_warn(document,
                         "The trials come from %zu different builds of hashbench, and are not "
                         "averaged across them. Run the configs again to bring them to one build.",
                         builds.count);
    }
}

static void warn_of_gaps(hb_document *document, const cJSON *const *records, size_t count)
{
    size_t skipped = 0;
    size_t failed = 0;
    size_t warned = 0;
    size_t missing = 0;
    const cJSON *example = NULL;
    for (size_t i = 0; i < count; i++) {
        const bool is_skipped = strcmp(hb_json_text(records[i], "status", ""), "skipped") == 0;
        skipped += is_skipped;
        failed += !is_skipped && !hb_record_is_ok(records[i]);
        const cJSON *warning = cJSON_GetArrayItem(hb_array_at(records[i], "warnings"), 0);
        warned += warning != NULL;
        example = example ? example : warning;
    }
    for (size_t e = 0; e < document->evidence->experiment_count; e++) {
        missing += document->evidence->experiments[e]->missing;
    }
    if (failed + skipped > 0) {
        hb_document_warn(document,
                         "Of %s, %zu failed and %zu %s skipped. The report gives the reasons under "
                         "each experiment.",
                         hb_counted(document->arena, count, "trial"), failed, skipped,
                         skipped == 1 ? "was" : "were");
    }
    if (missing > 0) {
        hb_document_warn(document, "The results are incomplete: %s %s planned but not stored.",
                         hb_counted(document->arena, missing, "trial"),
                         missing == 1 ? "is" : "are");
    }
    if (warned > 0) {
        hb_document_warn(document,
                         "%zu of %s came with a warning, which the report lists under each "
                         "experiment. For example: %s",
                         warned, hb_counted(document->arena, count, "trial"),
                         hb_value_to_text(document->arena, example));
    }
}

static void add_environment(hb_arena *arena, hb_section *section, const char *title,
                            const cJSON *record)
{
    static const char *const rows[][2] = {
        {"cpu", "CPU"},         {"cores", "Cores"},
        {"simd", "SIMD level"}, {"memory_bytes", "Memory"},
        {"system", "System"},   {"compiler", "Compiler"},
        {"flags", "Flags"},     {"version", "Version"},
        {"build_id", "Build"},  {"omp_wait_policy", "OpenMP wait policy"}};
    hb_table *table = hb_section_add_table(section, title, HB_LIST("Property", "Value"));
    for (size_t i = 0; i < HB_COUNT(rows); i++) {
        const cJSON *value = hb_json_get(hb_json_get(record, "environment"), rows[i][0]);
        if (value) {
            hb_table_add_text(table, rows[i][1]);
            hb_table_add_text(table,
                              hb_ends_with(rows[i][0], "_bytes")
                                  ? hb_format_number(arena, cJSON_GetNumberValue(value), "bytes")
                                  : hb_value_to_text(arena, value));
        }
    }
    table->folded = section->table_count > 2;
}

static void add_libraries(hb_arena *arena, hb_section *section, const cJSON *const *records,
                          size_t count)
{
    hb_table *table = NULL;
    hb_keys listed = {0};
    for (size_t i = 0; i < count; i++) {
        const char *name = hb_json_text(records[i], "algorithm", "");
        const char *libraries = hb_json_text(records[i], "environment.libraries", NULL);
        if (!libraries || !hb_keys_add_new(arena, &listed, hb_join(arena, name, "\n", libraries))) {
            continue;
        }
        if (!table) {
            table = hb_section_add_table(section, "Contenders in Python",
                                         HB_LIST("Algorithm", "Versions"));
            section->method =
                "The memory of a contender in Python is the growth of its process while it builds "
                "its index, with any copy of the items that it keeps. That of the others is what "
                "they allocate, counted to the byte.";
        }
        hb_table_add_text(table, name);
        hb_table_add_text(table, libraries);
    }
}

void hb_machines_add(hb_document *document)
{
    hb_arena *arena = document->arena;
    hb_keys ids = {0};
    hb_keys environments = {0};
    const cJSON **records = NULL;
    size_t count = 0;
    hb_section *section = hb_document_add_section(document, "Machine");
    for (size_t e = 0; e < document->evidence->experiment_count; e++) {
        for (size_t i = 0; i < document->evidence->experiments[e]->record_count; i++) {
            const cJSON *record = document->evidence->experiments[e]->records[i];
            if (!hb_keys_add_new(arena, &ids, hb_json_text(record, "id", ""))) {
                continue;
            }
            HB_PUSH(arena, records, count, record);
            const char *hardware = hb_record_hardware(arena, record);
            if (hb_keys_add_new(arena, &environments,
                                hb_join(arena, hardware, "\n",
                                        hb_json_text(record, "environment.build_id", "")))) {
                add_environment(arena, section, hardware, record);
            }
        }
    }
    document->byline = hb_join(arena, hb_counted(arena, count, "trial"), " on ",
                               environments.count == 1 ? section->tables[0]->title : NULL);
    add_libraries(arena, section, records, count);
    warn_of_mixtures(document, records, count);
    warn_of_gaps(document, records, count);
}
