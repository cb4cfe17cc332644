#include "analysis/records/roles.h"

#include "base/json.h"
#include "base/text.h"

enum { FIRST_VERSION_WITH_ROLES = 2 };

static const char *const role_names[] = {
    [HB_ROLE_CONTENDER] = "contender", [HB_ROLE_BASELINE] = "baseline",
    [HB_ROLE_CONTROL] = "control",     [HB_ROLE_RIVAL] = "rival",
    [HB_ROLE_VARIANT] = "variant",
};

static const char *const kind_names[] = {
    [HB_TASK_UNKNOWN] = "unknown",
    [HB_TASK_SEARCH] = "search",
    [HB_TASK_JOIN] = "join",
    [HB_TASK_STREAM] = "stream",
    [HB_TASK_IDENTITIES] = "identities",
    [HB_TASK_CIRCUIT] = "circuit",
};

/* These two tables describe release 00adca0, and never grow. */

static const struct {
    const char *name;
    hb_declaration declared;
} undeclared_algorithms[] = {
    {"scalar-lsh", {HB_ROLE_CONTENDER, NULL, "LSH"}},
    {"scalar-lph", {HB_ROLE_RIVAL, "scalar-lsh", "LPH"}},
    {"scalar-lph-probe", {HB_ROLE_VARIANT, "scalar-lph", NULL}},
    {"scalar-mar", {HB_ROLE_CONTENDER, NULL, "MAR"}},
    {"minhash-basic", {HB_ROLE_CONTENDER, NULL, "basic MinHash"}},
    {"minhash-multiprobe", {HB_ROLE_RIVAL, "minhash-basic", "multi-probe MinHash"}},
    {"minhash-control", {HB_ROLE_CONTROL, "minhash-multiprobe", NULL}},
    {"minhash-banded", {HB_ROLE_CONTENDER, NULL, "banded MinHash"}},
    {"hamming-classical", {HB_ROLE_CONTENDER, NULL, "classical LSH"}},
    {"hamming-covering", {HB_ROLE_RIVAL, "hamming-classical", "covering LSH"}},
    {"hamming-mih", {HB_ROLE_CONTENDER, NULL, "multi-index hashing"}},
};

static const struct {
    const char *name;
    hb_task_kind kind;
} undeclared_tasks[] = {
    {"knn", HB_TASK_SEARCH},    {"radius", HB_TASK_SEARCH},         {"classify", HB_TASK_SEARCH},
    {"intern", HB_TASK_STREAM}, {"identities", HB_TASK_IDENTITIES}, {"matrix", HB_TASK_CIRCUIT},
};

/* The first name stands for any that is not listed. */
static size_t position(const char *name, const char *const *names, size_t count)
{
    while (--count > 0 && strcmp(names[count], name) != 0) {
    }
    return count;
}

void hb_record_set_role(cJSON *record, const hb_algorithm *algorithm)
{
    if (algorithm->version < FIRST_VERSION_WITH_ROLES) {
        return;
    }
    cJSON *role = cJSON_AddObjectToObject(record, "role");
    cJSON_AddStringToObject(role, "kind", role_names[algorithm->role]);
    if (algorithm->counterpart) {
        cJSON_AddStringToObject(role, "counterpart", algorithm->counterpart);
    }
    if (algorithm->title) {
        cJSON_AddStringToObject(role, "title", algorithm->title);
    }
}

static hb_declaration implied_declaration(const char *name)
{
    for (size_t i = 0; i < HB_COUNT(undeclared_algorithms); i++) {
        if (strcmp(undeclared_algorithms[i].name, name) == 0) {
            return undeclared_algorithms[i].declared;
        }
    }
    return (hb_declaration){.role = hb_ends_with(name, "-exact")     ? HB_ROLE_BASELINE
                                    : hb_ends_with(name, "-control") ? HB_ROLE_CONTROL
                                                                     : HB_ROLE_CONTENDER};
}

hb_declaration hb_record_declaration(const cJSON *record)
{
    const char *name = hb_json_text(record, "algorithm", "unknown");
    const char *kind = hb_json_text(record, "role.kind", NULL);
    hb_declaration declared =
        kind ? (hb_declaration){(hb_role)position(kind, role_names, HB_COUNT(role_names)),
                                hb_json_text(record, "role.counterpart", NULL),
                                hb_json_text(record, "role.title", NULL)}
             : implied_declaration(name);
    declared.title = declared.title ? declared.title : name;
    return declared;
}

bool hb_has_built_in_rival(const char *algorithm)
{
    for (size_t i = 0; i < HB_COUNT(undeclared_algorithms); i++) {
        const hb_declaration *declared = &undeclared_algorithms[i].declared;
        if (declared->role == HB_ROLE_RIVAL && strcmp(declared->counterpart, algorithm) == 0) {
            return true;
        }
    }
    return false;
}

bool hb_record_is_illustration(const cJSON *record)
{
    const cJSON *declared = hb_json_get(record, "illustration");
    return declared ? cJSON_IsTrue(declared)
                    : strcmp(hb_json_text(record, "dataset.generator", ""), "scalar-pairs") == 0;
}

const char *hb_task_kind_name(hb_task_kind kind)
{
    return kind_names[kind];
}

hb_task_kind hb_record_task_kind(const cJSON *experiment)
{
    const char *declared = hb_json_text(experiment, "kind", NULL);
    if (declared) {
        return (hb_task_kind)position(declared, kind_names, HB_COUNT(kind_names));
    }
    for (size_t i = 0; i < HB_COUNT(undeclared_tasks); i++) {
        if (strcmp(undeclared_tasks[i].name, hb_json_text(experiment, "task", "")) == 0) {
            return undeclared_tasks[i].kind;
        }
    }
    return HB_TASK_UNKNOWN;
}
