/* Gathers trials into settings. Only the fields that the config names define a setting: a derived
 * parameter may follow the seed, as the data of a seeded generator do. */
#include "analysis/records/evidence.h"

#include "analysis/records/fields.h"
#include "base/json.h"
#include "base/keys.h"
#include "base/text.h"

typedef struct {
    hb_arena *arena;
    hb_experiment *experiment;
    hb_keys named; /* "task.k", "<label>\nparams.rows", and each label itself */
    hb_keys keys;  /* of the settings */
} gathering;

static void note_names(gathering *state, const char *prefix, const cJSON *object)
{
    for (const char **name = hb_member_names(state->arena, prefix, object); *name; name++) {
        hb_keys_add(state->arena, &state->named, *name);
    }
}

static void note_config(gathering *state, const cJSON *config)
{
    note_names(state, "task.", hb_object_at(config, "task"));
    const cJSON *entries = hb_array_at(config, "algorithms");
    const cJSON *entry;
    cJSON_ArrayForEach (entry, entries) {
        const char *name = cJSON_IsString(entry) ? entry->valuestring : "";
        const char *label = hb_json_text(entry, "label", hb_json_text(entry, "name", name));
        hb_keys_add(state->arena, &state->named, label);
        note_names(state, hb_arena_printf(state->arena, "%s\nparams.", label),
                   hb_object_at(entry, "params"));
    }
}

/* Adds a section's fields; with an `owner`, only those that the config names under it. */
static void add_fields(const gathering *state, hb_keys *fields, const cJSON *record,
                       const char *section, const char *owner)
{
    static const char *const measured[] = {"dataset.hash", "dataset.shape", NULL};
    const cJSON *members = hb_object_at(record, section);
    const cJSON *member;
    cJSON_ArrayForEach (member, members) {
        const char *field = hb_arena_printf(state->arena, "%s.%s", section, member->string);
        const bool named = !owner || hb_keys_find(&state->named, hb_join(state->arena, owner, "\n",
                                                                         field)) != HB_NO_KEY;
        if (named && !hb_is_listed(field, measured)) {
            hb_keys_add(state->arena, fields, field);
        }
    }
}

static const char **identity_of(const gathering *state, const cJSON *record, const char *label)
{
    static const char *const first[] = {"label", "algorithm", "dataset.name", "task.type"};
    hb_keys fields = {0};
    for (size_t i = 0; i < HB_COUNT(first); i++) {
        hb_keys_add(state->arena, &fields, first[i]);
    }
    const bool configured = hb_keys_find(&state->named, label) != HB_NO_KEY;
    add_fields(state, &fields, record, "dataset", NULL);
    add_fields(state, &fields, record, "task", configured ? "" : NULL);
    add_fields(state, &fields, record, "params", configured ? label : NULL);
    hb_keys_add(state->arena, &fields, "threads");
    if (!hb_json_get(record, "dataset.generator") || hb_json_get(record, "dataset.seed")) {
        hb_keys_add(state->arena, &fields, "dataset.hash");
    }
    hb_keys_add(state->arena, &fields, "environment.build_id");
    hb_keys_add(state->arena, &fields, "environment.plugin");
    return hb_keys_list(state->arena, &fields);
}

static void add_trial(gathering *state, const cJSON *record, const cJSON *planned)
{
    hb_arena *arena = state->arena;
    hb_experiment *experiment = state->experiment;
    const hb_declaration declared = hb_record_declaration(record);
    hb_setting found = {.experiment = experiment,
                        .role = declared.role,
                        .counterpart = declared.counterpart,
                        .title = declared.title,
                        .record = record,
                        .variation = ""};
    found.algorithm = hb_json_text(record, "algorithm", "unknown");
    found.label = hb_json_text(planned, "label", found.algorithm);
    found.identity = identity_of(state, record, found.label);
    const size_t at = hb_keys_add(arena, &state->keys, hb_setting_key(&found, found.identity));
    if (at >= experiment->setting_count) {
        hb_setting *added = hb_arena_array(arena, 1, sizeof *added);
        *added = found;
        HB_PUSH(arena, experiment->settings, experiment->setting_count, added);
    }
    hb_setting *setting = (hb_setting *)experiment->settings[at];
    if (hb_record_is_ok(record)) {
        HB_PUSH(arena, setting->trials, setting->trial_count, record);
    } else {
        HB_PUSH(arena, setting->unfinished_trials, setting->unfinished, record);
    }
    HB_PUSH(arena, experiment->records, experiment->record_count, record);
}

