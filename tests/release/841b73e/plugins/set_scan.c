/* The scan for sets. It is a control. */
#include "scan.h"

static double distance(const hb_items *queries, uint32_t query, const hb_items *items, uint32_t row)
{
    const hb_set a = hb_items_set(queries, query);
    const hb_set b = hb_items_set(items, row);
    uint32_t shared = 0;
    for (uint32_t i = 0, j = 0; i < a.size && j < b.size;) {
        const uint32_t left = a.elements[i];
        const uint32_t right = b.elements[j];
        shared += left == right;
        i += left <= right;
        j += right <= left;
    }
    return shared == 0 ? 1 : 1 - (double)shared / (a.size + b.size - shared);
}

/* Equal fractions round alike, so a pair right at the threshold is within it. */
static bool is_within(const hb_goal *goal, double apart)
{
    return apart < 1 &&
           (goal->kind == HB_GOAL_NEAREST ||
            apart <= 1 - (double)goal->threshold_numerator / goal->threshold_denominator);
}

static const hb_algorithm set_scan = {
    .version = HB_ALGORITHM_VERSION,
    .name = "set-scan",
    .summary = "Scans most of the sets",
    .space = HB_SPACE_JACCARD,
    .params = params,
    .param_count = HB_COUNT(params),
    .predict_recall = predict_recall,
    .build = build,
    .destroy = destroy,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = close_cursor,
    .role = HB_ROLE_CONTROL,
    .counterpart = "minhash-banded",
    .later_params = (const char *const[]){"offset", NULL},
    .join = join,
};

__attribute__((constructor)) static void load(void)
{
    export_fenced(&set_scan);
}
