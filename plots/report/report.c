#include "plots/report/report.h"

#include <sys/ioctl.h>

#include "base/files.h"
#include "base/json.h"
#include "base/text.h"
#include "plots/report/contents.h"
#include "plots/report/outputs/outputs.h"

static bool has_content(const hb_chart *chart)
{
    bool found = chart->picture != NULL;
    for (size_t i = 0; i < chart->series_count; i++) {
        found |= chart->series[i]->point_count > 0;
    }
    return found;
}

static void drop_empty_charts(hb_section *section)
{
    size_t kept = 0;
    for (size_t i = 0; i < section->chart_count; i++) {
        if (has_content(section->charts[i])) {
            section->charts[kept++] = section->charts[i];
        }
    }
    section->chart_count = kept;
}

/* After the config, or all of their names if there are several. */
static void entitle(hb_document *document)
{
    hb_keys configs = {0};
    const char *names = "";
    for (size_t i = 0; i < document->evidence->experiment_count; i++) {
        const hb_experiment *experiment = document->evidence->experiments[i];
        const char *config = hb_json_text(experiment->json, "group", NULL);
        if (config && hb_keys_add_new(document->arena, &configs, config)) {
            names = hb_join(document->arena, names, ", ", config);
        }
    }
    const cJSON *first =
        document->evidence->experiment_count ? document->evidence->experiments[0]->json : NULL;
    document->title = *names ? hb_text_shorten(document->arena, names, 120) : "Results";
    if (configs.count == 1) {
        const bool alone = document->evidence->experiment_count == 1;
        document->title =
            hb_json_text(first, "group_title",
                         alone ? document->evidence->experiments[0]->title : document->title);
        document->description = hb_json_text(first, "group_description", NULL);
    }
}

static hb_document start_document(const hb_evidence *evidence)
{
    hb_document document = {.arena = evidence->arena,
                            .evidence = evidence,
                            .glossary = evidence->glossary,
                            .findings = cJSON_CreateObject()};
    cJSON_AddNumberToObject(document.findings, "format", 1);
    cJSON_AddArrayToObject(document.findings, "answers");
    cJSON_AddArrayToObject(document.findings, "claims");
    cJSON_AddArrayToObject(document.findings, "checks");
    cJSON_AddArrayToObject(document.findings, "warnings");
    return document;
}

static void compose(hb_document *document, const hb_conclusions *drawn)
{
    entitle(document);
    hb_claims_add(document, drawn->claims, drawn->claim_count);
    const bool has_verdict = hb_verdict_add(document, &drawn->lph);
    hb_findings_add(document, drawn, has_verdict);
    hb_dedup_add(document, drawn->dedup, drawn->dedup_count);
    hb_caveats_add(document, &drawn->caveats);
    hb_results_add(document);
    hb_machines_add(document);
    for (size_t i = 0; i < document->section_count; i++) {
        drop_empty_charts(document->sections[i]);
    }
}

/* Writes the text, and empties it for the next file. */
static bool save(const hb_report *report, const char *name, hb_buffer *text, hb_error *error)
{
    const bool done =
        hb_file_write(hb_path_format("%s/%s", report->folder, name).text, text, error);
    hb_buffer_free(text);
    return done;
}

static bool write_data(const hb_report *report, const hb_document *document, hb_error *error)
{
    hb_buffer text = {0};
    hb_write_jsonl(&text, report->records);
    if (!save(report, "results.jsonl", &text, error)) {
        return false;
    }
    hb_write_csv(&text, document->arena, report->records, report->experiments);
    if (!save(report, "results.csv", &text, error)) {
        return false;
    }
    hb_write_benchmarks(&text, document);
    return save(report, "benchmark.json", &text, error);
}

/* For names that a user might also choose. A file of theirs stays, and is named on stderr. */
static bool save_if_ours(const hb_report *report, const char *name, hb_buffer *text,
                         hb_error *error)
{
    const hb_path path = hb_path_format("%s/%s", report->folder, name);
    hb_buffer earlier = {0};
    hb_error ignored;
    const size_t signature = strcspn(hb_buffer_text(text), "\n");
    const bool ours = !hb_file_exists(path.text) ||
                      (hb_file_read(path.text, SIZE_MAX / 8, &earlier, &ignored) &&
                       strncmp(hb_buffer_text(&earlier), hb_buffer_text(text), signature) == 0);
    hb_buffer_free(&earlier);
    if (ours) {
        return save(report, name, text, error);
    }
    hb_buffer_free(text);
    fprintf(stderr,
            "hashbench: %s in the results folder is not hashbench's own, so it is left as it is. "
            "Move it away to get ours.\n",
            name);
    return true;
}

static bool write_pages(const hb_report *report, const hb_document *document,
                        const hb_gallery *gallery, hb_error *error)
{
    hb_buffer text = {0};
    hb_write_html(&text, document, gallery);
    if (!save(report, "report.html", &text, error)) {
        return false;
    }
    hb_write_findings(&text, document);
    if (!save_if_ours(report, "findings.json", &text, error)) {
        return false;
    }
    hb_write_markdown(&text, document, gallery);
    if (!save_if_ours(report, "report.md", &text, error)) {
        return false;
    }
    hb_write_latex(&text, document);
    return save_if_ours(report, "tables.tex", &text, error);
}

/* 0 unless the stream is a terminal. */
static size_t columns_of(FILE *stream)
{
    struct winsize size = {0};
    return ioctl(fileno(stream), TIOCGWINSZ, &size) == 0 ? size.ws_col : 0;
}

static void print_summary(const hb_report *report, const hb_document *document)
{
    hb_buffer text = {0};
    hb_write_summary(&text, document, columns_of(report->summary));
    hb_buffer_puts(&text, "Report: ");
    hb_put_plain(&text, report->folder);
    hb_buffer_printf(&text, "%sreport.html\n", hb_ends_with(report->folder, "/") ? "" : "/");
    fputs(hb_arena_take(document->arena, &text), report->summary);
}

static bool write_document(const hb_report *report, hb_document *document, hb_error *error)
{
    if (!write_data(report, document, error)) {
        return false;
    }
    const hb_conclusions drawn = hb_conclusions_draw(document->evidence);
    compose(document, &drawn);
    hb_gallery gallery;
    if (!hb_gallery_draw(document, report->folder, &gallery, error) ||
        !write_pages(report, document, &gallery, error)) {
        return false;
    }
    if (gallery.trouble) {
        fprintf(stderr, "hashbench: %s\n", gallery.trouble);
    }
    print_summary(report, document);
    return true;
}

static bool write_report(hb_arena *arena, const void *argument, hb_error *error)
{
    const hb_report *report = argument;
    hb_evidence evidence = {.arena = arena, .glossary = report->glossary};
    evidence.experiments = hb_experiments_gather(arena, report->records, report->experiments,
                                                 &evidence.experiment_count);
    hb_document document = start_document(&evidence);
    const bool done =
        (document.findings || hb_fail_memory(error)) && write_document(report, &document, error);
    cJSON_Delete(document.findings);
    return done;
}

bool hb_report_write(const hb_report *report, hb_error *error)
{
    return hb_arena_run(write_report, report, error);
}
