/* A correct search and a correct store, and a copy of one of them for each fault that
 * `hashbench verify` must catch. */
#include <math.h>
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include <hashbench/algorithm.h>

// clang-format off
#define SEARCH_FAULTS(X)                                                                           \
    X(sound_search) X(row_out_of_range) X(row_repeated) X(own_row) X(unanswered) X(too_many_rows)  \
    X(crashes) X(hangs) X(exits) X(writes_to_items) X(fails_on_a_choice) X(refuses_all) X(leaks)   \
    X(releases_twice) X(overruns) X(uses_malloc) X(counts_builds) X(reads_uninitialised)           \
    X(depends_on_threads) X(depends_on_batch) X(depends_on_simd) X(writes_to_index)                \
    X(static_scratch) X(misses_the_border) X(breaks_ties_upwards) X(ignores_refusal)               \
    X(leaks_on_refusal) X(join_misses_a_pair) X(join_adds_a_pair) X(join_repeats_a_pair)           \
    X(join_reports_upwards) X(join_leaks_on_refusal)
#define STORE_FAULTS(X)                                                                            \
    X(sound_store) X(skips_an_id) X(revives_ids) X(accepts_nan) X(shares_state) X(merges_unequal)  \
    X(misses_near_values) X(damaged_by_refusal) X(batch_goes_backwards) X(batch_skips_nan)         \
    X(reserve_forgets)
// clang-format on

#define ENUMERATE(name) name,
typedef enum { SEARCH_FAULTS(ENUMERATE) STORE_FAULTS(ENUMERATE) } fault;

enum { MAX_ROWS = 2048 };

typedef struct {
    fault flaw;
    const hb_problem *problem;
    hb_allocator *allocator;
    uint32_t skew; /* spoils the count of candidates, unless it is 0 */
    uint32_t searches;
    void *extra;
} scan;

typedef struct {
    scan *index;
    uint32_t rows[MAX_ROWS];
    double distances[MAX_ROWS];
} scan_cursor;

static const hb_param params[] = {
    {.name = "mode",
     .type = HB_PARAM_CHOICE,
     .choices = (const char *const[]){"first", "second", "third", NULL},
     .help = "Changes nothing"},
};

static uint32_t skew_of(fault flaw, const hb_build *request, const unsigned char *fresh)
{
    static uint32_t builds;
    const char *level = getenv("HASHBENCH_SIMD");
    return (flaw == counts_builds && builds++ % 2) ||
           (flaw == reads_uninitialised && *fresh > 127) ||
           (flaw == depends_on_threads && request->threads > 1) ||
           (flaw == depends_on_simd && level && strcmp(level, "scalar") == 0);
}

static void *build_scan(fault flaw, const hb_build *request, hb_error *error)
{
    if (flaw == fails_on_a_choice && request->params[0].integer == 2) {
        return NULL;
    }
    scan *index = hb_allocate(request->allocator, 1, sizeof *index);
    void *extra =
        flaw == uses_malloc ? malloc(5000) : hb_allocate_zeroed(request->allocator, 1, 10);
    unsigned char *fresh = hb_allocate(request->allocator, 1, 10);
    if (!index || !extra || !fresh) {
        if (flaw == ignores_refusal) {
            raise(SIGSEGV);
        }
        hb_release(request->allocator, flaw == leaks_on_refusal ? NULL : index);
        flaw == uses_malloc ? free(extra) : hb_release(request->allocator, extra);
        hb_release(request->allocator, fresh);
        hb_fail_memory(error);
        return NULL;
    }
    *index =
        (scan){flaw, request->problem, request->allocator, skew_of(flaw, request, fresh), 0, extra};
    fresh[flaw == overruns ? 10 : 9] = 0;
    hb_release(request->allocator, fresh);
    if (flaw == releases_twice) {
        hb_release(request->allocator, fresh);
    }
    if (flaw == writes_to_items) {
        *(volatile char *)request->problem->items.data = 0;
    }
    return index;
}

