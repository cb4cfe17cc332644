#include "algorithms/support/hamming/probing.h"

#include "algorithms/support/join.h"

enum {
    GROUP = 8,        /* queries whose first probes are fetched together */
    FIRST_ROUND = 16, /* of a search that may end early; later rounds double */
    CHUNK = 1024,     /* rows collected, or ranked, at a time */
};

static size_t key_stride(const hb_keyed_index *index)
{
    return hb_round_up(index->buckets.shape.tables, HB_CELL_PADDING);
}

void hb_probing_close(void *cursor)
{
    hb_probing *search = cursor;
    hb_candidates_close(&search->candidates, search->allocator);
    hb_topk_close(&search->top, search->allocator);
    hb_release(search->allocator, search->group_keys);
    hb_release(search->allocator, search);
}

void *hb_probing_open(const void *index, const hb_value *params, hb_allocator *allocator,
                      hb_error *error)
{
    const hb_keyed_index *keyed = index;
    const hb_problem *problem = keyed->problem;
    hb_probing *search = hb_allocate_zeroed(allocator, 1, sizeof *search);
    if (!search) {
        return hb_out_of_memory(error);
    }
    search->index = keyed;
    search->allocator = allocator;
    search->probes = keyed->keying->probes_of ? keyed->keying->probes_of(params) : 0;
    const size_t keys = GROUP * key_stride(keyed);
    search->group_keys = hb_allocate(allocator, keys + keyed->scratch_cells, sizeof(uint32_t));
    const bool has_room =
        search->group_keys &&
        hb_candidates_open(&search->candidates, problem->items.count, allocator) &&
        hb_topk_open(&search->top, problem->goal.k, problem->items.count, allocator);
    if (!has_room) {
        return hb_abandon(search, hb_probing_close, error);
    }
    search->scratch = search->group_keys + keys;
    return search;
}

/* Writes the waiting probes' buckets that are not empty, and starts to fetch them. */
static size_t find_buckets(const hb_probing *search, hb_bucket *buckets)
{
    const hb_buckets tables = search->index->buckets;
    for (uint32_t i = 0; i < search->waiting; i++) {
        hb_buckets_prefetch(&tables, search->round_tables[i], search->round_keys[i]);
    }
    size_t count = 0;
    for (uint32_t i = 0; i < search->waiting; i++) {
        buckets[count] = hb_buckets_find(&tables, search->round_tables[i], search->round_keys[i]);
        count += buckets[count].count > 0;
    }
    for (size_t i = 0; i < count; i++) {
        hb_bucket_prefetch(buckets[i]);
    }
    return count;
}

static void collect(hb_probing *search)
{
    hb_bucket buckets[HB_ROUND_PROBES];
    const size_t bucket_count = find_buckets(search, buckets);
    const hb_hamming_kernels *kernels = hb_hamming_kernels_now();
    uint32_t rows[2 * CHUNK + HB_CELL_PADDING];
    size_t count = 0;
    for (const hb_bucket *bucket = buckets; bucket < buckets + bucket_count; bucket++) {
        size_t done = 0;
        do {
            count +=
                kernels->untag_rows(bucket->entries + done, hb_least(bucket->count - done, CHUNK),
                                    bucket->tag, search->end_row, rows + count);
            if (count >= CHUNK) {
                hb_candidates_add(&search->candidates, rows, count);
                count = 0;
            }
            done += CHUNK;
        } while (done < bucket->count);
    }
    hb_candidates_add(&search->candidates, rows, count);
}

static void rank_from(hb_probing *search, size_t first)
{
    const hb_problem *problem = search->index->problem;
    const void *query = hb_items_row(search->queries, search->query);
    const uint32_t farthest = hb_goal_farthest(&problem->goal);
    for (; first < search->candidates.count; first += CHUNK) {
        const uint32_t *rows = search->candidates.rows + first;
        const uint32_t count = hb_least(search->candidates.count - first, CHUNK);
        uint32_t distances[CHUNK];
        hb_distances(&problem->items, query, rows, count, distances);
        for (uint32_t i = 0; i < count; i++) {
            if (distances[i] <= hb_least(farthest, search->top.bound)) {
                hb_topk_insert(&search->top, distances[i], rows[i]);
            }
        }
    }
}

static bool has_k_within(const hb_probing *search, int64_t distance)
{
    return search->top.count == search->top.capacity && (int64_t)search->top.bound <= distance;
}

static bool has_seen_all(const hb_candidates *candidates)
{
    return candidates->count + (candidates->own_row != HB_NO_ITEM) == candidates->item_count;
}

/* Reads the waiting probes, and ranks the items that are new. */
static void read_round(hb_probing *search)
{
    if (search->waiting > 0 && !search->is_done) {
        const uint32_t known = search->candidates.count;
        collect(search);
        hb_phase_end(search->phases, HB_PHASE_CANDIDATES);
        rank_from(search, known);
        hb_phase_end(search->phases, HB_PHASE_RANK);
        search->probes_read += search->waiting;
        search->round_size = hb_least((uint64_t)2 * search->round_size, HB_ROUND_PROBES);
    }
    search->waiting = 0;
    search->is_done |= has_k_within(search, search->enough) || has_seen_all(&search->candidates);
}

/* Takes in `count` probes that were written after the waiting ones. */
static void enqueue(hb_probing *search, uint32_t count)
{
    search->waiting += count;
    if (search->waiting == search->round_size) {
        read_round(search);
    }
}

