/* The exact self-join by prefix filtering: AllPairs (Bayardo, Ma and Srikant, 2007).
 *
 * Put the elements of every set in one order, the rarest first. If two sets are similar enough, the
 * first element that they share comes early in both, since too few would be left otherwise. So only
 * a prefix of each set is indexed, only a prefix is looked up, and the sets that meet are
 * intersected. A set looks for smaller ones alone, so each pair comes up once.
 *
 * The later an element comes in a set, the smaller a partner must be if that is their first shared
 * one (Xiao and others, 2008). This bounds the stretch of each list that is read. */
#include "algorithms/support/join.h"
#include "algorithms/jaccard/exact/prefixes.h"
#include "algorithms/support/jaccard/ranker.h"

enum { AT_ONCE = 512 };

typedef struct {
    const hb_prefixes *prefixes;
    hb_allocator *allocator;
    hb_candidates candidates;
    hb_ranker ranker;
} join_cursor;

static void close_cursor(void *opaque)
{
    join_cursor *cursor = opaque;
    hb_candidates_close(&cursor->candidates, cursor->allocator);
    hb_ranker_close(&cursor->ranker, cursor->allocator);
    hb_release(cursor->allocator, cursor);
}

static void *open_cursor(const void *index, const hb_value *params, hb_allocator *allocator,
                         hb_error *error)
{
    (void)params;
    const hb_prefixes *prefixes = index;
    join_cursor *cursor = hb_allocate(allocator, 1, sizeof *cursor);
    if (!cursor) {
        return hb_out_of_memory(error);
    }
    *cursor = (join_cursor){.prefixes = prefixes, .allocator = allocator};
    const bool has_room =
        hb_candidates_open(&cursor->candidates, prefixes->problem->items.count, allocator) &&
        hb_ranker_open(&cursor->ranker, prefixes->problem, allocator);
    cursor->ranker.digests = prefixes->digests;
    return has_room ? cursor : hb_abandon(cursor, close_cursor, error);
}

/* The first posting from `first` on whose set is at this position or later. */
static const hb_prefix_posting *skip_to(const hb_prefix_posting *first,
                                        const hb_prefix_posting *end, uint32_t position)
{
    size_t left = (size_t)(end - first);
    for (; left > 1; left -= left / 2) {
        first += first[left / 2 - 1].position < position ? left / 2 : 0;
    }
    return first + (left == 1 && first->position < position);
}

/* Adds the sets before position `beyond` that can have a partner of this size. */
static void gather(join_cursor *cursor, const hb_prefix_posting *first,
                   const hb_prefix_posting *end, uint32_t beyond, uint32_t size)
{
    while (first < end && first->position < beyond) {
        const hb_prefix_posting *stop = end - first < AT_ONCE ? end : first + AT_ONCE;
        uint32_t rows[AT_ONCE];
        size_t count = 0;
        for (; first < stop && first->position < beyond; first++) {
            rows[count] = cursor->prefixes->rows[first->position];
            count += size <= first->largest_partner;
        }
        hb_candidates_add(&cursor->candidates, rows, count);
    }
}

static void collect_candidates(join_cursor *cursor, uint32_t position, uint32_t size)
{
    const hb_prefixes *prefixes = cursor->prefixes;
    const hb_set_prefix prefix = hb_prefix_at(prefixes, position, size);
    const uint32_t lowest = prefixes->first_of_size[hb_prefixes_least_shared(prefixes, size)];
    for (uint32_t i = 0; i < prefix.count; i++) {
        const uint32_t largest = hb_prefixes_largest_partner(prefixes, size, prefix.skipped + i);
        const uint32_t beyond = largest < size ? prefixes->first_of_size[largest + 1] : position;
        const uint32_t *list = prefixes->list_starts + prefix.elements[i];
        const hb_prefix_posting *end = prefixes->postings + list[1];
        const hb_prefix_posting *first = skip_to(prefixes->postings + list[0], end, lowest);
        gather(cursor, first, end, beyond, size);
    }
}

/* The batch counts positions, so that sets of one size, which read the same stretches, follow each
 * other. */
static void search_smaller_sets(void *opaque, const hb_batch *batch)
{
    join_cursor *cursor = opaque;
    for (uint32_t position = batch->first; position - batch->first < batch->count; position++) {
        const uint32_t row = cursor->prefixes->rows[position];
        const hb_set set = hb_items_set(batch->queries, row);
        hb_candidates_clear(&cursor->candidates, HB_NO_ITEM);
        if (set.size > 0) {
            collect_candidates(cursor, position, set.size);
        }
        hb_ranker_start_join(&cursor->ranker, row);
        hb_ranker_examine(&cursor->ranker, cursor->candidates.rows, cursor->candidates.count);
        hb_ranker_answer(&cursor->ranker, batch, row, cursor->candidates.count);
    }
}

bool hb_prefix_join(const hb_build *build, hb_pairs *pairs, uint64_t *candidates, hb_error *error)
{
    static const hb_joiner joiner = {open_cursor, search_smaller_sets, close_cursor};
    hb_prefixes prefixes;
    const bool done = hb_prefixes_build(&prefixes, build, error) &&
                      hb_join_items(&joiner, &prefixes, build, pairs, candidates, error);
    hb_prefixes_free(&prefixes, build->allocator);
    return done;
}
