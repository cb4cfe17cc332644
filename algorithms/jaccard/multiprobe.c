/* minhash-multiprobe: the multi-probe LSH of Shen's "Multi-Probe LSH for Mining Co-Author
 * Relationship" (2023). It is minhash-basic (see basic.c), but looks in more places:
 *
 * - There are `probes` tables, each with its own permutation from sums to buckets.
 * - In each table, the `perturbation` buckets on either side of a band's own are read as well.
 *
 * A permutation puts unrelated sums side by side, so the further buckets hold arbitrary items.
 * minhash-control measures what that is worth. With one seed, the signatures and the first table
 * are minhash-basic's.
 *
 * The parameters and their defaults, which are the article's, are in summed/params.c. */
#include "algorithms/jaccard/summed/steps.h"

typedef struct {
    int64_t first, end; /* either may lie outside the table, and then wraps around */
} window;

/* The article's code leaves the upper end out, and shifts a window that crosses an end of the
 * table: to its start, or to two buckets before its end. */
static window published_window(int64_t bucket, int64_t reach, int64_t buckets)
{
    if (bucket < reach) {
        return (window){0, 2 * reach};
    }
    const int64_t end = bucket + reach < buckets ? bucket + reach : buckets - 2;
    return (window){end - 2 * reach, end};
}

static void read_window(hb_summed_cursor *cursor, uint32_t table, int64_t bucket)
{
    const int64_t buckets = cursor->index->buckets;
    const int64_t reach = cursor->perturbation;
    const window around = cursor->has_published_window
                              ? published_window(bucket, reach, buckets)
                              : (window){bucket - reach, bucket + reach + 1};
    for (int64_t at = around.first; at < around.end && at < around.first + buckets; at++) {
        const int64_t wrapped = at >= 0 && at < buckets ? at : (at % buckets + buckets) % buckets;
        hb_summed_read(cursor, table, (uint32_t)wrapped);
    }
}

void hb_multiprobe_collect(hb_summed_cursor *cursor)
{
    const hb_summed_index *index = cursor->index;
    for (uint32_t table = 0; table < index->table_count; table++) {
        hb_candidates_clear(&cursor->read_buckets, HB_NO_ITEM);
        for (uint32_t band = 0; band < index->bands; band++) {
            read_window(cursor, table,
                        hb_permutations_bucket(&index->permutations, table, cursor->sums[band]));
        }
    }
}

hb_summed_cursor *hb_multiprobe_open(const hb_summed_index *index, const hb_value *params,
                                     hb_summed_collector *collect, hb_allocator *allocator,
                                     hb_error *error)
{
    hb_summed_cursor *cursor = hb_summed_open(index, params, collect, allocator, error);
    if (cursor) {
        cursor->perturbation = (uint32_t)params[HB_SUMMED_PERTURBATION].integer;
        cursor->has_published_window = params[HB_SUMMED_WINDOW].integer == HB_WINDOW_PUBLISHED;
    }
    return cursor;
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    return hb_summed_bytes(problem, params, (uint32_t)params[HB_SUMMED_PROBES].integer);
}

static void *build(const hb_build *build, hb_error *error)
{
    return hb_basic_build(build, (uint32_t)build->params[HB_SUMMED_PROBES].integer, error);
}

static void *open_cursor(const void *index, const hb_value *params, hb_allocator *allocator,
                         hb_error *error)
{
    return hb_multiprobe_open(index, params, hb_multiprobe_collect, allocator, error);
}

const hb_algorithm hb_minhash_multiprobe = {
    .version = HB_ALGORITHM_VERSION,
    .name = "minhash-multiprobe",
    .summary = "Shen's multi-probe MinHash LSH: several tables, and neighbouring buckets",
    .space = HB_SPACE_JACCARD,
    .role = HB_ROLE_RIVAL,
    .counterpart = "minhash-basic",
    .title = "multi-probe MinHash",
    .params = hb_summed_params,
    .param_count = HB_SUMMED_PARAM_COUNT,
    .resolve = hb_multiprobe_resolve,
    .estimate_bytes = estimate_bytes,
    .build = build,
    .open_cursor = open_cursor,
    HB_SUMMED_MEMBERS,
};
