/* All pairs of sets at a Jaccard threshold, by prefix filtering (Bayardo, Ma and Srikant 2007).
 *
 * With the elements ordered rarest first, two sets that share o elements have the first of them
 * among the first size - o + 1 of each. So only such prefixes are indexed and looked up, and each
 * pair that meets there is measured. An element that is in one set alone uses up a place of the
 * prefix and meets nothing, which rules out most documents of a corpus at once. */
#include <omp.h>

#include "harness/measures/jaccard/jaccard.h"

/* A set that may have a partner. Each looks for those before it, in the order of their sizes. */
typedef struct {
    uint32_t row, size;
    uint32_t length; /* of its prefix, without the elements that no other set has */
    uint64_t start;  /* of that, in `prefixes` */
} member;

typedef struct {
    const hb_exact_join *request;
    const hb_items *sets;
    const hb_frequencies *frequencies;
    hb_allocator *allocator;
    uint64_t numerator, denominator; /* of the threshold */
    member *members;
    uint32_t count;
    uint32_t *prefixes;
    hb_postings postings; /* `left` counts the set's elements from this one on */
} prefix_join;

/* The least size of a partner, and so the least overlap with one. */
static uint32_t least_partner(const prefix_join *join, uint32_t size)
{
    return (uint32_t)((size * join->numerator + join->denominator - 1) / join->denominator);
}

static uint32_t overlap_needed(const prefix_join *join, uint32_t size, uint32_t other_size)
{
    const uint64_t scaled = ((uint64_t)size + other_size) * join->numerator;
    const uint64_t divisor = join->numerator + join->denominator;
    return (uint32_t)((scaled + divisor - 1) / divisor);
}

static int compare_members(const void *left, const void *right)
{
    const member *a = left;
    const member *b = right;
    return a->size != b->size ? (a->size > b->size) - (a->size < b->size)
                              : (a->row > b->row) - (a->row < b->row);
}

static bool list_members(prefix_join *join)
{
    join->members = hb_allocate(join->allocator, join->sets->count, sizeof *join->members);
    if (!join->members) {
        return false;
    }
    uint64_t total = 0;
    for (uint32_t row = 0; row < join->sets->count; row++) {
        const uint32_t size = hb_items_set(join->sets, row).size;
        const uint32_t common = join->frequencies->common[row];
        const uint32_t needed = least_partner(join, size);
        if (common >= needed) {
            join->members[join->count++] = (member){row, size, common - needed + 1, total};
            total += common - needed + 1;
        }
    }
    qsort(join->members, join->count, sizeof *join->members, compare_members);
    join->prefixes = hb_allocate(join->allocator, total, sizeof *join->prefixes);
    return join->prefixes != NULL;
}

/* Puts `key` at the top of a heap whose greatest key is first, and lets it sink. */
static void sink(uint64_t *heap, size_t count, uint64_t key)
{
    size_t at = 0;
    for (size_t child = 1; child < count; child = 2 * at + 1) {
        child += child + 1 < count && heap[child + 1] > heap[child];
        if (heap[child] <= key) {
            break;
        }
        heap[at] = heap[child];
        at = child;
    }
    heap[at] = key;
}

static void write_prefix(const prefix_join *join, const member *own, uint64_t *heap)
{
    const hb_set set = hb_items_set(join->sets, own->row);
    memset(heap, 0xff, own->length * sizeof *heap);
    for (uint32_t i = 0; i < set.size; i++) {
        const uint64_t frequency = hb_frequency(join->frequencies, set.elements[i]);
        const uint64_t key = frequency << 32 | set.elements[i];
        if (frequency > 1 && key < heap[0]) {
            sink(heap, own->length, key);
        }
    }
    for (uint32_t left = own->length; left-- > 0;) {
        join->prefixes[own->start + left] = (uint32_t)heap[0];
        sink(heap, left, heap[left]);
    }
}

static bool write_prefixes(const prefix_join *join)
{
    const size_t longest = join->members[join->count - 1].size;
    const int threads = join->request->threads;
    uint64_t *heaps = hb_allocate(join->allocator, longest * (size_t)threads, sizeof *heaps);
    if (!heaps) {
        return false;
    }
#pragma omp parallel for schedule(dynamic, 256) num_threads(threads)
    for (uint32_t i = 0; i < join->count; i++) {
        write_prefix(join, &join->members[i], heaps + longest * (size_t)omp_get_thread_num());
    }
    hb_release(join->allocator, heaps);
    return true;
}

