#include "harness/plan/report_keys.h"

#include "algorithms/registry.h"
#include "analysis/records/fields.h"
#include "analysis/records/where.h"
#include "base/keys.h"
#include "base/names.h"
#include "base/text.h"
#include "harness/plan/record_fields.h"

typedef struct {
    hb_arena *arena;
    const char *const *fields; /* NULL where they are another experiment's, and unknown */
    hb_keys algorithms, labels, experiments; /* all that a condition on these may name */
    const char *selected;                    /* the field of the condition in hand */
    hb_error *error;
} checker;

typedef bool check_function(const checker *with, const cJSON *value, const char *place);

typedef struct {
    const char *key; /* NULL ends a table */
    check_function *check;
    bool required;
} rule;

static bool expect(const checker *with, bool met, const char *place, const char *what)
{
    return met || hb_fail_input(with->error, "%s: expected %s", place, what);
}

static bool check_text(const checker *with, const cJSON *value, const char *place)
{
    return expect(with, cJSON_IsString(value), place, "a string in quotes");
}

static bool check_number(const checker *with, const cJSON *value, const char *place)
{
    return expect(with, cJSON_IsNumber(value), place, "a number");
}

static bool check_flag(const checker *with, const cJSON *value, const char *place)
{
    return expect(with, cJSON_IsBool(value), place, "true or false");
}

static bool check_figure(const checker *with, const cJSON *value, const char *place)
{
    return expect(with, cJSON_IsNumber(value) || cJSON_IsString(value), place,
                  "a number or a string");
}

static bool check_name(const checker *with, const char *name, const char *what,
                       const char *const *names, const char *place)
{
    if (hb_is_listed(name, names)) {
        return true;
    }
    hb_error_unknown(with->error, what, name, names);
    return hb_fail_at(with->error, "%s", place);
}

static bool check_path(const checker *with, const char *field, const char *place)
{
    return !with->fields || hb_starts_with(field, "dataset.shape.") ||
           check_name(with, field, "field", with->fields, place);
}

static bool check_field(const checker *with, const cJSON *value, const char *place)
{
    return expect(with, cJSON_IsString(value), place, "the name of a field, such as \"recall\"") &&
           check_path(with, value->valuestring, place);
}

static bool check_setting(const checker *with, const cJSON *value, const char *place)
{
    return check_field(with, value, place) &&
           expect(with, hb_field_is_configured(value->valuestring), place,
                  "a setting such as \"params.hashes\", not a metric");
}

static bool check_each(const checker *with, const cJSON *list, const char *place,
                       check_function *check)
{
    bool good = expect(with, cJSON_IsArray(list), place, "a list in [ ]");
    size_t index = 0;
    for (const cJSON *item = good ? list->child : NULL; good && item; item = item->next) {
        good = check(with, item, hb_arena_printf(with->arena, "%s[%zu]", place, index++));
    }
    return good;
}

static bool check_object(const checker *with, const cJSON *object, const char *place,
                         const rule *rules)
{
    hb_keys keys = {0};
    for (const rule *each = rules; each->key; each++) {
        hb_keys_add(with->arena, &keys, each->key);
    }
    bool good = hb_json_check_keys(object, hb_keys_list(with->arena, &keys), place, with->error);
    checker inner = *with;
    inner.fields = hb_json_get(object, "where.experiment") ? NULL : with->fields;
    for (const rule *each = rules; good && each->key; each++) {
        const cJSON *value = hb_json_get(object, each->key);
        good = value ? each->check(&inner, value,
                                   hb_arena_printf(with->arena, "%s.%s", place, each->key))
                     : !each->required ||
                           hb_fail_input(with->error, "%s: \"%s\" is missing", place, each->key);
    }
    return good;
}

/* NULL for a field that may have any value. */
static const char *const *known_values(const checker *with, const char *field)
{
    const hb_keys *values = strcmp(field, "algorithm") == 0    ? &with->algorithms
                            : strcmp(field, "label") == 0      ? &with->labels
                            : strcmp(field, "experiment") == 0 ? &with->experiments
                                                               : NULL;
    return values ? hb_keys_list(with->arena, values) : NULL;
}

static bool check_known_value(const checker *with, const cJSON *value, const char *place)
{
    return check_text(with, value, place) && check_name(with, value->valuestring, with->selected,
                                                        known_values(with, with->selected), place);
}

#define BOUND_RULES                                                                                \
    {"at_least", check_number, false}, {"at_most", check_number, false},                           \
        {"above", check_number, false},                                                            \
    {                                                                                              \
        "below", check_number, false                                                               \
    }

