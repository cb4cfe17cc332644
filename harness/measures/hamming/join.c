/* All pairs of codes within a radius, by the pigeonhole principle (Manku, Jain and Das Sarma 2007).
 *
 * If the bits are dealt to r + a blocks, two codes within r agree in at least a of them. For each
 * choice of a blocks, the codes are grouped by those bits, and all pairs of a group are measured. A
 * pair counts under the first a blocks in which it agrees. With a = 0 this is the plain scan. */
#include <omp.h>

#include "harness/measures/hamming/hamming.h"

enum { MOST_BLOCKS = 64, MOST_AGREEING = 4, MOST_SAMPLED_PAIRS = 20000 };
/* Grouping one code costs about as much as measuring this many pairs. */
#define PAIRS_PER_GROUPED_CODE 20.0

typedef struct {
    const hb_exact_join *request;
    const hb_items *codes;
    size_t words;
    uint32_t radius;
    uint32_t blocks, agreeing;
    uint64_t *masks; /* by block, and then that of the blocks now chosen */
    uint64_t chosen; /* a bit for each block */

    int shift;
    uint32_t *group_starts;
    uint32_t *group_of; /* by row */
    uint32_t *rows;     /* group by group */
    uint64_t *grouped;  /* their codes */
} block_join;

static void deal_bits(block_join *join, uint32_t agreeing)
{
    join->agreeing = agreeing;
    join->blocks = agreeing > 0 ? join->radius + agreeing : 0;
    memset(join->masks, 0, MOST_BLOCKS * join->words * sizeof *join->masks);
    /* In turn, because neighbouring bits of an image's hash tend to go together. */
    for (uint32_t bit = 0; join->blocks > 0 && bit < join->codes->bits; bit++) {
        join->masks[bit % join->blocks * join->words + bit / 64] |= UINT64_C(1) << bit % 64;
    }
}

static bool agree_in(const block_join *join, uint32_t block, const uint64_t *a, const uint64_t *b)
{
    uint64_t differing = 0;
    for (size_t word = 0; word < join->words; word++) {
        differing |= (a[word] ^ b[word]) & join->masks[block * join->words + word];
    }
    return differing == 0;
}

static double choices(uint32_t among, uint32_t picked)
{
    double count = 1;
    for (uint32_t i = 0; i < picked; i++) {
        count *= ((double)among - i) / (i + 1);
    }
    return count;
}

/* In measured pairs for each code. Real codes are far from uniform, so it takes a sample. */
static double estimate_cost(const block_join *join)
{
    const uint32_t count = join->codes->count;
    const uint32_t sampled = count < MOST_SAMPLED_PAIRS ? count : MOST_SAMPLED_PAIRS;
    hb_random random = hb_random_stream(0, 0);
    double meetings = 0;
    for (uint32_t i = 0; i < sampled; i++) {
        const uint64_t *a = hb_items_code(join->codes, (uint32_t)hb_random_below(&random, count));
        const uint64_t *b = hb_items_code(join->codes, (uint32_t)hb_random_below(&random, count));
        uint32_t agreeing = 0;
        for (uint32_t block = 0; a != b && block < join->blocks; block++) {
            agreeing += agree_in(join, block, a, b);
        }
        meetings += choices(agreeing, join->agreeing);
    }
    return choices(join->blocks, join->agreeing) * PAIRS_PER_GROUPED_CODE +
           meetings / sampled * count / 2;
}

static void choose_blocks(block_join *join)
{
    uint32_t best = 0;
    double least = join->codes->count / 2.0;
    for (uint32_t agreeing = 1; agreeing <= MOST_AGREEING && join->radius + agreeing < MOST_BLOCKS;
         agreeing++) {
        deal_bits(join, agreeing);
        const double cost = estimate_cost(join);
        best = cost < least ? agreeing : best;
        least = cost < least ? cost : least;
    }
    deal_bits(join, best);
}

