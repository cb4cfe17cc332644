/* A first config for codes and vectors. */
#include <math.h>

#include "harness/config/lookup.h"
#include "harness/init/advice.h"

/* Rough costs on a 2 GHz core, which only size the sweep. */
#define SECONDS_PER_TABLE_ENTRY 1.5e-8
#define SECONDS_PER_KEY_AND_BYTE 1e-10
#define SECONDS_PER_CANDIDATE 4e-9
#define SECONDS_PER_CANDIDATE_BYTE 5e-11
#define SECONDS_PER_CENTRE_AND_BYTE 3e-10
#define SECONDS_PER_BUILD 0.4
#define BYTES_PER_TABLE_ENTRY 6

enum { MOST_TABLES = 256, MOST_VALUES = 4, MOST_CLUSTERED_BITS = 4096 };

typedef struct {
    hb_draft *draft;
    hb_problem problem;
    double table_seconds, pass_seconds;
    double most_tables;
    hb_effort effort;
} adviser;

static void count_trial(adviser *self, double tables)
{
    self->effort.trials++;
    self->effort.seconds += tables * self->table_seconds + self->pass_seconds / 2;
}

/* Where most queries have a near copy and then nothing for a long way, the copies are the question.
 */
static void choose_task(adviser *self)
{
    const hb_summary *summary = &self->draft->summary;
    const double radius = floor(summary->tenth.median / 4);
    if (self->problem.items.kind == HB_ITEMS_CODES &&
        self->draft->dataset->shape.label_count == 0 && summary->nearest.median < radius) {
        self->problem.goal = (hb_goal){.kind = HB_GOAL_WITHIN, .radius = (uint32_t)radius};
        cJSON_AddNumberToObject(hb_draft_task(self->draft, "radius"), "radius", radius);
        hb_draft_explain(self->draft,
                         "The nearest code typically lies %g bits away and the tenth %g, so the "
                         "task is to find near copies.",
                         summary->nearest.median, summary->tenth.median);
    } else {
        self->problem.goal = (hb_goal){.kind = HB_GOAL_NEAREST, .k = hb_draft_nearest(self->draft)};
    }
}

static void add_classical(adviser *self)
{
    static const double miss_rates[] = {0.5, 0.1, 0.01};
    const double tables[] = {ceil(self->most_tables / 4), self->most_tables};
    cJSON *params = hb_draft_algorithm(self->draft, "hamming-classical", true);
    hb_draft_values(params, "tables", tables, HB_COUNT(tables));
    hb_draft_values(params, "miss_rate", miss_rates, HB_COUNT(miss_rates));
    for (size_t i = 0; i < HB_COUNT(tables) * HB_COUNT(miss_rates); i++) {
        count_trial(self, tables[i % HB_COUNT(tables)]);
    }
}

static void add_multiprobe(adviser *self)
{
    static const double probes[] = {4, 16, 64};
    const double tables = fmin(self->most_tables, 16);
    if (self->problem.items.kind == HB_ITEMS_CODES) {
        cJSON *params = hb_draft_algorithm(self->draft, "hamming-multiprobe", true);
        hb_draft_values(params, "tables", &tables, 1);
        hb_draft_values(params, "probes", probes, HB_COUNT(probes));
        count_trial(self, tables);
    }
}

/* Clustering costs the square root of the items for each item, which is too much for very many. */
static void add_voronoi(adviser *self)
{
    static const double probes[] = {2, 8, 32, 128};
    const hb_items *items = &self->problem.items;
    const double seconds = pow(items->count, 1.5) * items->row_bytes * SECONDS_PER_CENTRE_AND_BYTE;
    if (items->kind == HB_ITEMS_CODES && items->bits <= MOST_CLUSTERED_BITS &&
        seconds <= 2 * SECONDS_PER_BUILD) {
        hb_draft_values(hb_draft_algorithm(self->draft, "hamming-voronoi", true), "probes", probes,
                        HB_COUNT(probes));
        count_trial(self, seconds / self->table_seconds);
    }
}

/* Asks the algorithm how many tables' worth it would build with one parameter set, or with none if
 * `value` is NaN, in which case that becomes the algorithm's own choice. */
