#include "harness/tasks/dedup/truth.h"

#include <math.h>

#include "harness/meters/allocator.h"
#include "harness/tasks/dedup/exact/exact.h"

static size_t truth_bytes(uint32_t item_count)
{
    return sizeof(hb_join_census) + (size_t)item_count * sizeof(uint32_t);
}

static bool find_pairs(const hb_pair_tally *tally, hb_allocator *allocator, double *sampled_share)
{
    const hb_items *items = &tally->originals->items;
    if (items->kind != HB_ITEMS_SETS) {
        return hb_exact_join_codes(tally, allocator) && hb_survey_codes(tally, sampled_share);
    }
    hb_frequencies frequencies;
    const bool done = hb_frequencies_count(&frequencies, items, tally->threads, allocator) &&
                      hb_exact_join_sets(tally, &frequencies, allocator) &&
                      hb_survey_sets(tally, &frequencies, allocator, sampled_share);
    hb_frequencies_free(&frequencies, allocator);
    return done;
}

bool hb_join_truth_compute(const hb_problem *problem, int threads, hb_buffer *bytes,
                           hb_error *error)
{
    const hb_items *all = &problem->items;
    hb_join_census *census = hb_buffer_extend(bytes, truth_bytes(all->count));
    if (!census) {
        return hb_fail_memory(error);
    }
    hb_counting_allocator memory; /* for its huge pages */
    hb_counting_allocator_init(&memory, SIZE_MAX);
    hb_originals originals = {0};
    hb_pair_tally tally = {0};
    const bool done =
        hb_originals_gather(&originals, all, &memory.base, error) &&
        hb_tally_open(&tally, &originals, &problem->goal, threads, error) &&
        (find_pairs(&tally, &memory.base, &census->sampled_share) || hb_fail_memory(error));
    if (done) {
        hb_tally_sum(&tally, &census->pairs);
        hb_tally_kept_rows(&tally, all->count, (uint32_t *)(census + 1));
    }
    hb_tally_close(&tally);
    hb_originals_free(&originals);
    return done;
}

bool hb_join_truth_view(const hb_buffer *bytes, uint32_t item_count, hb_join_truth *truth,
                        hb_error *error)
{
    if (bytes->size != truth_bytes(item_count)) {
        return hb_fail(error, HB_ERROR_SYSTEM, "the cached ground truth is of other data");
    }
    truth->census = (const hb_join_census *)bytes->data;
    truth->kept = (const uint32_t *)(truth->census + 1);
    return true;
}

/* The pairs that theory expects to be found, of those counted by step. Copies always are. */
static double expect_found(const hb_algorithm *algorithm, const hb_problem *problem,
                           const hb_value *params, hb_steps steps, const uint64_t *pairs)
{
    double found = (double)pairs[0];
    for (uint32_t step = 1; step <= steps.last; step++) {
        const double chance =
            pairs[step] ? algorithm->predict_recall(problem, params, hb_step_distance(steps, step))
                        : 0;
        found += chance >= 0 ? chance * (double)pairs[step] : NAN;
    }
    return found;
}

hb_join_forecast hb_join_predict(const hb_algorithm *algorithm, const hb_problem *problem,
                                 const hb_value *params, const hb_buffer *bytes)
{
    if (!algorithm->predict_recall || bytes->size != truth_bytes(problem->items.count) ||
        algorithm->predict_recall(problem, params, 0) < 0) {
        return (hb_join_forecast){NAN, NAN, NAN};
    }
    const hb_join_census *census = (const hb_join_census *)bytes->data;
    const hb_pair_counts *pairs = &census->pairs;
    const double near = expect_found(
        algorithm, problem, params, hb_pair_levels(&problem->items, &problem->goal), pairs->levels);
    const double far = expect_found(algorithm, problem, params,
                                    hb_pair_bins(&problem->items, &problem->goal), pairs->far) /
                       census->sampled_share;
    return (hb_join_forecast){near / (double)hb_bins_total(pairs->near),
                              (near - (double)pairs->near[0] + far) / problem->items.count, far};
}
