/* jaccard-exact: walks the inverted lists of the query's elements, and counts each item's overlap.
 *
 * Nearly all the work of doing so lies in the longest lists, and two exact shortcuts avoid them.
 * - Short lists come first. Once the unread lists are too few to lift an unseen item into the
 *   answer, reading stops, and the items still in doubt are intersected with the query. This is
 *   the prefix filter of similarity joins.
 * - The most frequent elements are counted from the items' masks. Items that share nothing else
 *   are found by scanning the masks of those sizes that could still qualify. */
#include "algorithms/jaccard/inverted.h"
#include "algorithms/jaccard/ranker.h"

enum {
    LENGTH_CLASSES = 33,
    FIRST_CHUNK = 96,
    CHUNK = 1024,
    AHEAD = 24,
    NOTED_SHARE = 24,    /* past items / this many entries, a sweep is cheaper than noting items */
    ESTIMATE_PAYOFF = 5, /* estimate the floor only if this many times its cost may be saved */
};

#define SETTLED INT32_MIN

typedef struct {
    const hb_problem *problem;
    hb_allocator *allocator;
    hb_inverted lists;
} exact_index;

typedef struct {
    const hb_inverted *lists;
    hb_allocator *allocator;
    hb_ranker ranker;
    hb_topk leaders;    /* the items that have been counted most often */
    int32_t *counts;    /* by position; zero between queries, and SETTLED once ranked */
    uint32_t *seen;     /* the positions that were noted as they were first counted */
    uint32_t *elements; /* those of the query that are counted from lists, shortest first */

    uint32_t seen_count;
    bool needs_sweep; /* some were counted and not noted */
    uint32_t element_count;
    uint64_t entry_count; /* in the lists of `elements` */
    uint64_t mask;        /* the query's other elements */
    uint32_t mask_count;
} exact_cursor;

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    (void)params;
    return sizeof(exact_index) + hb_inverted_bytes(&problem->items);
}

static void destroy(void *opaque)
{
    exact_index *index = opaque;
    hb_inverted_free(&index->lists, index->allocator);
    hb_release(index->allocator, index);
}

static void *build(const hb_build *build, hb_error *error)
{
    exact_index *index = hb_allocate(build->allocator, 1, sizeof *index);
    if (index) {
        *index = (exact_index){.problem = build->problem, .allocator = build->allocator};
        if (hb_inverted_build(&index->lists, build)) {
            hb_phase_end(build->phases, HB_PHASE_INDEX);
            return index;
        }
        destroy(index);
    }
    (void)hb_fail_memory(error);
    return NULL;
}

static void close_cursor(void *opaque)
{
    exact_cursor *cursor = opaque;
    hb_ranker_close(&cursor->ranker, cursor->allocator);
    hb_topk_close(&cursor->leaders, cursor->allocator);
    hb_release(cursor->allocator, cursor->counts);
    hb_release(cursor->allocator, cursor->seen);
    hb_release(cursor->allocator, cursor->elements);
    hb_release(cursor->allocator, cursor);
}

static void *open_cursor(const void *opaque, const hb_value *params, hb_allocator *allocator,
                         hb_error *error)
{
    (void)params;
    const exact_index *index = opaque;
    const hb_items *items = &index->problem->items;
    const uint32_t k = index->problem->goal.k;
    exact_cursor *cursor = hb_allocate(allocator, 1, sizeof *cursor);
    if (cursor) {
        *cursor = (exact_cursor){
            .lists = &index->lists,
            .allocator = allocator,
            .counts = hb_allocate_zeroed(allocator, items->count, sizeof *cursor->counts),
            .seen = hb_allocate(allocator, (size_t)items->count + 1, sizeof *cursor->seen),
            .elements = hb_allocate(allocator, items->universe, sizeof *cursor->elements),
        };
        if (cursor->counts && cursor->seen && cursor->elements &&
            hb_topk_open(&cursor->leaders, k + k / 2 + 1, items->count, allocator) &&
            hb_ranker_open(&cursor->ranker, index->problem, allocator)) {
            return cursor;
        }
        close_cursor(cursor);
    }
    (void)hb_fail_memory(error);
    return NULL;
}

/* Masks cost a look at every item seen, so they pay only where they replace most entries. */
static void choose_masks_or_lists(exact_cursor *cursor, hb_set query)
{
    uint64_t entries = 0;
    uint64_t masked_entries = 0;
    uint64_t mask = 0;
    for (uint32_t i = 0; i < query.size; i++) {
        const uint32_t length = hb_inverted_length(cursor->lists, query.elements[i]);
        const unsigned bit = cursor->lists->mask_bits[query.elements[i]];
        entries += length;
        masked_entries += bit > 0 ? length : 0;
        mask |= (uint64_t)(bit > 0) << ((bit - 1) % HB_MASK_BITS);
    }
    const bool uses_masks = 4 * masked_entries > entries;
    cursor->mask = uses_masks ? mask : 0;
    cursor->mask_count = (uint32_t)__builtin_popcountll(cursor->mask);
    cursor->entry_count = uses_masks ? entries - masked_entries : entries;
}

