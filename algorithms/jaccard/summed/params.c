#include "algorithms/jaccard/summed/params.h"

#include "algorithms/support/jaccard/bands.h"

static const char *const ranks[] = {"signature", "exact", NULL};
static const char *const windows[] = {"symmetric", "published", NULL};

const hb_param hb_summed_params[HB_SUMMED_PARAM_COUNT] = {
    [HB_SUMMED_HASHES] = HB_PARAM_HASHES,
    [HB_SUMMED_ROWS] = HB_PARAM_ROWS(4),
    [HB_SUMMED_BUCKETS] = {.name = "buckets",
                           .type = HB_PARAM_INTEGER,
                           .fallback = 4096,
                           .minimum = 1,
                           .maximum = 1 << 30,
                           .help = "The buckets of a table, which all bands share"},
    [HB_SUMMED_RANK] = {.name = "rank",
                        .type = HB_PARAM_CHOICE,
                        .choices = ranks,
                        .query_time = true,
                        .help = "Order candidates by the agreement of their signatures, or by true "
                                "similarity. A search with a threshold always does the latter"},
    [HB_SUMMED_PROBES] = {.name = "probes",
                          .type = HB_PARAM_INTEGER,
                          .fallback = 4,
                          .minimum = 1,
                          .maximum = 256,
                          .help = "The number of tables, each with its own permutation of sums"},
    [HB_SUMMED_PERTURBATION] = {.name = "perturbation",
                                .type = HB_PARAM_INTEGER,
                                .fallback = 1,
                                .maximum = 1 << 16,
                                .query_time = true,
                                .help = "How many buckets to each side are read as well"},
    [HB_SUMMED_WINDOW] = {.name = "window",
                          .type = HB_PARAM_CHOICE,
                          .choices = windows,
                          .query_time = true,
                          .help = "Read both sides and wrap around, as in the article's text; or "
                                  "leave the upper end out, as in its code"},
};

bool hb_summed_resolve(const hb_problem *problem, hb_value *params, char note[256], hb_error *error)
{
    if (problem->goal.kind == HB_GOAL_WITHIN) {
        params[HB_SUMMED_RANK] = hb_value_integer(HB_RANK_EXACT);
    }
    return hb_bands_check(params[HB_SUMMED_HASHES].integer, params[HB_SUMMED_ROWS].integer,
                          "count only when ranking by signature", note, error);
}

bool hb_multiprobe_resolve(const hb_problem *problem, hb_value *params, char note[256],
                           hb_error *error)
{
    if (params[HB_SUMMED_WINDOW].integer == HB_WINDOW_PUBLISHED &&
        params[HB_SUMMED_PERTURBATION].integer == 0) {
        return hb_fail_input(error, "the published window holds no bucket at \"perturbation\" 0; "
                                    "raise it, or set \"window\" to \"symmetric\"");
    }
    return hb_summed_resolve(problem, params, note, error);
}
