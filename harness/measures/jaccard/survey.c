/* The survey of sets: a sample of them is indexed, and every set looks up those before it. */
#include <math.h>
#include <omp.h>

#include "harness/measures/jaccard/jaccard.h"

/* The work allowed, in shared elements, if that is more than HB_LEAST_MEETINGS. */
#define MEETINGS_PER_ENTRY 0.1
/* The sample's index stays in the cache. */
#define MOST_SAMPLED_ENTRIES 1.5e5

enum { FILTER_BITS = 1 << 21 };

typedef struct {
    const hb_exact_join *join;
    const hb_items *sets;
    const hb_frequencies *frequencies;
    hb_postings postings; /* of the sample, by row */
    uint64_t *filter;     /* a bit for the low part of each element in them */
} set_survey;

static bool index_sample(set_survey *survey, double share, hb_allocator *allocator)
{
    size_t total = 0;
    for (uint32_t row = 0; row < survey->sets->count; row++) {
        total += hb_is_surveyed(row, share) ? survey->frequencies->common[row] : 0;
    }
    hb_posting *entries = hb_allocate(allocator, total, sizeof *entries);
    if (!entries) {
        return false;
    }
    hb_posting *next = entries;
    for (uint32_t row = 0; row < survey->sets->count; row++) {
        const hb_set set =
            hb_is_surveyed(row, share) ? hb_items_set(survey->sets, row) : (hb_set){0};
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
                              hb_neighbour *met)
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
            met[met_count].row = entry->set;
            met_count += entry->element == element && shared[entry->set]++ == 0;
        }
    }
    for (uint32_t i = 0; i < met_count; i++) {
        const uint32_t other = met[i].row;
        met[i] = hb_jaccard_neighbour(other, set.size, hb_items_set(survey->sets, other).size,
                                      shared[other]);
        shared[other] = 0;
    }
    survey->join->surveyed(survey->join->context, omp_get_thread_num(), row, met, met_count);
}

static bool meet_sample(const set_survey *survey)
{
    const uint32_t count = survey->sets->count;
    bool done = true;
#pragma omp parallel num_threads(survey->join->threads) reduction(&& : done)
    {
        uint32_t *shared = calloc(count, sizeof *shared);
        hb_neighbour *met = calloc(count, sizeof *met);
        done = shared && met;
#pragma omp for schedule(dynamic, 256)
        for (uint32_t row = 0; row < count; row++) {
            if (done && survey->frequencies->common[row] > 0) {
                meet_earlier_sets(survey, row, shared, met);
            }
        }
        free(shared);
        free(met);
    }
    return done;
}

bool hb_jaccard_survey(const hb_exact_join *join, const hb_frequencies *frequencies, double *share)
{
    hb_allocator *allocator = join->allocator;
    const hb_items *sets = &join->problem->items;
    double common = 1;
    for (uint32_t row = 0; row < sets->count; row++) {
        common += frequencies->common[row];
    }
    const double allowed =
        fmax(HB_LEAST_MEETINGS, MEETINGS_PER_ENTRY * (double)sets->offsets[sets->count]);
    *share = fmin(fmin(allowed / (frequencies->meetings + 1), MOST_SAMPLED_ENTRIES / common), 1);
    set_survey survey = {join, sets, frequencies,
                         .filter = hb_allocate_zeroed(allocator, FILTER_BITS / 8, 1)};
    const bool done =
        survey.filter && index_sample(&survey, *share, allocator) && meet_sample(&survey);
    hb_postings_free(&survey.postings, allocator);
    hb_release(allocator, survey.filter);
    return done;
}