/* Only sets that are no smaller look a member up, and they need more of it, so less is indexed. */
static uint32_t indexed_length(const prefix_join *join, const member *own)
{
    const uint32_t common = join->frequencies->common[own->row];
    const uint32_t needed = overlap_needed(join, own->size, own->size);
    return common >= needed ? common - needed + 1 : 0;
}

static bool index_prefixes(prefix_join *join)
{
    size_t total = 0;
    for (uint32_t i = 0; i < join->count; i++) {
        total += indexed_length(join, &join->members[i]);
    }
    hb_posting *entries = hb_allocate(join->allocator, total, sizeof *entries);
    if (!entries) {
        return false;
    }
    hb_posting *next = entries;
    for (uint32_t i = 0; i < join->count; i++) {
        const member *own = &join->members[i];
        const uint32_t length = indexed_length(join, own);
        for (uint32_t at = 0; at < length; at++) {
            *next++ = (hb_posting){join->prefixes[own->start + at], i,
                                   join->frequencies->common[own->row] - at};
        }
    }
    const bool done = hb_postings_build(&join->postings, entries, total, join->allocator);
    hb_release(join->allocator, entries);
    return done;
}

typedef struct {
    hb_gauge gauge;
    uint32_t *met_by; /* by member: the last one that looked it up */
    int thread;
} prober;

/* `left` bounds what the two can share, as they share nothing before this element. */
static void measure(const prefix_join *join, prober *self, const member *own, const member *other,
                    uint32_t left)
{
    const uint64_t united_at_least = (uint64_t)own->size + other->size - left;
    if (left * join->denominator < united_at_least * join->numerator) {
        return;
    }
    const uint32_t needed = overlap_needed(join, own->size, other->size);
    const uint32_t shared = hb_gauge_shared(&self->gauge, own->row, other->row, needed);
    if (shared >= needed) {
        join->request->found(join->request->context, self->thread, own->row,
                             hb_jaccard_neighbour(other->row, own->size, other->size, shared));
    }
}

/* The first entry of a list whose set has at least `size` elements. */
static const hb_posting *first_of_size(const prefix_join *join, const hb_posting *first,
                                       const hb_posting *end, uint32_t size)
{
    while (first < end) {
        const hb_posting *middle = first + (end - first) / 2;
        if (join->members[middle->set].size < size) {
            first = middle + 1;
        } else {
            end = middle;
        }
    }
    return first;
}

static void probe(const prefix_join *join, prober *self, uint32_t index)
{
    const member *own = &join->members[index];
    const hb_postings *postings = &join->postings;
    const uint32_t least_size = least_partner(join, own->size);
    for (uint32_t at = 0; at < own->length; at++) {
        const uint32_t element = join->prefixes[own->start + at];
        const uint32_t left = join->frequencies->common[own->row] - at;
        const uint64_t *bounds = &postings->starts[hb_postings_list(postings, element)];
        const hb_posting *end = postings->entries + bounds[1];
        for (const hb_posting *entry =
                 first_of_size(join, postings->entries + bounds[0], end, least_size);
             entry < end && entry->set < index; entry++) {
            if (entry->element == element && self->met_by[entry->set] != index) {
                self->met_by[entry->set] = index;
                measure(join, self, own, &join->members[entry->set],
                        left < entry->left ? left : entry->left);
            }
        }
    }
}

static bool probe_all(const prefix_join *join)
{
    bool done = true;
#pragma omp parallel num_threads(join->request->threads) reduction(&& : done)
    {
        prober self = {.met_by = calloc(join->count, sizeof *self.met_by),
                       .thread = omp_get_thread_num()};
        done = hb_gauge_open(&self.gauge, join->sets, join->sets) && self.met_by;
#pragma omp for schedule(dynamic, 64)
        for (uint32_t index = 1; index < join->count; index++) {
            if (done) {
                probe(join, &self, index);
            }
        }
        hb_gauge_close(&self.gauge);
        free(self.met_by);
    }
    return done;
}

bool hb_jaccard_join(const hb_exact_join *request, const hb_frequencies *frequencies)
{
    prefix_join join = {.request = request,
                        .sets = &request->problem->items,
                        .frequencies = frequencies,
                        .allocator = request->allocator,
                        .numerator = request->problem->goal.threshold_numerator,
                        .denominator = request->problem->goal.threshold_denominator};
    const bool done =
        list_members(&join) &&
        (join.count < 2 || (write_prefixes(&join) && index_prefixes(&join) && probe_all(&join)));
    hb_postings_free(&join.postings, join.allocator);
    hb_release(join.allocator, join.prefixes);
    hb_release(join.allocator, join.members);
    return done;
}