static void destroy_scan(void *handle)
{
    scan *index = handle;
    if (index->flaw == uses_malloc) {
        free(index->extra);
    } else if (index->flaw != leaks) {
        hb_release(index->allocator, index->extra);
    }
    hb_release(index->allocator, index);
}

static void *open_cursor(const void *index, const hb_value *values, hb_allocator *allocator,
                         hb_error *error)
{
    (void)values;
    scan_cursor *cursor = hb_allocate(allocator, 1, sizeof *cursor);
    if (!cursor) {
        hb_fail_memory(error);
        return NULL;
    }
    cursor->index = (scan *)index;
    return cursor;
}

static void close_cursor(void *handle)
{
    hb_release(((scan_cursor *)handle)->index->allocator, handle);
}

/* Negative if the set is no neighbour. */
static double distance_of(const scan *index, hb_set a, hb_set b)
{
    uint64_t shared = 0;
    for (uint32_t i = 0, j = 0; i < a.size && j < b.size;) {
        const uint32_t x = a.elements[i];
        const uint32_t y = b.elements[j];
        shared += x == y;
        i += x <= y;
        j += y <= x;
    }
    const uint64_t united = a.size + b.size - shared;
    const hb_goal *goal = &index->problem->goal;
    const bool is_near =
        goal->kind == HB_GOAL_NEAREST ||
        shared * goal->threshold_denominator >=
            united * goal->threshold_numerator + (index->flaw == misses_the_border);
    return shared > 0 && is_near ? 1 - (double)shared / (double)united : -1;
}

static uint32_t rank_rows(scan_cursor *cursor, const hb_batch *batch, uint32_t query,
                          uint32_t *rows)
{
    const scan *index = cursor->index;
    const hb_items *items = &index->problem->items;
    uint32_t count = 0;
    for (uint32_t i = 0; i < items->count; i++) {
        const uint32_t row = index->flaw == breaks_ties_upwards ? items->count - 1 - i : i;
        const double distance =
            distance_of(index, hb_items_set(batch->queries, query), hb_items_set(items, row));
        if (distance >= 0 && (row != batch->own_rows[query] || index->flaw == own_row)) {
            uint32_t at = count++;
            for (; at > 0 && cursor->distances[at - 1] > distance; at--) {
                cursor->distances[at] = cursor->distances[at - 1];
                rows[at] = rows[at - 1];
            }
            cursor->distances[at] = distance;
            rows[at] = row;
        }
    }
    const uint32_t k = index->problem->goal.k;
    return k > 0 && count > k ? k + (index->flaw == too_many_rows) : count;
}

static bool search(void *handle, const hb_batch *batch, hb_error *error)
{
    (void)error;
    static uint32_t shared_rows[MAX_ROWS];
    scan_cursor *cursor = handle;
    const fault flaw = cursor->index->flaw;
    if (flaw == crashes) {
        abort();
    } else if (flaw == hangs) {
        pause();
    } else if (flaw == exits) {
        exit(0);
    } else if (flaw == writes_to_index) {
        cursor->index->searches++;
    }
    uint32_t *rows = flaw == static_scratch ? shared_rows : cursor->rows;
    for (uint32_t query = batch->first + (flaw == unanswered); query < batch->first + batch->count;
         query++) {
        const uint32_t count = rank_rows(cursor, batch, query, rows);
        if (count > 1 && (flaw == row_out_of_range || flaw == row_repeated)) {
            rows[1] = flaw == row_repeated ? rows[0] : cursor->index->problem->items.count;
        }
        const bool is_skewed =
            cursor->index->skew || (flaw == depends_on_batch && batch->count == 1);
        batch->answer(batch, query, (hb_answer){rows, count, is_skewed ? 0 : count});
    }
    return true;
}

