/* How many pairs lie beyond the threshold or radius, and how far. They are too many to visit, so a
 * sample of the items meets all that follow them. */
#include <math.h>
#include <omp.h>

#include "harness/tasks/dedup/exact/exact.h"
#include "harness/tasks/dedup/exact/gauge.h"
#include "harness/tasks/dedup/exact/postings.h"

/* The work allowed, in shared elements or pairs of codes: this much, or what the data's size is
 * worth if that is more. */
#define LEAST_MEETINGS 2e6
#define MEETINGS_PER_ENTRY 0.1
#define MEETINGS_PER_CODE 50.0
/* The sample's index stays in the cache. */
#define MOST_SAMPLED_ENTRIES 1.5e5

enum { FILTER_BITS = 1 << 21 };

static bool is_sampled(uint32_t row, double share)
{
    hb_random random = hb_random_stream(0, row);
    return hb_random_unit(&random) < share;
}

HB_COUNTS_BITS static void meet_later_codes(const hb_pair_tally *tally, uint32_t row)
{
    const hb_items *codes = &tally->originals->items;
    for (uint32_t later = row + 1; later < codes->count; later++) {
        const hb_distance distance = {hb_bits_apart(hb_items_code(codes, row),
                                                    hb_items_code(codes, later),
                                                    codes->row_bytes / sizeof(uint64_t)),
                                      1};
        if (!hb_tally_is_near(tally, distance)) {
            hb_tally_count(tally, omp_get_thread_num(), row, later, distance);
        }
    }
}

bool hb_survey_codes(const hb_pair_tally *tally, double *share)
{
    const uint32_t count = tally->originals->items.count;
    *share = fmin(fmax(LEAST_MEETINGS, MEETINGS_PER_CODE * count) / (0.5 * count * count), 1);
#pragma omp parallel for schedule(dynamic, 64) num_threads(tally->threads)
    for (uint32_t row = 0; row < count; row++) {
        if (is_sampled(row, *share)) {
            meet_later_codes(tally, row);
        }
    }
    return true;
}

typedef struct {
    const hb_pair_tally *tally;
    const hb_items *sets;
    const hb_frequencies *frequencies;
    hb_postings postings; /* of the sample, by row */
    uint64_t *filter;     /* a bit for the low part of each element in them */
} set_survey;

static bool index_sample(set_survey *survey, double share, hb_allocator *allocator)
{
    size_t total = 0;
    for (uint32_t row = 0; row < survey->sets->count; row++) {
        total += is_sampled(row, share) ? survey->frequencies->common[row] : 0;
    }
    hb_posting *entries = hb_allocate(allocator, total, sizeof *entries);
    if (!entries) {
        return false;
    }
    hb_posting *next = entries;
    for (uint32_t row = 0; row < survey->sets->count; row++) {
        const hb_set set = is_sampled(row, share) ? hb_items_set(survey->sets, row) : (hb_set){0};
        for (uint32_t i = 0; i < set.size; i++) {
            const uint32_t element = set.elements[i];
            if (survey->frequencies->counts[element] > 1) {
                *next++ = (hb_posting){.element = element, .set = row};
                survey->filter[element % FILTER_BITS / 64] |= UINT64_C(1) << element % 64;
            }
        }
    }
    const bool done = hb_postings_build(&survey->postings, entries, total, allocator);
    hb_release(allocator, entries);
    return done;
}

/* `shared` is by row, and all zero before and after. `met` has room for every row. */
static void meet_earlier_sets(const set_survey *survey, uint32_t row, uint32_t *shared,
                              uint32_t *met)
{
    const hb_postings *postings = &survey->postings;
    const hb_set set = hb_items_set(survey->sets, row);
    uint32_t met_count = 0;
    for (uint32_t i = 0; i < set.size; i++) {
        const uint32_t element = set.elements[i];
        if (!(survey->filter[element % FILTER_BITS / 64] >> element % 64 & 1)) {
            continue;
        }
        const uint64_t *bounds = &postings->starts[hb_postings_list(postings, element)];
        for (const hb_posting *entry = postings->entries + bounds[0];
             entry < postings->entries + bounds[1] && entry->set < row; entry++) {
            met[met_count] = entry->set;
            met_count += entry->element == element && shared[entry->set]++ == 0;
        }
    }
    for (uint32_t i = 0; i < met_count; i++) {
        const hb_distance distance =
            hb_distance_of_sets(set.size, hb_items_set(survey->sets, met[i]).size, shared[met[i]]);
        shared[met[i]] = 0;
        if (!hb_tally_is_near(survey->tally, distance)) {
            hb_tally_count(survey->tally, omp_get_thread_num(), row, met[i], distance);
        }
    }
}

static bool meet_sample(const set_survey *survey)
{
    const uint32_t count = survey->sets->count;
    bool done = true;
#pragma omp parallel num_threads(survey->tally->threads) reduction(&& : done)
    {
        uint32_t *room = calloc(count, 2 * sizeof *room);
        done = room != NULL;
#pragma omp for schedule(dynamic, 256)
        for (uint32_t row = 0; row < count; row++) {
            if (room && survey->frequencies->common[row] > 0) {
                meet_earlier_sets(survey, row, room, room + count);
            }
        }
        free(room);
    }
    return done;
}

bool hb_survey_sets(const hb_pair_tally *tally, const hb_frequencies *frequencies,
                    hb_allocator *allocator, double *share)
{
    const hb_items *sets = &tally->originals->items;
    double common = 1;
    for (uint32_t row = 0; row < sets->count; row++) {
        common += frequencies->common[row];
    }
    const double allowed =
        fmax(LEAST_MEETINGS, MEETINGS_PER_ENTRY * (double)sets->offsets[sets->count]);
    *share = fmin(fmin(allowed / (frequencies->meetings + 1), MOST_SAMPLED_ENTRIES / common), 1);
    set_survey survey = {tally, sets, frequencies,
                         .filter = hb_allocate_zeroed(allocator, FILTER_BITS / 8, 1)};
    const bool done =
        survey.filter && index_sample(&survey, *share, allocator) && meet_sample(&survey);
    hb_postings_free(&survey.postings, allocator);
    hb_release(allocator, survey.filter);
    return done;
}
