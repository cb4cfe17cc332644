#include "harness/tasks/dedup/tally.h"

bool hb_tally_open(hb_pair_tally *tally, const hb_originals *originals, const hb_goal *goal,
                   int threads, hb_error *error)
{
    const hb_items *items = &originals->items;
    *tally = (hb_pair_tally){
        .originals = originals,
        .limit = hb_distance_limit(goal, items->kind),
        .bins = hb_pair_bins(items, goal),
        .levels = hb_pair_levels(items, goal),
        .clusters = hb_clusters_create(items->count),
        .threads = threads,
        .counts = calloc((size_t)threads, sizeof *tally->counts),
    };
    return (tally->clusters && tally->counts) || hb_fail_memory(error);
}

void hb_tally_count(const hb_pair_tally *tally, int thread, uint32_t a, uint32_t b,
                    hb_distance distance)
{
    const uint64_t pairs = (uint64_t)tally->originals->weights[a] * tally->originals->weights[b];
    hb_pair_counts *counts = &tally->counts[thread];
    if (hb_tally_is_near(tally, distance)) {
        counts->near[hb_step_of(tally->bins, distance)] += pairs;
        counts->levels[hb_step_of(tally->levels, distance)] += pairs;
    } else {
        counts->far[hb_step_of(tally->bins, distance)] += pairs;
    }
}

void hb_tally_add(const hb_pair_tally *tally, int thread, uint32_t a, uint32_t b,
                  hb_distance distance)
{
    hb_tally_count(tally, thread, a, b, distance);
    hb_clusters_link(tally->clusters, a, b);
}

void hb_tally_sum(const hb_pair_tally *tally, hb_pair_counts *sum)
{
    memset(sum, 0, sizeof *sum);
    sum->near[0] = sum->levels[0] = tally->originals->copy_pairs;
    for (const hb_pair_counts *own = tally->counts; own < tally->counts + tally->threads; own++) {
        for (size_t bin = 0; bin < HB_COUNT(sum->near); bin++) {
            sum->near[bin] += own->near[bin];
            sum->far[bin] += own->far[bin];
        }
        for (size_t level = 0; level < HB_COUNT(sum->levels); level++) {
            sum->levels[level] += own->levels[level];
        }
    }
}

void hb_tally_kept_rows(const hb_pair_tally *tally, uint32_t row_count, uint32_t *kept)
{
    const hb_originals *originals = tally->originals;
    for (uint32_t row = 0; row < row_count; row++) {
        const uint32_t original = originals->original_of[row];
        kept[row] = original == HB_NO_ITEM
                        ? row
                        : originals->rows[hb_clusters_find(tally->clusters, original)];
    }
}

void hb_tally_close(hb_pair_tally *tally)
{
    free(tally->clusters);
    free(tally->counts);
    *tally = (hb_pair_tally){0};
}