static void report_pairs(fault flaw, hb_pairs *pairs, uint32_t row, uint32_t partner, bool is_near)
{
    const bool is_last = partner + 1 == row;
    if (is_near ? flaw == join_misses_a_pair && partner % 2
                : !(flaw == join_adds_a_pair && is_last)) {
        return;
    }
    if (flaw == join_repeats_a_pair) {
        pairs->add(pairs, 0, row, &partner, 1);
    }
    const bool swaps = flaw == join_reports_upwards;
    pairs->add(pairs, 0, swaps ? partner : row, swaps ? &row : &partner, 1);
}

static bool join_scan(fault flaw, const hb_build *request, hb_pairs *pairs, uint64_t *candidates,
                      hb_error *error)
{
    scan *index =
        build_scan(flaw == join_leaks_on_refusal ? leaks_on_refusal : flaw, request, error);
    if (!index) {
        return false;
    }
    const hb_items *items = &request->problem->items;
    *candidates = 0;
    for (uint32_t row = 0; row < items->count; row++) {
        for (uint32_t partner = 0; partner < row; partner++, ++*candidates) {
            report_pairs(
                flaw, pairs, row, partner,
                distance_of(index, hb_items_set(items, row), hb_items_set(items, partner)) >= 0);
        }
    }
    destroy_scan(index);
    return true;
}

static bool refuse(const hb_problem *problem, hb_value *values, char note[256], hb_error *error)
{
    (void)problem;
    (void)values;
    (void)note;
    return hb_fail_input(error, "not today");
}

/* The algorithms are naive, and a few small cases show every fault. */
static bool refuse_most(const hb_problem *problem, hb_value *values, char note[256],
                        hb_error *error)
{
    const hb_tolerance *tolerance = &problem->tolerance;
    const bool is_quick = problem->items.count > 0
                              ? problem->items.count < 200
                              : tolerance->region_bits == 5 && tolerance->is_complex;
    return is_quick || refuse(problem, values, note, error);
}

typedef struct {
    hb_long_complex value;
    bool is_removed;
} entry;

typedef struct {
    fault flaw;
    hb_precision precision;
    hb_allocator *allocator;
    entry *entries;
    uint32_t count, capacity;
} list;

static const list *newest_list;

static void *build_list(fault flaw, const hb_build *request, hb_error *error)
{
    list *store = hb_allocate(request->allocator, 1, sizeof *store);
    entry *entries = hb_allocate_zeroed(request->allocator, 1, sizeof *entries);
    if (!store || !entries) {
        hb_release(request->allocator, store);
        hb_release(request->allocator, entries);
        hb_fail_memory(error);
        return NULL;
    }
    *store = (list){flaw, request->problem->tolerance.precision, request->allocator, entries, 1, 1};
    newest_list = store;
    return store;
}

static void destroy_list(void *handle)
{
    list *store = handle;
    hb_release(store->allocator, store->entries);
    hb_release(store->allocator, store);
}

static bool append(list *store, hb_long_complex value, hb_error *error)
{
    if (store->count == store->capacity) {
        entry *entries = hb_reallocate(store->allocator, store->entries, store->count,
                                       2 * (size_t)store->count, sizeof *entries);
        if (!entries) {
            store->entries[store->count - 1].is_removed |= store->flaw == damaged_by_refusal;
            return hb_fail_memory(error);
        }
        store->entries = entries;
        store->capacity *= 2;
    }
    store->entries[store->count++] = (entry){value, false};
    return true;
}

static bool intern(void *handle, const hb_scalar *value, hb_scalar_id *id, hb_error *error)
{
    list *store = handle;
    const hb_long_complex x = store->precision == HB_PRECISION_DOUBLE
                                  ? (hb_long_complex){value->plain.re, value->plain.im}
                                  : value->extended;
    if (!(isfinite(x.re) && isfinite(x.im)) && store->flaw != accepts_nan) {
        return hb_fail_input(error, "not finite");
    }
    const list *searched = store->flaw == shares_state ? newest_list : store;
    for (*id = 0; *id < searched->count; ++*id) {
        const entry *kept = &searched->entries[*id];
        if (kept->value.re == x.re && (kept->value.im == x.im || store->flaw == merges_unequal) &&
            (!kept->is_removed || store->flaw == revives_ids)) {
            return true;
        }
    }
    *id = store->count + (store->flaw == skips_an_id);
    return append(store, x, error);
}