/* The bits in the length of a list, or 0 for one that is not to be read. */
static inline unsigned length_class(const exact_cursor *cursor, uint32_t element)
{
    const uint64_t length = hb_inverted_length(cursor->lists, element);
    const bool is_masked = cursor->mask && cursor->lists->mask_bits[element];
    return is_masked ? 0 : 63 - (unsigned)__builtin_clzll(2 * length + 1);
}

static void order_lists(exact_cursor *cursor, hb_set query)
{
    uint32_t next[LENGTH_CLASSES] = {0};
    for (uint32_t i = 0; i < query.size; i++) {
        next[length_class(cursor, query.elements[i])]++;
    }
    uint32_t total = 0;
    for (unsigned bits = 1; bits < LENGTH_CLASSES; bits++) {
        const uint32_t count = next[bits];
        next[bits] = total;
        total += count;
    }
    cursor->element_count = next[0] = total;
    for (uint32_t i = 0; i < query.size; i++) {
        const uint32_t element = query.elements[i];
        cursor->elements[next[length_class(cursor, element)]++] = element;
        __builtin_prefetch(cursor->lists->entries + cursor->lists->starts[element]);
    }
}

static void count_only(int32_t *counts, const uint32_t *positions, uint32_t length)
{
    uint32_t i = 0;
    for (; length - i >= 4; i += 4) {
        const uint32_t at[] = {positions[i], positions[i + 1], positions[i + 2], positions[i + 3]};
        counts[at[0]]++;
        counts[at[1]]++;
        counts[at[2]]++;
        counts[at[3]]++;
    }
    for (; i < length; i++) {
        counts[positions[i]]++;
    }
}

static void count_and_note(exact_cursor *cursor, const uint32_t *positions, uint32_t length)
{
    int32_t *counts = cursor->counts;
    uint32_t *seen = cursor->seen + cursor->seen_count;
    for (uint32_t i = 0; i < length; i++) {
        __builtin_prefetch(counts + positions[length - i > AHEAD ? i + AHEAD : i], 1);
        const uint32_t position = positions[i];
        *seen = position;
        seen += counts[position]++ == 0;
    }
    cursor->seen_count = (uint32_t)(seen - cursor->seen);
}

/* The k-th best of any items is a floor for the true k-th best, and the leaders give a high one. */
static void estimate_floor(exact_cursor *cursor)
{
    hb_topk *leaders = &cursor->leaders;
    hb_topk_clear(leaders);
    for (uint32_t i = 0; i < cursor->seen_count; i++) {
        const uint32_t position = cursor->seen[i];
        hb_topk_offer(leaders, (uint64_t)(INT32_MAX - cursor->counts[position]) << 32 | i,
                      position);
    }
    for (uint32_t i = 0; i < leaders->count; i++) {
        leaders->rows[i] = cursor->lists->rows[leaders->rows[i]];
    }
    hb_ranker_examine(&cursor->ranker, leaders->rows, leaders->count);
    hb_topk_clear(&cursor->ranker.top);
}

/* Returns the number of lists left unread. */
static uint32_t count_lists(exact_cursor *cursor)
{
    const hb_ranker *ranker = &cursor->ranker;
    const bool can_estimate = cursor->leaders.capacity > ranker->top.capacity;
    const uint64_t leaders_cost = (uint64_t)cursor->leaders.capacity * (ranker->query.size + 64);
    uint64_t read = 0;
    uint64_t next_estimate = leaders_cost;
    uint32_t unread = cursor->element_count;
    for (const uint32_t *element = cursor->elements; unread > 0; element++, unread--) {
        const uint32_t length = hb_inverted_length(cursor->lists, *element);
        if (can_estimate && read + length > next_estimate &&
            cursor->seen_count >= ranker->top.capacity &&
            cursor->entry_count - read > ESTIMATE_PAYOFF * (leaders_cost + cursor->seen_count)) {
            estimate_floor(cursor);
            next_estimate = ESTIMATE_PAYOFF * (read + length);
        }
        if (unread + cursor->mask_count < hb_ranker_least_shared(ranker, 0)) {
            break;
        }
        const uint32_t *positions = cursor->lists->entries + cursor->lists->starts[*element];
        cursor->needs_sweep = read > ranker->items->count / NOTED_SHARE;
        if (cursor->needs_sweep) {
            count_only(cursor->counts, positions, length);
        } else {
            count_and_note(cursor, positions, length);
        }
        read += length;
    }
    return unread;
}

