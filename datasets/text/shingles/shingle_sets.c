/* A shingle's number is the count of first occurrences before its own. So a document's set is some
 * numbers from earlier documents, which need sorting, and then one unbroken run of new ones. */
#include "datasets/text/shingles/shingle_sets.h"

#include "datasets/text/shingles/repeats.h"
#include "datasets/text/threads.h"

#define DIGIT_BITS 11
#define LOOK_AHEAD 12

/* Where a batch's sets go, within its side. */
typedef struct {
    uint64_t first_row, first_element, elements;
} destination;

typedef struct {
    hb_repeats repeats;
    destination *destinations;
    hb_slabs sorted_memory; /* takes the repeats that are left once they are sorted */
    int number_bits;
    hb_dataset *dataset;
} numbering;

static uint64_t count_firsts(const hb_repeats *all)
{
    uint64_t count = 0;
    for (size_t index = 0; index < all->count; index++) {
        const hb_batch_repeats *own = &all->of_batch[index];
        for (size_t i = 0, end = hb_marks_count(own->batch); i < end; i++) {
            own->firsts[i].before = count;
            count += (uint64_t)__builtin_popcountll(own->firsts[i].bits);
        }
    }
    return count;
}

static inline const hb_first_marks *marks_at(const hb_repeats *all, uint64_t position)
{
    const hb_batch_repeats *own = all->of_page[position >> HB_PAGE_BITS];
    return &own->firsts[(position - own->base) / 64];
}

static inline uint32_t firsts_before(const hb_first_marks *marks, uint64_t position)
{
    const uint64_t earlier = marks->bits & ((UINT64_C(1) << position % 64) - 1);
    return (uint32_t)marks->before + (uint32_t)__builtin_popcountll(earlier);
}

/* Where the document's run of new numbers starts, and the previous one's ends. */
static uint32_t first_new_number(const hb_batch_repeats *own, uint32_t document)
{
    const uint32_t start = ((const uint32_t *)own->batch->starts.data)[document];
    return firsts_before(&own->firsts[start / 64], start);
}

static int bits_for(uint64_t count)
{
    return count > 1 ? 64 - __builtin_clzll(count - 1) : 0;
}

/* Returns whichever of the two arrays holds the result. */
static const uint64_t *radix_sort(uint64_t *keys, uint64_t *spare, size_t count, int bits)
{
    const uint64_t mask = (1 << DIGIT_BITS) - 1;
    for (int shift = 0; shift < bits && count > 1; shift += DIGIT_BITS) {
        uint32_t next[(1 << DIGIT_BITS) + 1] = {0};
        for (size_t i = 0; i < count; i++) {
            next[(keys[i] >> shift & mask) + 1]++;
        }
        for (size_t digit = 1; digit <= mask; digit++) {
            next[digit] += next[digit - 1];
        }
        for (size_t i = 0; i < count; i++) {
            spare[next[keys[i] >> shift & mask]++] = keys[i];
        }
        uint64_t *sorted = spare;
        spare = keys;
        keys = sorted;
    }
    return keys;
}

/* Turns each repeat into its document above its number, and drops those of a shingle that is new in
 * the same document. `document_at` has room for an entry for each 64 bytes of text. */
static size_t number_repeats(const numbering *state, const hb_batch_repeats *own,
                             uint32_t *document_at)
{
    const uint32_t *starts = (const uint32_t *)own->batch->starts.data;
    for (uint32_t document = 0, block = 0; document < own->batch->count; document++) {
        while (64 * block < starts[document + 1]) {
            document_at[block++] = document;
        }
    }
    uint64_t *repeats = own->repeats;
    const size_t count = own->repeat_count;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        if (i + LOOK_AHEAD < count) {
            __builtin_prefetch(marks_at(&state->repeats, hb_repeat_first(repeats[i + LOOK_AHEAD])));
        }
        const uint32_t offset = hb_repeat_offset(repeats[i]);
        const uint64_t first = hb_repeat_first(repeats[i]);
        uint64_t document = document_at[offset / 64];
        while (starts[document + 1] <= offset) {
            document++;
        }
        repeats[kept] =
            document << state->number_bits | firsts_before(marks_at(&state->repeats, first), first);
        kept += first < own->base + starts[document];
    }
    return kept;
}

