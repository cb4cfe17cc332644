#include "algorithms/jaccard/banded/params.h"

#include <math.h>

#include "algorithms/jaccard/sketch/sketch.h"
#include "algorithms/support/jaccard/bands.h"

/* The recall under a check of signatures takes time in the square of the hashes. */
enum { MOST_PREDICTED_HASHES = 512 };

static const char *const sketches[] = {"classic", "one-permutation", "superminhash", NULL};
static const char *const checks[] = {"exact", "signature", "none", NULL};

const hb_param hb_banded_params[HB_BANDED_PARAM_COUNT] = {
    [HB_BANDED_HASHES] = HB_PARAM_HASHES,
    [HB_BANDED_ROWS] = HB_PARAM_ROWS(2),
    [HB_BANDED_SKETCH] = {.name = "sketch",
                          .type = HB_PARAM_CHOICE,
                          .choices = sketches,
                          .help = "How signatures are made: by independent hashes, by one hash "
                                  "with densification, or by SuperMinHash"},
    [HB_BANDED_PROBES] = {.name = "probes",
                          .type = HB_PARAM_INTEGER,
                          .maximum = HB_MAX_HASHES,
                          .query_time = true,
                          .help = "Further buckets read in each band, in each of which one row "
                                  "takes the query's second-smallest hash. Values above `rows` add "
                                  "no more"},
    [HB_BANDED_CHECK] = {.name = "check",
                         .type = HB_PARAM_CHOICE,
                         .choices = checks,
                         .help = "How an item that shares a band with the query is judged: by its "
                                 "true similarity, by the share of the two signatures that agrees, "
                                 "or not at all. The last two can return items below the "
                                 "threshold"},
};

bool hb_banded_resolve(const hb_problem *problem, hb_value *params, char note[256], hb_error *error)
{
    (void)problem;
    const bool reads_all = params[HB_BANDED_CHECK].integer == HB_BANDED_BY_SIGNATURE;
    return hb_bands_check(params[HB_BANDED_HASHES].integer, params[HB_BANDED_ROWS].integer,
                          reads_all ? "count only in the check" : "go unused", note, error);
}

uint32_t hb_banded_least_matches(const hb_goal *goal, uint32_t hashes)
{
    if (goal->kind != HB_GOAL_WITHIN || goal->threshold_numerator == 0) {
        return 1;
    }
    const uint64_t scaled = (uint64_t)hashes * goal->threshold_numerator;
    return (uint32_t)((scaled + goal->threshold_denominator - 1) / goal->threshold_denominator);
}

/* chances[m] is the chance of m mismatches so far. This adds one place. */
static void add_place(double *chances, uint32_t count, double similarity)
{
    for (uint32_t m = count; m-- > 0;) {
        chances[m] = chances[m] * similarity + (m > 0 ? chances[m - 1] * (1 - similarity) : 0);
    }
}

/* The chance that some band agrees, and at most `mismatches` places of the signature do not: that
 * of the latter alone, less that of the latter with no band agreeing. */
static double recall_by_signature(uint32_t hashes, uint32_t rows, uint32_t mismatches,
                                  double similarity)
{
    const uint32_t count = mismatches + 1;
    const double whole_band = pow(similarity, rows);
    double any[MOST_PREDICTED_HASHES] = {1}, no_band[MOST_PREDICTED_HASHES] = {1};
    double before_band[MOST_PREDICTED_HASHES] = {1};
    for (uint32_t place = 1; place <= hashes; place++) {
        add_place(any, count, similarity);
        add_place(no_band, count, similarity);
        for (uint32_t m = 0; place % rows == 0 && m < count; m++) {
            no_band[m] -= before_band[m] * whole_band;
            before_band[m] = no_band[m];
        }
    }
    double recall = 0;
    for (uint32_t m = 0; m < count; m++) {
        recall += any[m] - no_band[m];
    }
    return fmin(fmax(recall, 0), 1);
}

/* Recall follows from J alone only for independent hashes with no probing. Without the exact check
 * it also needs a goal that takes every item, since an estimate can misrank the best k. */
double hb_banded_predict_recall(const hb_problem *problem, const hb_value *params, double distance)
{
    const uint32_t hashes = (uint32_t)params[HB_BANDED_HASHES].integer;
    const uint32_t rows = (uint32_t)params[HB_BANDED_ROWS].integer;
    const uint32_t bands = hashes / rows;
    const hb_banded_check check = (hb_banded_check)params[HB_BANDED_CHECK].integer;
    if (params[HB_BANDED_SKETCH].integer != HB_SKETCH_CLASSIC ||
        params[HB_BANDED_PROBES].integer > 0 || (check != HB_BANDED_EXACT && problem->goal.k > 0)) {
        return -1;
    }
    if (check != HB_BANDED_BY_SIGNATURE) {
        return 1 - pow(1 - pow(1 - distance, rows), bands);
    }
    const uint32_t mismatches = hashes - hb_banded_least_matches(&problem->goal, hashes);
    return hashes <= MOST_PREDICTED_HASHES
               ? recall_by_signature(hashes, rows, mismatches, 1 - distance)
               : -1;
}
