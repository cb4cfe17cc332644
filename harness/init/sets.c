/* A first config for sets. */
#include <math.h>

#include "harness/init/advice.h"

/* Rough costs on a 2 GHz core, which only size the sweep. */
#define SECONDS_PER_ELEMENT_AND_HASH 1.5e-10
#define SECONDS_PER_TABLE_ENTRY 1.2e-8
#define SECONDS_PER_QUERY_AND_ITEM 1.5e-8
#define SECONDS_PER_BUILD 0.6

/* Every one of these numbers of hashes is whole bands of any of these rows. */
static const double all_hashes[] = {24, 48, 96, 192};
static const double all_rows[] = {1, 2, 3, 4, 6, 8};

/* The longest band in which a typical neighbour is still expected to meet the query twice. */
static size_t fitting_rows(const hb_summary *summary, double hashes)
{
    const double distance =
        isnan(summary->tenth.median) ? summary->nearest.median : summary->tenth.median;
    size_t fitting = 0;
    while (fitting + 2 < HB_COUNT(all_rows) &&
           hashes / all_rows[fitting + 1] * pow(1 - distance, all_rows[fitting + 1]) >= 2) {
        fitting++;
    }
    return fitting;
}

static double build_seconds(const hb_items *items, double hashes, double tables)
{
    return (double)items->offsets[items->count] * hashes * SECONDS_PER_ELEMENT_AND_HASH +
           items->count * tables * SECONDS_PER_TABLE_ENTRY;
}

typedef struct {
    hb_draft *draft;
    hb_items items;
    double pass_seconds;
    hb_effort effort;
} adviser;

/* Sweeps as many hashes as are quick to build, with `copies` tables for each band. */
static cJSON *add_minhash(adviser *self, const char *name, const double *rows, size_t row_count,
                          double copies)
{
    size_t count = 0;
    for (; count < HB_COUNT(all_hashes); count++) {
        const double hashes = all_hashes[count];
        const double seconds = build_seconds(&self->items, hashes, copies * hashes / rows[0]);
        if (count > 0 && seconds > SECONDS_PER_BUILD) {
            break;
        }
        self->effort.trials += (double)row_count;
        self->effort.seconds += (double)row_count * (seconds + self->pass_seconds / 2);
    }
    cJSON *params = hb_draft_algorithm(self->draft, name, true);
    hb_draft_values(params, "hashes", all_hashes, count);
    hb_draft_values(params, "rows", rows, row_count);
    return params;
}

bool hb_advise_sets(hb_draft *draft, hb_error *error)
{
    (void)error;
    static const struct {
        const char *name;
        double tables;
    } summed[] = {{"minhash-basic", 1}, {"minhash-multiprobe", 4}, {"minhash-control", 4}};
    adviser self = {.draft = draft, .items = hb_dataset_items(draft->dataset)};
    const double items = self.items.count;
    const double each = items * SECONDS_PER_QUERY_AND_ITEM * fmax(draft->summary.size.mean / 40, 1);
    hb_draft_nearest(draft);
    self.pass_seconds = each * hb_draft_queries(draft, each);

    hb_draft_algorithm(draft, "jaccard-exact", false);
    self.effort = (hb_effort){1, build_seconds(&self.items, 100, 0) + self.pass_seconds};
    const double *rows =
        &all_rows[fitting_rows(&draft->summary, all_hashes[HB_COUNT(all_hashes) - 1])];
    add_minhash(&self, "minhash-banded", rows, 2, 1);
    for (size_t i = 0; i < HB_COUNT(summed); i++) {
        cJSON *params = add_minhash(&self, summed[i].name, rows + 1, 1, summed[i].tables);
        cJSON_AddNumberToObject(params, "buckets", exp2(fmin(fmax(ceil(log2(items)) + 2, 12), 24)));
    }
    hb_draft_timing(draft, self.effort, true);
    return true;
}