/* The first position from `first` on whose item is larger than `size`. */
static uint32_t end_of_size(const exact_cursor *cursor, uint32_t first, uint32_t size)
{
    const uint32_t *sizes = cursor->lists->sizes;
    uint32_t left = cursor->ranker.items->count - first;
    for (; left > 1; left -= left / 2) {
        first += sizes[first + left / 2 - 1] <= size ? left / 2 : 0;
    }
    return first + (left > 0 && sizes[first] <= size);
}

/* Most items are counted just once, and then qualify only up to a size, and so up to a position. */
static uint32_t end_of_singles(const exact_cursor *cursor, uint32_t uncounted)
{
    return end_of_size(cursor, 0, hb_ranker_largest_size(&cursor->ranker, 1 + uncounted));
}

/* Settles the items, and keeps those that their counts alone do not rule out. */
static uint32_t keep_likely(exact_cursor *cursor, uint32_t *positions, uint32_t count,
                            uint32_t unread, uint32_t *shared)
{
    const uint32_t uncounted = unread + cursor->mask_count;
    const uint32_t least = hb_ranker_least_shared(&cursor->ranker, 0);
    const uint32_t singles_end = end_of_singles(cursor, uncounted);
    int32_t *counts = cursor->counts;
    for (uint32_t i = 0; i < count; i++) {
        shared[i] = (uint32_t)counts[positions[i]];
        counts[positions[i]] = SETTLED;
    }
    uint32_t kept = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t position = positions[i];
        const uint32_t counted = shared[i];
        positions[kept] = position;
        shared[kept] = counted;
        kept += (counted + uncounted >= least) & ((counted > 1) | (position < singles_end));
    }
    return kept;
}

/* Ranks up to CHUNK items, and overwrites `positions`. Each may share `unread` more elements. */
static void rank_chunk(exact_cursor *cursor, uint32_t *positions, uint32_t count, uint32_t unread)
{
    const hb_inverted *lists = cursor->lists;
    hb_ranker *ranker = &cursor->ranker;
    uint32_t shared[CHUNK];
    uint32_t masked[CHUNK];
    count = keep_likely(cursor, positions, count, unread, shared);
    if (cursor->mask) {
        ranker->kernels->count_overlaps(lists->masks, cursor->mask, positions, count, masked);
    }
    uint32_t doubtful = 0;
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t size = lists->sizes[positions[i]];
        const uint32_t most = shared[i] + (cursor->mask ? masked[i] : 0) + unread;
        if (!hb_ranker_admits(ranker, most < size ? most : size, size)) {
            continue;
        }
        if (unread == 0) {
            hb_ranker_offer(ranker, lists->rows[positions[i]], most, size);
        } else {
            positions[doubtful++] = lists->rows[positions[i]];
        }
    }
    hb_ranker_examine(ranker, positions, doubtful);
}

/* The chunks start small, since each filters by the floor that the earlier ones have left. */
static void rank_noted(exact_cursor *cursor, uint32_t unread)
{
    uint32_t positions[CHUNK];
    for (uint32_t first = 0, count = 0; first < cursor->seen_count; first += count) {
        count = first + FIRST_CHUNK < CHUNK ? first + FIRST_CHUNK : CHUNK;
        count = cursor->seen_count - first < count ? cursor->seen_count - first : count;
        memcpy(positions, cursor->seen + first, count * sizeof *positions);
        rank_chunk(cursor, positions, count, unread);
    }
}

/* Ranks the items that were counted and not noted, and returns their number. */
static uint32_t sweep(exact_cursor *cursor, uint32_t unread)
{
    const hb_ranker *ranker = &cursor->ranker;
    uint32_t examined = 0;
    for (size_t first = 0; first < ranker->items->count; first += CHUNK) {
        const size_t left = ranker->items->count - first;
        const int64_t needed = hb_ranker_least_shared(ranker, cursor->lists->sizes[first]);
        const int64_t least = needed - unread - cursor->mask_count;
        uint32_t positions[CHUNK];
        const size_t count = ranker->kernels->list_counts(
            cursor->counts + first, left < CHUNK ? (uint32_t)left : CHUNK,
            least > 1 ? (int32_t)least : 1, positions, &examined);
        for (size_t i = 0; i < count; i++) {
            positions[i] += (uint32_t)first;
        }
        if (count > 0) {
            rank_chunk(cursor, positions, (uint32_t)count, unread);
        }
    }
    return examined;
}