static bool sort_repeats(void *context, size_t index)
{
    numbering *state = context;
    hb_batch_repeats *own = &state->repeats.of_batch[index];
    const uint32_t documents = own->batch->count;
    uint64_t *room = malloc((own->repeat_count + hb_marks_count(own->batch)) * sizeof *room);
    if (!room) {
        return false;
    }
    const size_t count = number_repeats(state, own, (uint32_t *)(room + own->repeat_count));
    const uint64_t *sorted =
        radix_sort(own->repeats, room, count, state->number_bits + bits_for(documents));
    size_t kept = 0;
    for (uint64_t i = 0, last = UINT64_MAX; i < count; i++) {
        const uint64_t key = own->repeats[kept] = sorted[i];
        kept += key != last;
        last = key;
    }
    free(room);
    const uint64_t *distinct = own->repeats;
    own->repeats = hb_slabs_take(&state->sorted_memory, kept * sizeof *distinct);
    if (!own->repeats) {
        return false;
    }
    memcpy(own->repeats, distinct, kept * sizeof *distinct);
    own->repeat_count = kept;
    state->destinations[index].elements =
        kept + first_new_number(own, documents) - first_new_number(own, 0);
    return true;
}

static bool make_room(const numbering *state, hb_side side)
{
    uint64_t rows = 0;
    uint64_t elements = 0;
    for (size_t index = 0; index < state->repeats.count; index++) {
        const hb_text_batch *batch = state->repeats.of_batch[index].batch;
        if (batch->side == side) {
            state->destinations[index].first_row = rows;
            state->destinations[index].first_element = elements;
            rows += batch->count;
            elements += state->destinations[index].elements;
        }
    }
    const hb_side_parts parts = hb_parts_of(state->dataset, side);
    *parts.count = (uint32_t)rows;
    if (rows > 0) {
        hb_buffer_append(parts.offsets, &(uint64_t){0}, sizeof(uint64_t));
        hb_buffer_extend(parts.offsets, rows * sizeof(uint64_t));
        hb_buffer_extend(parts.rows, elements * sizeof(uint32_t));
        hb_ask_for_huge_pages(parts.rows->data, parts.rows->size);
    }
    return !parts.offsets->failed && !parts.rows->failed;
}

static bool write_sets(void *context, size_t index)
{
    const numbering *state = context;
    const hb_batch_repeats *own = &state->repeats.of_batch[index];
    const destination *place = &state->destinations[index];
    const hb_side_parts parts = hb_parts_of(state->dataset, own->batch->side);
    uint32_t *elements = (uint32_t *)parts.rows->data;
    uint64_t *offsets = (uint64_t *)parts.offsets->data;
    const uint64_t *repeat = own->repeats;
    const uint64_t *end = repeat + own->repeat_count;
    const int bits = state->number_bits;
    uint64_t at = place->first_element;
    uint32_t number = first_new_number(own, 0);
    for (uint32_t document = 0; document < own->batch->count; document++) {
        for (; repeat < end && *repeat >> bits == document; repeat++) {
            elements[at++] = (uint32_t)(*repeat - ((uint64_t)document << bits));
        }
        for (const uint32_t last = first_new_number(own, document + 1); number < last; number++) {
            elements[at++] = number;
        }
        offsets[place->first_row + document + 1] = at;
    }
    return true;
}

static bool store_sets(numbering *state, size_t threads, hb_error *error)
{
    const size_t count = state->repeats.count;
    const uint64_t universe = count_firsts(&state->repeats);
    if (universe > HB_MAX_ROWS) {
        return hb_fail_input(error, "more distinct shingles than the limit of %d", HB_MAX_ROWS);
    }
    state->dataset->shape.kind = HB_DATA_SETS;
    state->dataset->shape.universe = (uint32_t)universe;
    state->number_bits = bits_for(universe);
    state->destinations = calloc(count + 1, sizeof *state->destinations);
    if (!state->destinations || !hb_run_jobs(threads, count, sort_repeats, state)) {
        return hb_fail_memory(error);
    }
    hb_slabs_free(&state->repeats.repeat_memory);
    return (make_room(state, HB_SIDE_ITEMS) && make_room(state, HB_SIDE_QUERIES) &&
            hb_run_jobs(threads, count, write_sets, state)) ||
           hb_fail_memory(error);
}

bool hb_store_shingle_sets(hb_batches batches, hb_shingling shingling, size_t threads,
                           hb_dataset *dataset, hb_error *error)
{
    numbering state = {.sorted_memory = HB_NO_SLABS, .dataset = dataset};
    bool done = hb_repeats_find(&state.repeats, batches, shingling, threads, error);
    hb_slabs_free(batches.texts);
    done = done && store_sets(&state, threads, error);
    hb_repeats_free(&state.repeats);
    hb_slabs_free(&state.sorted_memory);
    free(state.destinations);
    return done;
}