static bool remove_entry(void *handle, hb_scalar_id id, hb_error *error)
{
    (void)error;
    ((list *)handle)->entries[id].is_removed = true;
    return true;
}

static size_t intern_batch(void *handle, const void *values, size_t count, hb_scalar_id *ids,
                           hb_error *error)
{
    const list *store = handle;
    const size_t bytes =
        store->precision == HB_PRECISION_DOUBLE ? sizeof(hb_complex) : sizeof(hb_long_complex);
    for (size_t done = 0; done < count; done++) {
        const size_t at = store->flaw == batch_goes_backwards ? count - 1 - done : done;
        hb_scalar value;
        memcpy(&value, (const char *)values + at * bytes, bytes);
        if (!intern(handle, &value, &ids[at], error) && store->flaw != batch_skips_nan) {
            return done;
        }
    }
    return count;
}

static void reserve(void *handle, uint64_t scalars)
{
    list *store = handle;
    store->count = store->flaw == reserve_forgets && scalars > store->capacity ? 1 : store->count;
}

#define HAS_JOIN(flaw) ((flaw) == sound_search || (flaw) >= join_misses_a_pair)
#define HAS_BATCH(flaw) ((flaw) == sound_store || (flaw) >= batch_goes_backwards)
#define DEFINE(flaw, builder, ...)                                                                 \
    static void *build_##flaw(const hb_build *request, hb_error *error)                            \
    {                                                                                              \
        return builder(flaw, request, error);                                                      \
    }                                                                                              \
    static const hb_algorithm vtable_##flaw = {HB_ALGORITHM_VERSION, #flaw, "For tests",           \
                                               .build = build_##flaw, __VA_ARGS__};
#define DEFINE_SEARCH(flaw)                                                                        \
    static bool pair_##flaw(const hb_build *request, hb_pairs *pairs, uint64_t *candidates,        \
                            hb_error *error)                                                       \
    {                                                                                              \
        return join_scan(flaw, request, pairs, candidates, error);                                 \
    }                                                                                              \
    DEFINE(flaw, build_scan, .space = HB_SPACE_JACCARD,                                            \
           .join = HAS_JOIN(flaw) ? pair_##flaw : NULL,                                            \
           .guarantees = (flaw) == misses_the_border ? HB_NO_FALSE_NEGATIVES : HB_EXACT,           \
           .params = params, .param_count = (flaw) == fails_on_a_choice,                           \
           .resolve = (flaw) == refuses_all ? refuse : refuse_most, .destroy = destroy_scan,       \
           .open_cursor = open_cursor, .search = search, .close_cursor = close_cursor)
#define DEFINE_STORE(flaw)                                                                         \
    DEFINE(flaw, build_list, .space = HB_SPACE_SCALAR,                                             \
           .guarantees = (flaw) == misses_near_values ? HB_NO_FALSE_NEGATIVES : HB_EXACT,          \
           .resolve = refuse_most, .destroy = destroy_list, .intern = intern,                      \
           .remove = (flaw) == sound_store ? NULL : remove_entry,                                  \
           .intern_batch = HAS_BATCH(flaw) ? intern_batch : NULL,                                  \
           .reserve = HAS_BATCH(flaw) ? reserve : NULL)
#define ADDRESS(flaw) &vtable_##flaw,

SEARCH_FAULTS(DEFINE_SEARCH)
STORE_FAULTS(DEFINE_STORE)

const hb_algorithm *const hb_plugin_algorithms[] = {SEARCH_FAULTS(ADDRESS) STORE_FAULTS(ADDRESS)
                                                        NULL};