static bool check_condition(const checker *with, const cJSON *condition, const char *place)
{
    static const rule bounds[] = {BOUND_RULES, {0}};
    if (known_values(with, condition->string)) {
        checker inner = *with;
        inner.selected = condition->string;
        return cJSON_IsArray(condition) ? check_each(&inner, condition, place, check_known_value)
                                        : check_known_value(&inner, condition, place);
    }
    /* Only some fields of a task, such as its selection of queries, have objects for values. */
    const bool is_value =
        !cJSON_IsObject(condition) ||
        hb_is_listed(condition->string,
                     (const char *[]){"task.queries", "task.class_weights", NULL});
    return is_value || check_object(with, condition, place, bounds);
}

static bool check_where(const checker *with, const cJSON *where, const char *place)
{
    bool good =
        expect(with, cJSON_IsObject(where), place, "conditions such as {\"params.rows\": 4}");
    for (const cJSON *item = good ? where->child : NULL; good && item; item = item->next) {
        good =
            check_path(with, item->string, place) &&
            check_condition(with, item, hb_arena_printf(with->arena, "%s.%s", place, item->string));
    }
    return good;
}

static bool check_y(const checker *with, const cJSON *value, const char *place)
{
    if (!cJSON_IsArray(value)) {
        return check_field(with, value, place);
    }
    bool good = expect(with, value->child != NULL, place, "at least one metric") &&
                check_each(with, value, place, check_field);
    for (const cJSON *item = value->child; good && item->next; item = item->next) {
        const char *unit = hb_field_unit(NULL, item->valuestring);
        const char *next = hb_field_unit(NULL, item->next->valuestring);
        good = expect(with, strcmp(unit ? unit : "", next ? next : "") == 0, place,
                      "metrics with one unit; give each unit a plot of its own");
    }
    return good;
}

static bool check_settings(const checker *with, const cJSON *value, const char *place)
{
    return cJSON_IsArray(value) ? check_each(with, value, place, check_setting)
                                : check_setting(with, value, place);
}

static bool check_theory(const checker *with, const cJSON *value, const char *place)
{
    return cJSON_IsBool(value) || check_field(with, value, place);
}

static bool check_type(const checker *with, const cJSON *value, const char *place)
{
    return check_text(with, value, place) &&
           check_name(with, value->valuestring, "type",
                      (const char *[]){"xy", "map", "confusion", NULL}, place);
}

static bool check_point(const checker *with, const cJSON *value, const char *place)
{
    const bool pair = cJSON_IsArray(value) && cJSON_GetArraySize(value) == 2;
    return expect(with, pair && cJSON_IsNumber(value->child->next), place, "a point, [x, y]") &&
           check_figure(with, value->child, place);
}

static bool check_points(const checker *with, const cJSON *value, const char *place)
{
    return check_each(with, value, place, check_point);
}

static bool check_published_series(const checker *with, const cJSON *value, const char *place)
{
    static const rule rules[] = {{"label", check_text, false},     {"source", check_text, true},
                                 {"algorithm", check_text, false}, {"where", check_where, false},
                                 {"points", check_points, true},   {0}};
    return check_object(with, value, place, rules);
}

static bool check_published(const checker *with, const cJSON *value, const char *place)
{
    return check_each(with, value, place, check_published_series);
}

#define FRAME_RULES                                                                                \
    {"type", check_type, false}, {"title", check_text, false}, {"caption", check_text, false},     \
        {"name", check_text, false},                                                               \
    {                                                                                              \
        "where", check_where, false                                                                \
    }

static bool check_plot(const checker *with, const cJSON *plot, const char *place)
{
    static const rule picture[] = {FRAME_RULES, {0}};
    static const rule chart[] = {FRAME_RULES,
                                 {"x", check_field, true},
                                 {"y", check_y, true},
                                 {"x_label", check_text, false},
                                 {"y_label", check_text, false},
                                 {"log_x", check_flag, false},
                                 {"log_y", check_flag, false},
                                 {"pareto", check_flag, false},
                                 {"series", check_settings, false},
                                 {"split", check_settings, false},
                                 {"along", check_settings, false},
                                 {"theory", check_theory, false},
                                 {"published", check_published, false},
                                 {0}};
    const bool is_picture =
        hb_is_listed(hb_json_text(plot, "type", ""), (const char *[]){"map", "confusion", NULL});
    return check_object(with, plot, place, is_picture ? picture : chart);
}

