/* The trials for other programs: JSON lines, CSV, and Google Benchmark's format. */
#include <math.h>

#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/keys.h"
#include "base/text.h"
#include "plots/report/outputs/outputs.h"

static const char *const plain_keys[] = {"id",   "experiment", "status",  "algorithm", "label",
                                         "seed", "threads",    "message", "finished",  NULL};

void hb_write_jsonl(hb_buffer *out, const hb_document *document)
{
    for (size_t i = 0; i < document->evidence->ids.count; i++) {
        hb_json_print(out, document->evidence->records[i]);
        hb_buffer_puts(out, "\n");
    }
}

typedef struct {
    hb_arena *arena;
    hb_keys names;
    const cJSON **row; /* NULL while the names are being gathered */
} columns;

static void visit(columns *table, const char *name, const cJSON *value)
{
    /* A dataset's shape is the one object within a section that gets columns of its own. */
    const cJSON *shape = cJSON_IsObject(value) && strcmp(name, "dataset.shape") == 0 ? value : NULL;
    const cJSON *member;
    cJSON_ArrayForEach (member, shape) {
        visit(table, hb_arena_printf(table->arena, "%s.%s", name, member->string), member);
    }
    const size_t at = shape ? HB_NO_KEY : hb_keys_add(table->arena, &table->names, name);
    if (table->row && !shape) {
        table->row[at] = value;
    }
}

static void visit_section(columns *table, const cJSON *record, const char *section)
{
    const cJSON *members = hb_object_at(record, section);
    const cJSON *member;
    cJSON_ArrayForEach (member, members) {
        /* A metric goes by its bare name, as in a plot, unless that is a key of the record. */
        const bool bare =
            strcmp(section, "metrics") == 0 && !hb_is_listed(member->string, plain_keys);
        visit(table,
              bare ? member->string
                   : hb_arena_printf(table->arena, "%s.%s", section, member->string),
              member);
    }
}

/* Each record's label in the first experiment that lists it. */
static const cJSON **gather_labels(const hb_evidence *evidence)
{
    const cJSON **labels = hb_arena_array(evidence->arena, evidence->ids.count, sizeof *labels);
    for (size_t e = 0; e < evidence->experiment_count; e++) {
        const cJSON *member;
        cJSON_ArrayForEach (member, hb_array_at(evidence->experiments[e]->json, "trials")) {
            const size_t at = hb_keys_find(&evidence->ids, hb_json_text(member, "id", ""));
            if (at != HB_NO_KEY && !labels[at]) {
                labels[at] = hb_json_get(member, "label");
            }
        }
    }
    return labels;
}

void hb_write_csv(hb_buffer *out, const hb_document *document)
{
    static const char *const sections[] = {"dataset", "task", "params", "metrics", "environment"};
    const hb_evidence *evidence = document->evidence;
    hb_arena *arena = document->arena;
    columns table = {.arena = arena};
    const cJSON **labels = gather_labels(evidence);
    for (const char *const *key = plain_keys; *key; key++) {
        hb_keys_add(arena, &table.names, *key);
    }
    for (size_t s = 0; s < HB_COUNT(sections); s++) {
        for (size_t at = 0; at < evidence->ids.count; at++) {
            visit_section(&table, evidence->records[at], sections[s]);
        }
    }
    for (size_t i = 0; i < table.names.count; i++) {
        hb_put_csv(out, table.names.texts[i]);
        hb_buffer_puts(out, i + 1 < table.names.count ? "," : "\n");
    }
    table.row = hb_arena_array(arena, table.names.count, sizeof *table.row);
    for (size_t at = 0; at < evidence->ids.count; at++) {
        const cJSON *record = evidence->records[at];
        memset(table.row, 0, table.names.count * sizeof *table.row);
        for (const char *const *key = plain_keys; *key; key++) {
            visit(&table, *key, hb_json_get(record, *key));
        }
        visit(&table, "label", labels[at]);
        for (size_t s = 0; s < HB_COUNT(sections); s++) {
            visit_section(&table, record, sections[s]);
        }
        for (size_t i = 0; i < table.names.count; i++) {
            if (cJSON_IsNumber(table.row[i])) {
                hb_json_print(out, table.row[i]);
            } else if (table.row[i] && !cJSON_IsNull(table.row[i])) {
                hb_put_csv(out, hb_value_to_text(arena, table.row[i]));
            }
            hb_buffer_puts(out, i + 1 < table.names.count ? "," : "\n");
        }
    }
}

static void put_string(hb_buffer *out, const char *text)
{
    hb_json_print(out, &(cJSON){.type = cJSON_String, .valuestring = (char *)text});
}

static void put_number(hb_buffer *out, const char *key, double value)
{
    hb_buffer_printf(out, ", \"%s\": ", key);
    hb_json_print_number(out, value);
}

typedef struct {
    hb_buffer *out;
    hb_arena *arena;
    hb_keys names; /* one for each benchmark, in order */
    size_t rows;
} benchmark_file;

