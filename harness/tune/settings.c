#include "harness/tune/settings.h"

#include <math.h>

#include "harness/config/tables.h"
#include "harness/tune/model/ranges.h"
#include "harness/tune/model/theory.h"

/* An estimate may be this much too high, so a setting nearer to the cap gets its trial. */
#define ESTIMATE_SLACK 1.25

typedef struct {
    hb_explorer *explorer;
    const hb_grid *grid;
    hb_theory theory;
    hb_keyed seen;
    double (*numbers)[HB_MAX_PARAMS]; /* each setting's resolved values */
    size_t feature_count;
    bool skips_noted; /* settings that the algorithm has a remark on, such as unused hashes */
} lister;

/* Two points of a grid may resolve to one setting. */
static bool is_new(lister *list, const hb_value *values, hb_error *error)
{
    cJSON *resolved = cJSON_CreateObject();
    hb_values_write(values, &list->grid->table, resolved);
    const hb_digest key = hb_digest_json(resolved);
    cJSON_Delete(resolved);
    return !hb_keyed_find(&list->seen, &key) && hb_keyed_add(&list->seen, &key, sizeof key, error);
}

static void add_setting(lister *list, size_t point)
{
    const hb_algorithm *algorithm = list->theory.algorithm;
    hb_values values;
    hb_error refusal;
    char note[256] = "";
    if (hb_grid_values(list->grid, point, &values, &refusal) &&
        (!algorithm->resolve ||
         algorithm->resolve(list->theory.problem, values.of, note, &refusal)) &&
        !(list->skips_noted && *note) && is_new(list, values.of, &refusal)) {
        const size_t index = list->explorer->count++;
        hb_grid_setting *setting = &list->explorer->settings[index];
        setting->params = hb_grid_point(list->grid, point);
        hb_theory_apply(&list->theory, values.of, setting);
        for (size_t i = 0; i < algorithm->param_count; i++) {
            const bool is_real = algorithm->params[i].type == HB_PARAM_REAL;
            list->numbers[index][i] = is_real ? values.of[i].real : (double)values.of[i].integer;
        }
    }
    hb_values_free(&values);
}

/* Stretches a column over [-reach, reach], and keeps it as a feature unless it is constant. */
static void add_feature(lister *list, const double *column, double reach)
{
    double least = INFINITY;
    double greatest = -INFINITY;
    for (size_t i = 0; i < list->explorer->count; i++) {
        least = fmin(least, column[i]);
        greatest = fmax(greatest, column[i]);
    }
    if (!(greatest > least) || list->feature_count == HB_MAX_FEATURES) {
        return;
    }
    for (size_t i = 0; i < list->explorer->count; i++) {
        list->explorer->settings[i].features[list->feature_count] =
            reach * (2 * (column[i] - least) / (greatest - least) - 1);
    }
    list->feature_count++;
}

/* Counts and rates act by their ratios, so they enter as logarithms, where they can. */
static void add_number(lister *list, size_t param, double *column)
{
    double least = INFINITY;
    for (size_t i = 0; i < list->explorer->count; i++) {
        least = fmin(least, list->numbers[i][param]);
    }
    for (size_t i = 0; i < list->explorer->count; i++) {
        column[i] = log(list->numbers[i][param] + (least > 0 ? 0 : 1 - least));
    }
    add_feature(list, column, 1);
}

static void add_choice(lister *list, size_t param, double *column)
{
    for (size_t choice = 0; list->grid->table.params[param].choices[choice]; choice++) {
        for (size_t i = 0; i < list->explorer->count; i++) {
            column[i] = list->numbers[i][param] == (double)choice;
        }
        add_feature(list, column, 0.5);
    }
}

static void add_features(lister *list, double *column)
{
    for (size_t i = 0; i < list->explorer->count; i++) {
        column[i] = log(list->explorer->settings[i].expected_work);
    }
    add_feature(list, column, 1);
    for (size_t param = 0; param < list->grid->table.count; param++) {
        const bool is_choice = list->grid->table.params[param].type == HB_PARAM_CHOICE;
        (is_choice ? add_choice : add_number)(list, param, column);
    }
}

static bool list_grid(hb_explorer *explorer, const hb_scenario *scenario,
                      const hb_algorithm *algorithm, const hb_grid *grid, bool skips_noted,
                      hb_error *error)
{
    lister list = {.explorer = explorer, .grid = grid, .skips_noted = skips_noted};
    explorer->settings = calloc(grid->size, sizeof *explorer->settings);
    list.numbers = calloc(grid->size, sizeof *list.numbers);
    double *column = calloc(grid->size, sizeof *column);
    const bool done = ((explorer->settings && list.numbers && column) || hb_fail_memory(error)) &&
                      hb_theory_prepare(&list.theory, scenario, algorithm, error);
    for (size_t point = 0; done && point < grid->size; point++) {
        add_setting(&list, point);
    }
    if (done) {
        add_features(&list, column);
    }
    const double cap = fmin(scenario->tuning->memory_bytes * ESTIMATE_SLACK,
                            scenario->experiment->limits.memory_mb * HB_MEBIBYTE);
    for (size_t i = 0; done && i < explorer->count; i++) {
        explorer->settings[i].is_ruled_out = explorer->settings[i].estimated_bytes > cap;
    }
    hb_keyed_free(&list.seen);
    free(list.numbers);
    free(column);
    return done;
}

/* A search's entry is its own grid if it names any parameter. A join's may fix a choice, such as
 * how pairs are checked, and leave the numbers open. */
static bool is_open(const hb_scenario *scenario, const hb_grid *given)
{
    for (size_t i = 0; i < given->table.count; i++) {
        const bool is_fixed_choice =
            given->table.params[i].type == HB_PARAM_CHOICE && given->axes[i].count == 1;
        if (given->axes[i].count > 0 && (hb_scenario_is_search(scenario) || !is_fixed_choice)) {
            return false;
        }
    }
    return true;
}

bool hb_explorer_fill(hb_explorer *explorer, const hb_scenario *scenario, const hb_entry *entry,
                      hb_error *error)
{
    const hb_algorithm *algorithm = entry->algorithm;
    if (!is_open(scenario, &entry->params)) {
        return list_grid(explorer, scenario, algorithm, &entry->params, false, error);
    }
    const hb_param_table table = hb_algorithm_table(algorithm);
    cJSON *fixed = hb_grid_point(&entry->params, 0);
    cJSON *ranges = hb_ranges_around_defaults(algorithm, &scenario->question.problem, fixed,
                                              hb_scenario_is_search(scenario));
    cJSON_Delete(fixed);
    hb_grid grid;
    const bool done =
        hb_grid_read(&grid, &table, ranges, NULL, algorithm->name, error) &&
        list_grid(explorer, scenario, algorithm, &grid, !hb_scenario_is_search(scenario), error);
    hb_grid_free(&grid);
    cJSON_Delete(ranges);
    return done;
}

void hb_explorer_free(hb_explorer *explorer)
{
    for (size_t i = 0; i < explorer->count; i++) {
        cJSON_Delete(explorer->settings[i].params);
    }
    free(explorer->settings);
}