static int by_seed(const void *left, const void *right)
{
    const double a = hb_json_number(*(const cJSON *const *)left, "seed", 0);
    const double b = hb_json_number(*(const cJSON *const *)right, "seed", 0);
    return (a > b) - (a < b);
}

static void link_to_one_thread(hb_arena *arena, const hb_experiment *experiment)
{
    const hb_parts parts =
        hb_selection_split(arena, hb_experiment_all(experiment), HB_LIST(""), HB_LIST("threads"));
    for (const hb_selection *part = parts.of; part < parts.of + parts.count; part++) {
        const hb_setting *single = NULL;
        for (size_t i = 0; i < part->count; i++) {
            if (hb_json_number(part->settings[i]->record, "threads", 1) == 1) {
                single = part->settings[i];
            }
        }
        for (size_t i = 0; i < part->count; i++) {
            ((hb_setting *)part->settings[i])->single = single;
        }
    }
}

static void name_settings(hb_arena *arena, const hb_experiment *experiment)
{
    const hb_parts labels =
        hb_selection_split(arena, hb_experiment_all(experiment), HB_LIST("label"), NULL);
    for (const hb_selection *label = labels.of; label < labels.of + labels.count; label++) {
        const hb_parts parts =
            hb_selection_split(arena, *label, HB_LIST("params.", "environment."), NULL);
        for (const hb_selection *part = parts.of; part < parts.of + parts.count; part++) {
            for (size_t i = 0; i < part->count; i++) {
                ((hb_setting *)part->settings[i])->variation = part->name;
            }
        }
    }
}

static hb_experiment *gather(hb_evidence *evidence, const cJSON *json)
{
    hb_arena *arena = evidence->arena;
    hb_experiment *experiment = hb_arena_array(arena, 1, sizeof *experiment);
    *experiment = (hb_experiment){.arena = arena, .timings = evidence->timings, .json = json};
    experiment->name = hb_json_text(json, "name", "experiment");
    experiment->title = hb_json_text(json, "title", experiment->name);
    experiment->kind = hb_record_task_kind(json);
    gathering state = {.arena = arena, .experiment = experiment};
    note_config(&state, hb_json_get(json, "config"));

    hb_keys seen = {0};
    const cJSON *plan = hb_array_at(json, "trials");
    const cJSON *planned;
    cJSON_ArrayForEach (planned, plan) {
        const char *id = hb_json_text(planned, "id", "");
        const cJSON *record = hb_evidence_record(evidence, id);
        const char *listing = hb_join(arena, id, "\n", hb_json_text(planned, "label", ""));
        if (!record) {
            experiment->missing++;
        } else if (hb_keys_add_new(arena, &seen, listing)) {
            add_trial(&state, record, planned);
        }
    }
    for (size_t i = 0; i < experiment->setting_count; i++) {
        hb_setting *setting = (hb_setting *)experiment->settings[i];
        if (setting->trial_count > 0) {
            qsort(setting->trials, setting->trial_count, sizeof *setting->trials, by_seed);
            setting->record = setting->trials[0];
            hb_timings_add(evidence->timings, hb_setting_trials(setting));
        }
        HB_PUSH(arena, evidence->all.settings, evidence->all.count, setting);
    }
    link_to_one_thread(arena, experiment);
    name_settings(arena, experiment);
    return experiment;
}

const cJSON *hb_evidence_record(const hb_evidence *evidence, const char *id)
{
    const size_t at = hb_keys_find(&evidence->ids, id);
    return at == HB_NO_KEY ? NULL : evidence->records[at];
}

hb_evidence hb_evidence_gather(hb_arena *arena, const cJSON *records, const cJSON *experiments,
                               const cJSON *glossary)
{
    hb_evidence evidence = {arena, glossary, .timings = hb_timings_create(arena)};
    evidence.records =
        hb_arena_array(arena, (size_t)cJSON_GetArraySize(records), sizeof *evidence.records);
    const cJSON *item;
    cJSON_ArrayForEach (item, records) {
        evidence.records[hb_keys_add(arena, &evidence.ids, hb_json_text(item, "id", ""))] = item;
    }
    cJSON_ArrayForEach (item, experiments) {
        hb_experiment *experiment = gather(&evidence, item);
        /* Current experiments come first, and only they have their config. */
        experiment->is_left_over =
            !hb_object_at(item, "config") && hb_object_at(experiments->child, "config");
        HB_PUSH(arena, evidence.experiments, evidence.experiment_count, experiment);
    }
    return evidence;
}
