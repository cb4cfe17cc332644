/* minhash-basic: the basic LSH of Shen's article (see summed.h). The candidates are the items in
 * the buckets of the query's bands, in one table.
 *
 * Different bands often have one sum, and different sums one bucket, so recall depends on the
 * whole collection and theory predicts none. */
#include "algorithms/jaccard/summed.h"

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    return hb_summed_bytes(problem, params, 1);
}

static void *build(const hb_build *build, hb_error *error)
{
    return hb_summed_build(build, 1, error);
}

void hb_basic_collect(hb_summed_cursor *cursor)
{
    const hb_summed_index *index = cursor->index;
    hb_candidates_clear(&cursor->read_buckets, HB_NO_ITEM);
    for (uint32_t band = 0; band < index->bands; band++) {
        hb_summed_read(cursor, 0, hb_summed_bucket(index, 0, cursor->sums[band]));
    }
}

static void *open_cursor(const void *index, const hb_value *params, hb_allocator *allocator,
                         hb_error *error)
{
    return hb_summed_open(index, params, hb_basic_collect, allocator, error);
}

const hb_algorithm hb_minhash_basic = {
    .version = HB_ALGORITHM_VERSION,
    .name = "minhash-basic",
    .summary = "Shen's basic MinHash LSH: band sums in one shared table",
    .space = HB_SPACE_JACCARD,
    .title = "basic MinHash",
    .params = hb_summed_params,
    .param_count = HB_SUMMED_RANK + 1,
    .resolve = hb_summed_resolve,
    .estimate_bytes = estimate_bytes,
    .build = build,
    .destroy = hb_summed_destroy,
    .open_cursor = open_cursor,
    .search = hb_summed_search,
    .close_cursor = hb_summed_close,
    .counters = hb_summed_counters,
    .report_counters = hb_summed_report_counters,
};