static bool check_take(const checker *with, const cJSON *value, const char *place)
{
    return check_text(with, value, place) &&
           check_name(with, value->valuestring, "choice",
                      (const char *[]){"each", "min", "max", NULL}, place);
}

static bool check_second(const checker *with, const cJSON *value, const char *place)
{
    static const rule rules[] = {{"metric", check_field, false},
                                 {"where", check_where, false},
                                 {"take", check_take, false},
                                 {0}};
    return check_object(with, value, place, rules) &&
           expect(with, hb_json_get(value, "metric") || hb_json_get(value, "where"), place,
                  "a \"metric\" or a \"where\"");
}

static bool check_claim(const checker *with, const cJSON *claim, const char *place)
{
    static const rule rules[] = {{"claim", check_text, true},
                                 {"source", check_text, false},
                                 {"own", check_flag, false},
                                 {"same_queries", check_flag, false},
                                 {"published", check_figure, false},
                                 {"metric", check_field, true},
                                 {"where", check_where, false},
                                 {"minus", check_second, false},
                                 {"over", check_second, false},
                                 {"linear_in", check_setting, false},
                                 {"take", check_take, false},
                                 {"within", check_number, false},
                                 BOUND_RULES,
                                 {0}};
    if (!check_object(with, claim, place, rules)) {
        return false;
    }
    const int forms = !!hb_json_get(claim, "minus") + !!hb_json_get(claim, "over") +
                      !!hb_json_get(claim, "linear_in");
    const hb_bounds bounds = hb_bounds_read(claim);
    const bool within = hb_json_get(claim, "within") != NULL;
    if (!hb_json_get(claim, "source") && !cJSON_IsTrue(hb_json_get(claim, "own"))) {
        return hb_fail_input(
            with->error,
            "%s: \"source\" is missing; if no publication claims this, write \"own\": true", place);
    }
    return expect(with, forms <= 1, place, "only one of \"minus\", \"over\" and \"linear_in\"") &&
           expect(with, within != hb_bounds_exist(bounds), place,
                  "one test: either \"within\", or bounds (\"at_least\", \"at_most\", \"above\", "
                  "\"below\")") &&
           expect(with, bounds.low <= bounds.high, place,
                  "a lower bound that is not above the upper one") &&
           expect(with, !within || cJSON_IsNumber(hb_json_get(claim, "published")), place,
                  "a number in \"published\", to go with \"within\"") &&
           expect(with, hb_json_number(claim, "within", 0) >= 0, place,
                  "a \"within\" that is not negative");
}

typedef struct {
    const hb_config *config;
    const hb_experiment_config *experiment;
    const hb_dataset_entries *datasets;
} request;

/* A mistyped name in a condition would otherwise select nothing, and show only after the sweep. */
static void add_selectable(checker *with, const hb_config *config)
{
    for (const hb_algorithm *const *algorithm = hb_algorithms(); *algorithm; algorithm++) {
        hb_keys_add(with->arena, &with->algorithms, (*algorithm)->name);
        hb_keys_add(with->arena, &with->labels, (*algorithm)->name);
    }
    for (size_t i = 0; i < config->experiment_count; i++) {
        const hb_experiment_config *experiment = &config->experiments[i];
        hb_keys_add(with->arena, &with->experiments, experiment->name);
        for (size_t at = 0; at < experiment->entry_count; at++) {
            hb_keys_add(with->arena, &with->labels, experiment->entries[at].label);
        }
    }
}

static bool check_key(const checker *with, const hb_experiment_config *experiment, const char *key,
                      check_function *check)
{
    const cJSON *list = hb_json_get(experiment->json, key);
    return !list || check_each(with, list, hb_experiment_place(experiment, key).text, check);
}

static bool check_in_arena(hb_arena *arena, const void *argument, hb_error *error)
{
    const request *asked = argument;
    checker with = {.arena = arena,
                    .fields = hb_record_fields(arena, asked->experiment, asked->datasets),
                    .error = error};
    add_selectable(&with, asked->config);
    return check_key(&with, asked->experiment, "plots", check_plot) &&
           check_key(&with, asked->experiment, "claims", check_claim);
}

bool hb_report_keys_check(const hb_config *config, const hb_experiment_config *experiment,
                          const hb_dataset_entries *datasets, hb_error *error)
{
    return (!hb_json_get(experiment->json, "plots") && !hb_json_get(experiment->json, "claims")) ||
           hb_arena_run(check_in_arena, &(request){config, experiment, datasets}, error);
}
