#include "algorithms/jaccard/exact/prefixes.h"

#include "algorithms/jaccard/exact/inverted.h"
#include "algorithms/support/jaccard/ranker.h"

static hb_set set_at(const hb_prefixes *prefixes, uint32_t position)
{
    return hb_items_set(&prefixes->problem->items, prefixes->rows[position]);
}

static void count_holders(const hb_items *items, uint32_t *holders)
{
    const uint32_t *elements = items->data;
    for (uint64_t i = items->offsets[0]; i < items->offsets[items->count]; i++) {
        holders[elements[i]]++;
    }
}

static void measure_prefixes(hb_prefixes *prefixes, const uint32_t *holders, int threads)
{
    const uint32_t count = prefixes->problem->items.count;
    uint64_t *starts = prefixes->prefix_starts;
#pragma omp parallel for num_threads(threads) schedule(dynamic, 256)
    for (uint32_t position = 0; position < count; position++) {
        const hb_set set = set_at(prefixes, position);
        uint32_t left = hb_prefixes_length(prefixes, set.size);
        for (uint32_t i = set.size; i-- > 0 && left > 0;) {
            left -= holders[set.elements[i]] == 1;
        }
        starts[position + 1] = left;
    }
    starts[0] = 0;
    for (uint32_t position = 0; position < count; position++) {
        starts[position + 1] += starts[position];
    }
}

/* Equally rare elements go by their numbers, so that all sets agree on the order. */
static void write_prefix(const hb_prefixes *prefixes, uint32_t position, const uint32_t *holders,
                         uint64_t *scores)
{
    const uint64_t *start = prefixes->prefix_starts + position;
    const hb_set set = set_at(prefixes, position);
    hb_topk rarest = {.scores = scores,
                      .rows = prefixes->elements + start[0],
                      .capacity = (uint32_t)(start[1] - start[0])};
    hb_topk_clear(&rarest);
    for (uint32_t i = 0; rarest.capacity > 0 && i < set.size; i++) {
        if (holders[set.elements[i]] > 1) {
            hb_topk_offer(&rarest, holders[set.elements[i]], set.elements[i]);
        }
    }
    hb_topk_sort(&rarest);
    if (prefixes->digests) {
        prefixes->digests[prefixes->rows[position]] = hb_set_digest_of(set);
    }
}

static bool write_prefixes(hb_prefixes *prefixes, const uint32_t *holders, uint32_t largest,
                           const hb_build *build)
{
    const uint32_t count = prefixes->problem->items.count;
    prefixes->elements =
        hb_allocate(build->allocator, prefixes->prefix_starts[count], sizeof(uint32_t));
    if (!prefixes->elements) {
        return false;
    }
    bool done = true;
#pragma omp parallel num_threads(build->threads) reduction(&& : done)
    {
        uint64_t *scores = hb_allocate(build->allocator, largest, sizeof *scores);
        done = scores != NULL;
#pragma omp for schedule(dynamic, 256)
        for (uint32_t position = 0; position < count; position++) {
            if (scores) {
                write_prefix(prefixes, position, holders, scores);
            }
        }
        hb_release(build->allocator, scores);
    }
    return done;
}

/* Counts each list's postings or, once they are allocated, enters them from the back. A set is
 * only ever found by one that is no smaller, so it is listed under less than its whole prefix. */
static void pass_over_postings(const hb_prefixes *prefixes)
{
    for (uint32_t position = prefixes->problem->items.count; position-- > 0;) {
        const uint32_t size = set_at(prefixes, position).size;
        const hb_set_prefix prefix = hb_prefix_at(prefixes, position, size);
        for (uint32_t i = 0; i < prefix.count; i++) {
            const uint32_t largest =
                hb_prefixes_largest_partner(prefixes, size, prefix.skipped + i);
            uint32_t *end = prefixes->list_starts + prefix.elements[i];
            if (largest < size) {
                break;
            }
            if (prefixes->postings) {
                prefixes->postings[--*end] = (hb_prefix_posting){position, largest};
            } else {
                ++*end;
            }
        }
    }
}

static bool write_lists(hb_prefixes *prefixes, hb_allocator *allocator, hb_error *error)
{
    const size_t lists = (size_t)prefixes->problem->items.universe + 1;
    memset(prefixes->list_starts, 0, lists * sizeof(uint32_t));
    pass_over_postings(prefixes);
    uint64_t total = 0;
    for (size_t list = 0; list < lists; list++) {
        total += prefixes->list_starts[list];
        prefixes->list_starts[list] = (uint32_t)total;
    }
    if (total > UINT32_MAX) {
        return hb_fail(error, HB_ERROR_MEMORY,
                       "the join's lists hold at most 2^32 - 1 entries, and these need %.3g; raise "
                       "the threshold",
                       (double)total);
    }
    prefixes->postings = hb_allocate(allocator, total, sizeof *prefixes->postings);
    if (!prefixes->postings) {
        return hb_fail_memory(error);
    }
    pass_over_postings(prefixes);
    return true;
}

bool hb_prefixes_build(hb_prefixes *prefixes, const hb_build *build, hb_error *error)
{
    const hb_items *items = &build->problem->items;
    hb_allocator *allocator = build->allocator;
    const uint32_t largest = hb_largest_set_size(items);
    const bool has_digests = hb_set_digests_help(items);
    *prefixes = (hb_prefixes){
        .problem = build->problem,
        .floor = hb_goal_floor(&build->problem->goal),
        .rows = hb_allocate(allocator, items->count, sizeof(uint32_t)),
        .first_of_size = hb_allocate_zeroed(allocator, (size_t)largest + 2, sizeof(uint32_t)),
        .prefix_starts = hb_allocate(allocator, (size_t)items->count + 1, sizeof(uint64_t)),
        .digests = has_digests ? hb_allocate(allocator, items->count, sizeof(hb_set_digest)) : NULL,
        .list_starts = hb_allocate_zeroed(allocator, (size_t)items->universe + 1, sizeof(uint32_t)),
    };
    if (!prefixes->rows || !prefixes->first_of_size || !prefixes->prefix_starts ||
        (has_digests && !prefixes->digests) || !prefixes->list_starts) {
        return hb_fail_memory(error);
    }
    /* How many sets hold each element. It is not needed once the lists are made. */
    uint32_t *holders = prefixes->list_starts;
    hb_order_by_size(items, largest, prefixes->rows, prefixes->first_of_size);
    count_holders(items, holders);
    measure_prefixes(prefixes, holders, build->threads);
    const bool done =
        (write_prefixes(prefixes, holders, largest, build) || hb_fail_memory(error)) &&
        write_lists(prefixes, allocator, error);
    hb_phase_end(build->phases, HB_PHASE_INDEX);
    return done;
}

void hb_prefixes_free(hb_prefixes *prefixes, hb_allocator *allocator)
{
    hb_release(allocator, prefixes->rows);
    hb_release(allocator, prefixes->first_of_size);
    hb_release(allocator, prefixes->prefix_starts);
    hb_release(allocator, prefixes->elements);
    hb_release(allocator, prefixes->digests);
    hb_release(allocator, prefixes->list_starts);
    hb_release(allocator, prefixes->postings);
}