/* Offers the unseen items among positions of one size, and returns how many it looked at. */
static uint32_t scan_size(exact_cursor *cursor, uint32_t position, uint32_t end)
{
    const hb_inverted *lists = cursor->lists;
    hb_ranker *ranker = &cursor->ranker;
    const uint32_t size = lists->sizes[position];
    const uint32_t most = cursor->mask_count < size ? cursor->mask_count : size;
    uint32_t offers[HB_MASK_BITS + 1] = {0}; /* by overlap */
    uint32_t examined = 0;
    for (uint32_t needed = 1; position < end; position++) {
        while (needed <= most && !hb_ranker_admits(ranker, needed, size)) {
            needed++;
        }
        if (needed > most) {
            break;
        }
        position += (uint32_t)ranker->kernels->find_overlap(lists->masks + position, end - position,
                                                            cursor->mask, needed);
        if (position == end || cursor->counts[position] != 0) {
            continue;
        }
        const uint32_t shared =
            (uint32_t)__builtin_popcountll(lists->masks[position] & cursor->mask);
        examined++;
        /* Rows ascend within a size and ties go to the lowest, so k equals shut out the rest. */
        hb_ranker_offer(ranker, lists->rows[position], shared, size);
        if (++offers[shared] == ranker->top.capacity) {
            needed = shared + 1;
        }
    }
    return examined;
}

static uint32_t scan_masks(exact_cursor *cursor)
{
    const hb_ranker *ranker = &cursor->ranker;
    uint32_t examined = 0;
    uint32_t position = end_of_size(cursor, 0, hb_ranker_least_shared(ranker, 0) - 1);
    while (position < ranker->items->count) {
        const uint32_t size = cursor->lists->sizes[position];
        if (size >= cursor->mask_count && !hb_ranker_admits(ranker, cursor->mask_count, size)) {
            break;
        }
        const uint32_t end = end_of_size(cursor, position, size);
        examined += scan_size(cursor, position, end);
        position = end;
    }
    return examined;
}

static void clear_counts(exact_cursor *cursor, uint32_t own_row)
{
    if (cursor->needs_sweep) {
        memset(cursor->counts, 0, cursor->ranker.items->count * sizeof *cursor->counts);
        return;
    }
    for (uint32_t i = 0; i < cursor->seen_count; i++) {
        cursor->counts[cursor->seen[i]] = 0;
    }
    if (own_row != HB_NO_ITEM) {
        cursor->counts[cursor->lists->positions[own_row]] = 0;
    }
}

static void answer_query(exact_cursor *cursor, const hb_batch *batch, uint32_t query)
{
    const hb_set set = hb_items_set(batch->queries, query);
    const uint32_t own_row = batch->own_rows[query];
    hb_ranker_start(&cursor->ranker, set);
    cursor->seen_count = 0;
    cursor->needs_sweep = false;
    if (own_row != HB_NO_ITEM) {
        cursor->counts[cursor->lists->positions[own_row]] = SETTLED;
    }
    choose_masks_or_lists(cursor, set);
    order_lists(cursor, set);
    const uint32_t unread = count_lists(cursor);
    hb_phase_end(batch->phases, HB_PHASE_CANDIDATES);

    uint32_t examined = cursor->seen_count;
    rank_noted(cursor, unread);
    examined += cursor->needs_sweep ? sweep(cursor, unread) : 0;
    if (cursor->mask_count >= hb_ranker_least_shared(&cursor->ranker, 0)) {
        examined += scan_masks(cursor);
    }
    clear_counts(cursor, own_row);
    hb_ranker_answer(&cursor->ranker, batch, query, examined);
}

static bool search(void *cursor, const hb_batch *batch, hb_error *error)
{
    (void)error;
    for (uint32_t i = 0; i < batch->count; i++) {
        answer_query(cursor, batch, batch->first + i);
    }
    return true;
}

static const hb_counter counter_table[] = {
    {"table_entries", "The entries in all tables"},
    {"longest_list", "The number of items that hold the most frequent element"},
    {0},
};

static void report_counters(const void *opaque, hb_counters *counters)
{
    const exact_index *index = opaque;
    const hb_inverted *lists = &index->lists;
    counters->add(counters, "table_entries", (double)lists->starts[index->problem->items.universe]);
    counters->add(counters, "longest_list", lists->longest_list);
}

const hb_algorithm hb_jaccard_exact = {
    .version = HB_ALGORITHM_VERSION,
    .name = "jaccard-exact",
    .summary = "An inverted index with overlap counts, which skips lists that cannot matter",
    .space = HB_SPACE_JACCARD,
    .guarantees = HB_EXACT | HB_NO_FALSE_NEGATIVES,
    .estimate_bytes = estimate_bytes,
    .build = build,
    .destroy = destroy,
    .open_cursor = open_cursor,
    .search = search,
    .close_cursor = close_cursor,
    .counters = counter_table,
    .report_counters = report_counters,
};
