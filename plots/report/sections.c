#include "plots/report/sections.h"

#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"

hb_section *hb_document_add_section(hb_document *document, const char *title)
{
    hb_section *section = hb_arena_array(document->arena, 1, sizeof *section);
    *section = (hb_section){.arena = document->arena, .title = title};
    HB_PUSH(document->arena, document->sections, document->section_count, section);
    return section;
}

void hb_section_say(hb_section *section, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const hb_sentence sentence = {.text = hb_arena_vprintf(section->arena, format, arguments)};
    va_end(arguments);
    HB_PUSH(section->arena, section->sentences, section->sentence_count, sentence);
}

void hb_document_warn(hb_document *document, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const char *warning = hb_arena_vprintf(document->arena, format, arguments);
    va_end(arguments);
    HB_PUSH(document->arena, document->warnings, document->warning_count, warning);
    hb_finding_set_text(hb_document_add_finding(document, "warnings", NULL), "text", warning);
}

const char *const hb_outcome_words[HB_PAIR_OUTCOMES] = {[HB_PAIR_OPEN] = "cannot tell",
                                                        [HB_PAIR_FIRST_WINS] = "winner",
                                                        [HB_PAIR_SECOND_WINS] = "winner",
                                                        [HB_PAIR_TIED] = "too close to call",
                                                        [HB_PAIR_TRADE_OFF] = "trade-off"};

void hb_document_add_answer(hb_document *document, hb_run_answer answer)
{
    HB_PUSH(document->arena, document->answers, document->answer_count, answer);
    cJSON *finding = hb_document_add_finding(document, "answers", NULL);
    hb_finding_set_text(finding, "question", answer.question);
    hb_finding_set_text(finding, "first", answer.first ? answer.first->algorithm : NULL);
    hb_finding_set_text(finding, "second", answer.second ? answer.second->algorithm : NULL);
    hb_finding_set_text(finding, "outcome", hb_outcome_words[answer.outcome]);
    hb_finding_set_text(finding, "winner", answer.winner ? answer.winner->algorithm : NULL);
    hb_finding_set_text(finding, "text", answer.text);
    hb_finding_set_text(finding, "baseline", answer.baseline);
    hb_finding_set_text(finding, "control", answer.control);
}

cJSON *hb_document_add_finding(hb_document *document, const char *list,
                               const hb_experiment *experiment)
{
    cJSON *findings = hb_json_get(document->findings, list);
    findings = findings ? findings : cJSON_AddArrayToObject(document->findings, list);
    cJSON *finding = findings ? cJSON_CreateObject() : NULL;
    cJSON_AddItemToArray(findings, finding);
    if (experiment) {
        hb_finding_set_text(finding, "experiment", experiment->name);
    }
    return finding;
}

void hb_finding_set_estimate(cJSON *finding, const char *key, hb_estimate estimate)
{
    cJSON *object = key ? cJSON_AddObjectToObject(finding, key) : finding;
    cJSON_AddNumberToObject(object, "value", estimate.mean);
    cJSON_AddNumberToObject(object, "low", estimate.low);
    cJSON_AddNumberToObject(object, "high", estimate.high);
}

void hb_finding_set_text(cJSON *finding, const char *key, const char *text)
{
    hb_json_set(finding, key, text ? cJSON_CreateString(text) : cJSON_CreateNull());
}

void hb_finding_set_setting(cJSON *finding, const char *key, const hb_setting *setting)
{
    if (!setting) {
        cJSON_AddNullToObject(finding, key);
        return;
    }
    cJSON *object = cJSON_AddObjectToObject(finding, key);
    hb_finding_set_text(object, "algorithm", setting->algorithm);
    hb_finding_set_text(object, "label", setting->label);
    hb_json_set(object, "params", cJSON_Duplicate(hb_json_get(setting->record, "params"), true));
    cJSON_AddNumberToObject(object, "recall", hb_setting_mean(setting, "recall"));
    cJSON_AddNumberToObject(object, "index_bytes", hb_setting_mean(setting, "index_bytes"));
}

hb_table *hb_table_create(hb_arena *arena, const char *title, const char *const *columns)
{
    hb_table *table = hb_arena_array(arena, 1, sizeof *table);
    *table = (hb_table){.arena = arena, .title = title};
    for (; *columns; columns++) {
        HB_PUSH(arena, table->columns, table->column_count, *columns);
    }
    return table;
}

hb_table *hb_section_add_table(hb_section *section, const char *title, const char *const *columns)
{
    hb_table *table = hb_table_create(section->arena, title, columns);
    HB_PUSH(section->arena, section->tables, section->table_count, table);
    return table;
}

hb_chart *hb_section_add_chart(hb_section *section, const char *name, const char *title)
{
    hb_arena *arena = section->arena;
    hb_chart *chart = hb_arena_array(arena, 1, sizeof *chart);
    *chart = (hb_chart){.arena = arena, .name = name, .title = title, .x.label = "", .y.label = ""};
    HB_PUSH(arena, section->charts, section->chart_count, chart);
    return chart;
}

void hb_table_add(hb_table *table, hb_cell cell)
{
    cell.text = cell.text ? cell.text : "";
    HB_PUSH(table->arena, table->cells, table->cell_count, cell);
}

void hb_table_add_text(hb_table *table, const char *text)
{
    hb_table_add(table, (hb_cell){.text = text});
}

void hb_table_add_estimate(hb_table *table, hb_estimate value, const char *unit)
{
    hb_table_add(table, (hb_cell){.text = hb_format_number(table->arena, value.mean, unit),
                                  .aside = hb_format_interval(table->arena, value, unit),
                                  .numeric = true,
                                  .value = value.mean});
}

void hb_table_add_number(hb_table *table, double value, const char *unit)
{
    hb_table_add_estimate(table, hb_estimate_exact(value), unit);
}

size_t hb_table_rows(const hb_table *table)
{
    return table->column_count ? table->cell_count / table->column_count : 0;
}

hb_series *hb_chart_add_series(hb_chart *chart, const char *name, const char *style,
                               hb_drawing drawing)
{
    hb_series *series = hb_arena_array(chart->arena, 1, sizeof *series);
    *series = (hb_series){.arena = chart->arena, .name = name, .style = style, .drawing = drawing};
    HB_PUSH(chart->arena, chart->series, chart->series_count, series);
    return series;
}

void hb_series_add(hb_series *series, hb_point point)
{
    if (isfinite(point.x.mean) && isfinite(point.y.mean)) {
        HB_PUSH(series->arena, series->points, series->point_count, point);
    }
}

void hb_series_add_at(hb_series *series, double x, double y)
{
    hb_series_add(series, (hb_point){.x = hb_estimate_exact(x), .y = hb_estimate_exact(y)});
}

bool hb_experiment_wants_charts(const hb_experiment *experiment)
{
    const cJSON *plots = hb_array_at(experiment->json, "plots");
    return !plots || plots->child;
}