void hb_probe_around(hb_probing *search, uint32_t table, uint32_t key, const uint32_t *offsets,
                     uint32_t count)
{
    while (count > 0 && !search->is_done) {
        const uint32_t at = search->waiting, taken = hb_least(count, search->round_size - at);
        for (size_t i = 0; i < taken; i++) {
            search->round_tables[at + i] = table;
            search->round_keys[at + i] = key + offsets[i];
        }
        offsets += taken;
        count -= taken;
        enqueue(search, taken);
    }
}

void hb_probe_tables(hb_probing *search, uint32_t first, uint32_t end)
{
    while (first < end && !search->is_done) {
        const uint32_t at = search->waiting, taken = hb_least(end - first, search->round_size - at);
        for (size_t i = 0; i < taken; i++, first++) {
            search->round_tables[at + i] = first;
            search->round_keys[at + i] = search->keys[first];
        }
        enqueue(search, taken);
    }
}

void hb_probe_everything(hb_probing *search)
{
    const uint32_t known = search->candidates.count;
    hb_candidates candidates = search->candidates;
    for (uint32_t row = 0; row < search->end_row; row++) {
        hb_candidates_add_one(&candidates, row);
    }
    search->candidates = candidates;
    hb_phase_end(search->phases, HB_PHASE_CANDIDATES);
    rank_from(search, known);
    search->is_done = true;
}

static void climb_ladder(hb_probing *search, const hb_goal *goal)
{
    const hb_keyed_index *index = search->index;
    for (uint32_t rung = 0; rung < goal->radius_count && !search->is_done; rung++) {
        search->enough = hb_goal_reach(goal, rung);
        read_round(search);
        index->keying->probe(index, search, rung > 0 ? goal->radii[rung - 1] + 1 : 0,
                             goal->radii[rung]);
        read_round(search);
    }
}

/* Once all items within a radius are known and k of them exist, they are the k nearest. */
static void widen_until_certain(hb_probing *search, uint32_t last)
{
    const hb_keyed_index *index = search->index;
    for (int64_t radius = 0; radius <= last && !search->is_done; radius++) {
        index->keying->probe(index, search, (uint32_t)radius, (uint32_t)radius);
        if (search->waiting >= FIRST_ROUND || has_k_within(search, radius)) {
            search->enough = radius;
            read_round(search);
        }
    }
}

static void pursue_goal(hb_probing *search)
{
    const hb_keyed_index *index = search->index;
    const hb_goal *goal = &index->problem->goal;
    const uint32_t last = hb_least(hb_goal_farthest(goal), index->problem->items.bits);
    search->round_size = goal->kind == HB_GOAL_LADDER ? FIRST_ROUND : HB_ROUND_PROBES;
    if (goal->kind == HB_GOAL_LADDER) {
        climb_ladder(search, goal);
    } else if (index->is_certain && goal->k > 0) {
        widen_until_certain(search, hb_least(last, index->reach));
    } else {
        index->keying->probe(index, search, 0, last);
    }
    read_round(search);
}

static void answer(hb_probing *search, const hb_batch *batch, uint32_t query, const uint32_t *keys)
{
    search->query = query;
    search->keys = keys;
    search->end_row = search->is_joining ? query : search->candidates.item_count;
    search->probes_read = 0;
    search->is_done = false;
    search->enough = -1;
    hb_candidates_clear(&search->candidates, hb_batch_own_row(batch, query));
    hb_topk_clear(&search->top);
    pursue_goal(search);
    if (!search->is_joining) {
        hb_topk_sort(&search->top);
    }
    batch->answer(batch, query,
                  (hb_answer){search->top.rows, search->top.count, search->candidates.count});
    hb_phase_end(batch->phases, HB_PHASE_RANK);
}

/* Hashes a group of queries, and meanwhile fetches the buckets with which each will start. */
static void start_group(hb_probing *search, uint32_t first, uint32_t count)
{
    const hb_keyed_index *index = search->index;
    const uint32_t tables = hb_least(index->buckets.shape.tables, FIRST_ROUND);
    const size_t stride = key_stride(index);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t *keys = search->group_keys + i * stride;
        index->keying->hash(index, search->queries, first + i, keys, search->scratch);
        for (uint32_t table = 0; table < tables; table++) {
            hb_buckets_prefetch(&index->buckets, table, keys[table]);
        }
    }
    hb_phase_end(search->phases, HB_PHASE_HASH);
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t *keys = search->group_keys + i * stride;
        for (uint32_t table = 0; table < tables; table++) {
            hb_bucket_prefetch(hb_buckets_find(&index->buckets, table, keys[table]));
        }
    }
}

bool hb_probing_search(void *cursor, const hb_batch *batch, hb_error *error)
{
    (void)error;
    hb_probing *search = cursor;
    search->queries = batch->queries;
    search->phases = batch->phases;
    for (uint64_t done = 0; done < batch->count; done += GROUP) {
        const uint32_t first = batch->first + (uint32_t)done;
        const uint32_t count = hb_least(batch->count - done, GROUP);
        start_group(search, first, count);
        for (uint32_t i = 0; i < count; i++) {
            answer(search, batch, first + i, search->group_keys + i * key_stride(search->index));
        }
    }
    return true;
}

static void search_lower_rows(void *cursor, const hb_batch *batch)
{
    ((hb_probing *)cursor)->is_joining = true;
    hb_probing_search(cursor, batch, NULL);
}

bool hb_probing_join(const hb_keying *keying, const hb_build *build, hb_pairs *pairs,
                     uint64_t *candidates, hb_error *error)
{
    static const hb_joiner joiner = {hb_probing_open, search_lower_rows, hb_probing_close};
    void *index = hb_keyed_index_build(keying, build, error);
    const bool done = index && hb_join_items(&joiner, index, build, pairs, candidates, error);
    hb_keyed_index_destroy(index);
    return done;
}