static void group_codes(const block_join *join)
{
    const size_t words = join->words;
    uint64_t *mask = join->masks + MOST_BLOCKS * words;
    memset(mask, 0, words * sizeof *mask);
    for (uint32_t block = 0; block < join->blocks; block++) {
        for (size_t word = 0; join->chosen >> block & 1 && word < words; word++) {
            mask[word] |= join->masks[block * words + word];
        }
    }
    const size_t groups = (size_t)1 << (64 - join->shift);
    memset(join->group_starts, 0, groups * sizeof *join->group_starts);
    for (uint32_t row = 0; row < join->codes->count; row++) {
        uint64_t hash = 0;
        for (size_t word = 0; word < words; word++) {
            hash = hb_mix(hash + (hb_items_code(join->codes, row)[word] & mask[word]));
        }
        join->group_of[row] = (uint32_t)(hash >> join->shift);
        join->group_starts[join->group_of[row]]++;
    }
    for (size_t group = 1; group < groups; group++) {
        join->group_starts[group] += join->group_starts[group - 1];
    }
    for (uint32_t row = 0; row < join->codes->count; row++) {
        const uint32_t at = --join->group_starts[join->group_of[row]];
        join->rows[at] = row;
        memcpy(join->grouped + at * words, hb_items_code(join->codes, row), words * sizeof *mask);
    }
}

/* Also false for two codes whose hashes merely collide. */
static bool counts_here(const block_join *join, const uint64_t *a, const uint64_t *b)
{
    for (uint32_t block = 0; join->chosen >> block != 0; block++) {
        if (agree_in(join, block, a, b) != (join->chosen >> block & 1)) {
            return false;
        }
    }
    return true;
}

static inline __attribute__((always_inline)) void measure_earlier(const block_join *join,
                                                                  uint32_t at, size_t words)
{
    const uint64_t *own = join->grouped + at * words;
    const uint32_t radius = join->radius;
    for (const uint64_t *other =
             join->grouped + join->group_starts[join->group_of[join->rows[at]]] * words;
         other < own; other += words) {
        const uint32_t apart = hb_bits_apart(own, other, words);
        if (__builtin_expect(apart <= radius, false) && counts_here(join, own, other)) {
            const uint32_t row = join->rows[(size_t)(other - join->grouped) / words];
            join->request->found(join->request->context, omp_get_thread_num(), join->rows[at],
                                 (hb_neighbour){.distance = apart, .row = row});
        }
    }
}

/* Against the codes before it in its group. The usual widths get loops of a fixed length. */
HB_CLONED static void measure_code(const block_join *join, uint32_t at)
{
    if (join->words == 1) {
        measure_earlier(join, at, 1);
    } else if (join->words == 4) {
        measure_earlier(join, at, 4);
    } else {
        measure_earlier(join, at, join->words);
    }
}

/* The next greater number with as many one bits; for 0 there is none. */
static uint64_t next_choice(uint64_t chosen)
{
    const uint64_t carried = chosen + (chosen & -chosen);
    return chosen == 0 ? UINT64_MAX : carried | (chosen ^ carried) >> 2 >> __builtin_ctzll(chosen);
}

bool hb_hamming_join(const hb_exact_join *request)
{
    hb_allocator *allocator = request->allocator;
    const hb_items *codes = &request->problem->items;
    const size_t words = codes->row_bytes / sizeof(uint64_t);
    const int group_bits = 64 - __builtin_clzll(codes->count);
    block_join join = {
        .request = request,
        .codes = codes,
        .words = words,
        .radius = request->problem->goal.radius,
        .masks = hb_allocate(allocator, MOST_BLOCKS + 1, codes->row_bytes),
        .shift = 64 - group_bits,
        .group_starts = hb_allocate(allocator, (size_t)1 << group_bits, sizeof(uint32_t)),
        .group_of = hb_allocate(allocator, codes->count, sizeof(uint32_t)),
        .rows = hb_allocate(allocator, codes->count, sizeof(uint32_t)),
        .grouped = hb_allocate(allocator, codes->count, codes->row_bytes),
    };
    const bool has_room =
        join.masks && join.group_starts && join.group_of && join.rows && join.grouped;
    if (has_room) {
        choose_blocks(&join);
        for (join.chosen = (UINT64_C(1) << join.agreeing) - 1; join.chosen >> join.blocks == 0;
             join.chosen = next_choice(join.chosen)) {
            group_codes(&join);
#pragma omp parallel for schedule(dynamic, 256) num_threads(request->threads)
            for (uint32_t at = 0; at < codes->count; at++) {
                measure_code(&join, at);
            }
        }
    }
    hb_release(allocator, join.masks);
    hb_release(allocator, join.group_starts);
    hb_release(allocator, join.group_of);
    hb_release(allocator, join.rows);
    hb_release(allocator, join.grouped);
    return has_room;
}