static void put_repetitions(benchmark_file *file, const cJSON *trial, const cJSON *timing,
                            const char *name)
{
    hb_buffer *out = file->out;
    const cJSON *walls = hb_array_at(timing, "wall_seconds");
    const cJSON *cpu = cJSON_GetArrayItem(hb_array_at(timing, "cpu_seconds"), 0);
    const double operations =
        hb_json_number(timing, "iterations", 1) * hb_json_number(timing, "operations", 1);
    int index = 0;
    for (const cJSON *wall = walls ? walls->child : NULL; wall && cJSON_IsNumber(wall);
         wall = wall->next) {
        hb_buffer_puts(out, file->rows++ ? ",\n    {\"name\": " : "\n    {\"name\": ");
        put_string(out, name);
        hb_buffer_puts(out, ", \"run_name\": ");
        put_string(out, name);
        hb_buffer_printf(out,
                         ", \"family_index\": %zu, \"per_family_instance_index\": 0, \"run_type\": "
                         "\"iteration\", "
                         "\"repetitions\": %d, \"repetition_index\": %d, \"time_unit\": \"ns\"",
                         file->names.count - 1, cJSON_GetArraySize(walls), index++);
        put_number(out, "threads", hb_json_number(trial, "threads", 1));
        put_number(out, "iterations", round(operations));
        put_number(out, "real_time", 1e9 * wall->valuedouble);
        put_number(out, "cpu_time", 1e9 * (cpu && cJSON_IsNumber(cpu) ? cpu : wall)->valuedouble);
        hb_buffer_puts(out, "}");
        cpu = cpu ? cpu->next : NULL;
    }
}

/* The same in every run of a config, and in every shard, since Google Benchmark's compare.py
 * matches by name. */
static const char *benchmark_name(hb_arena *arena, const hb_setting *setting, const cJSON *trial)
{
    const char *name = hb_arena_printf(arena, "%s/%s/%s", setting->experiment->name,
                                       hb_json_text(trial, "dataset.name", ""), setting->label);
    for (const char **field =
             hb_selection_fields(arena, (hb_selection){"", &setting, 1}, HB_LIST("params."), NULL);
         *field; field++) {
        name =
            hb_join(arena, name, "/",
                    hb_join(arena, hb_field_name(*field), ":", hb_setting_text(setting, *field)));
    }
    return hb_arena_printf(arena, "%s/seed:%.0f/threads:%.0f/id:%s", name,
                           hb_json_number(trial, "seed", 0), hb_json_number(trial, "threads", 1),
                           hb_json_text(trial, "id", ""));
}

static void put_trial(benchmark_file *file, const hb_setting *setting, const cJSON *trial)
{
    const cJSON *timings = hb_object_at(trial, "timings");
    const cJSON *timing;
    cJSON_ArrayForEach (timing, timings) {
        const char *name =
            hb_join(file->arena, timing->string, "/", benchmark_name(file->arena, setting, trial));
        if (hb_keys_add_new(file->arena, &file->names, name)) {
            put_repetitions(file, trial, timing, name);
        }
    }
}

static void put_context(hb_buffer *out, const hb_document *document)
{
    const cJSON *latest = NULL;
    for (size_t e = 0; e < document->evidence->experiment_count; e++) {
        for (size_t i = 0; i < document->evidence->experiments[e]->record_count; i++) {
            const cJSON *record = document->evidence->experiments[e]->records[i];
            latest = strcmp(hb_json_text(record, "finished", ""),
                            hb_json_text(latest, "finished", "")) >= 0
                         ? record
                         : latest;
        }
    }
    hb_buffer_puts(out, "{\n  \"context\": {\"executable\": \"hashbench\", \"date\": ");
    put_string(out, hb_json_text(latest, "finished", ""));
    put_number(out, "num_cpus", hb_json_number(latest, "environment.cores", 0));
    hb_buffer_puts(out, ", \"cpu\": ");
    put_string(out, hb_json_text(latest, "environment.cpu", ""));
    hb_buffer_puts(out, ", \"build_id\": ");
    put_string(out, hb_json_text(latest, "environment.build_id", ""));
    hb_buffer_puts(out, ", \"caches\": [], \"json_schema_version\": 1},\n");
}

void hb_write_benchmarks(hb_buffer *out, const hb_document *document)
{
    benchmark_file file = {.out = out, .arena = document->arena};
    put_context(out, document);
    hb_buffer_puts(out, "  \"benchmarks\": [");
    for (size_t i = 0; i < document->evidence->all.count; i++) {
        const hb_setting *setting = document->evidence->all.settings[i];
        for (size_t t = 0; t < setting->trial_count; t++) {
            put_trial(&file, setting, setting->trials[t]);
        }
    }
    hb_buffer_puts(out, "\n  ]\n}\n");
}

/* The first line tells this file from one of the user's own by the same name. */
void hb_write_findings(hb_buffer *out, const hb_document *document)
{
    hb_buffer text = {0};
    hb_json_print_indented(&text, document->findings);
    const char *object = hb_arena_take(document->arena, &text);
    hb_buffer_printf(out, "{\"written_by\": \"hashbench\",\n%s", object + strspn(object, "{\n"));
    hb_buffer_puts(out, hb_ends_with(object, "\n") ? "" : "\n");
}
