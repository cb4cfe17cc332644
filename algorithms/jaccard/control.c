/* minhash-control: minhash-basic's candidates, filled up with random items to the number that
 * minhash-multiprobe examines for the same query. Whatever multi-probe gains over this is due to
 * where it looks, and not to how much.
 *
 * It runs multi-probe's lookup to learn that number, so compare its recall, and not its cost. */
#include "algorithms/jaccard/summed/steps.h"

/* A random stream that no permutation of the index uses. */
#define SHUFFLE_STREAM UINT32_MAX

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    return hb_summed_bytes(problem, params, (uint32_t)params[HB_SUMMED_PROBES].integer) +
           (double)problem->items.count * sizeof(uint32_t);
}

static void *build(const hb_build *build, hb_error *error)
{
    const uint32_t count = build->problem->items.count;
    hb_summed_index *index =
        hb_basic_build(build, (uint32_t)build->params[HB_SUMMED_PROBES].integer, error);
    if (!index) {
        return NULL;
    }
    index->shuffled_rows = hb_allocate(build->allocator, count, sizeof(uint32_t));
    if (!index->shuffled_rows) {
        return hb_abandon(index, hb_summed_destroy, error);
    }
    hb_random random = hb_random_stream(build->seed, SHUFFLE_STREAM);
    hb_random_permutation(&random, index->shuffled_rows, count);
    hb_phase_end(build->phases, HB_PHASE_INDEX);
    return index;
}

/* Any stretch of a shuffled list is a random sample. Its start follows from the query alone. */
static void pad_at_random(hb_summed_cursor *cursor, uint32_t wanted)
{
    const hb_summed_index *index = cursor->index;
    const uint32_t count = index->problem->items.count;
    hb_random random = {index->seed};
    for (uint32_t band = 0; band < index->bands; band++) {
        random.state = hb_mix(random.state + cursor->sums[band]);
    }
    uint32_t at = (uint32_t)hb_random_below(&random, count);
    while (cursor->candidates.count < wanted) {
        const uint32_t missing = wanted - cursor->candidates.count;
        const uint32_t taken = missing < count - at ? missing : count - at;
        hb_candidates_add(&cursor->candidates, index->shuffled_rows + at, taken);
        at = (at + taken) % count;
    }
}

static void collect(hb_summed_cursor *cursor)
{
    hb_multiprobe_collect(cursor);
    const uint32_t wanted = cursor->candidates.count;
    hb_candidates_clear(&cursor->candidates, cursor->candidates.own_row);
    hb_basic_collect(cursor);
    pad_at_random(cursor, wanted);
}

static void *open_cursor(const void *index, const hb_value *params, hb_allocator *allocator,
                         hb_error *error)
{
    return hb_multiprobe_open(index, params, collect, allocator, error);
}

const hb_algorithm hb_minhash_control = {
    .version = HB_ALGORITHM_VERSION,
    .name = "minhash-control",
    .summary = "The control for multi-probe: basic's candidates, padded at random to as many",
    .space = HB_SPACE_JACCARD,
    .role = HB_ROLE_CONTROL,
    .counterpart = "minhash-multiprobe",
    .params = hb_summed_params,
    .param_count = HB_SUMMED_PARAM_COUNT,
    .resolve = hb_multiprobe_resolve,
    .estimate_bytes = estimate_bytes,
    .build = build,
    .open_cursor = open_cursor,
    HB_SUMMED_MEMBERS,
};