static double tables_with(const adviser *self, const hb_algorithm *algorithm, const char *name,
                          double *value)
{
    const hb_param_table table = hb_algorithm_table(algorithm);
    hb_value values[HB_MAX_PARAMS];
    hb_values_default(table.params, table.count, values);
    hb_error refusal;
    char note[256] = "";
    const int at = hb_param_table_find(&table, name, NULL, &refusal);
    if (at >= 0 && !isnan(*value)) {
        values[at] = hb_value_integer((int64_t)*value);
    }
    if (at < 0 || !algorithm->resolve(&self->problem, values, note, &refusal)) {
        return INFINITY;
    }
    *value = (double)values[at].integer;
    return algorithm->estimate_bytes(&self->problem, values) / BYTES_PER_TABLE_ENTRY /
           fmax(self->problem.items.count, 1000);
}

/* Fills `values` with those multiples of the algorithm's own choice that stay within `budget`
 * tables. */
static size_t find_affordable(adviser *self, const hb_algorithm *algorithm, const char *param,
                              const double *factors, double budget, double *values)
{
    double usual = NAN;
    tables_with(self, algorithm, param, &usual);
    size_t count = 0;
    for (; *factors > 0 && count < MOST_VALUES; factors++) {
        double value = fmax(round(usual * *factors), 1);
        const double tables = tables_with(self, algorithm, param, &value);
        if (tables <= budget && (count == 0 || value != values[count - 1])) {
            values[count++] = value;
            count_trial(self, tables);
        }
    }
    return count;
}

/* Sweeps one parameter over those multiples of the algorithm's own choice that are quick to build.
 * If there is none, `fallback` is. */
static bool add_sweep(adviser *self, const char *name, const char *param, const double *factors,
                      double fallback, hb_error *error)
{
    const hb_algorithm *algorithm = hb_lookup_algorithm(name, error);
    if (!algorithm) {
        return false;
    }
    double values[MOST_VALUES];
    const double budget = 2 * self->most_tables;
    size_t count = find_affordable(self, algorithm, param, factors, budget, values);
    if (count == 0) {
        /* Wide columns have a cost that no setting avoids. */
        const double least = tables_with(self, algorithm, param, &fallback);
        count = find_affordable(self, algorithm, param, factors, 2 * least + budget, values);
    }
    if (count == 0) {
        count_trial(self, tables_with(self, algorithm, param, &fallback));
        values[count++] = fallback;
    }
    hb_draft_values(hb_draft_algorithm(self->draft, name, true), param, values, count);
    return true;
}

/* One more partition than the radius takes the fewest tables that cover it. */
static bool add_covering(adviser *self, hb_error *error)
{
    static const double more_partitions[] = {0.7, 1, 1.5, 2, 3, 0};
    static const double smaller_radii[] = {1,   0.75, 0.5,  0.35, 0.25, 0.15,
                                           0.1, 0.05, 0.02, 0.01, 0};
    const hb_goal *goal = &self->problem.goal;
    return goal->kind == HB_GOAL_WITHIN
               ? add_sweep(self, "hamming-covering", "partitions", more_partitions,
                           goal->radius + 1.0, error)
               : add_sweep(self, "hamming-covering", "radius", smaller_radii, 1, error);
}

bool hb_advise_rows(hb_draft *draft, hb_error *error)
{
    static const double more_substrings[] = {0.75, 1, 1.5, 0};
    adviser self = {.draft = draft, .problem.items = hb_dataset_items(draft->dataset)};
    const hb_items *items = &self.problem.items;
    const double each =
        items->count * (SECONDS_PER_CANDIDATE + items->row_bytes * SECONDS_PER_CANDIDATE_BYTE);
    self.table_seconds =
        items->count * (SECONDS_PER_TABLE_ENTRY + items->row_bytes * SECONDS_PER_KEY_AND_BYTE);
    self.most_tables =
        exp2(floor(log2(fmin(fmax(SECONDS_PER_BUILD / self.table_seconds, 4), MOST_TABLES))));
    choose_task(&self);
    /* Indexes examine a small share of codes, but nearly all vectors. */
    const double share = items->kind == HB_ITEMS_CODES ? 0.25 : 1;
    self.pass_seconds = each * hb_draft_queries(draft, each * share);

    hb_draft_algorithm(draft, "hamming-exact", false);
    count_trial(&self, 1);
    add_classical(&self);
    if (!add_covering(&self, error) ||
        !add_sweep(&self, "hamming-mih", "substrings", more_substrings, self.most_tables, error)) {
        return false;
    }
    add_multiprobe(&self);
    add_voronoi(&self);
    hb_draft_timing(draft, self.effort, true);
    return true;
}
