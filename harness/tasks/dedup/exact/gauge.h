/* Exact distances from one item to many others. Like all of this folder, it shares no code with
 * any algorithm, so that a fault in one cannot vouch for itself. */
#ifndef HB_HARNESS_TASKS_DEDUP_EXACT_GAUGE_H
#define HB_HARNESS_TASKS_DEDUP_EXACT_GAUGE_H

#include "harness/tasks/search/scoring/neighbour.h"
#include "hashbench/allocator.h"

/* The loader picks a clone by the CPU, so HASHBENCH_SIMD has no say in the truth. */
#ifdef __x86_64__
#define HB_COUNTS_BITS __attribute__((target_clones("popcnt", "default")))
#else
#define HB_COUNTS_BITS
#endif

/* One thread's own. */
typedef struct {
    const hb_items *items;
    uint32_t row;      /* that it is aimed at, or HB_NO_ITEM */
    uint64_t *members; /* sets: a bit for each element, set for those of `row` */
} hb_gauge;

/* False if memory runs out. Close it either way. */
bool hb_gauge_open(hb_gauge *gauge, const hb_items *items);
void hb_gauge_aim(hb_gauge *gauge, uint32_t row);
hb_distance hb_gauge_distance(const hb_gauge *gauge, uint32_t other);
/* For sets: how many elements `other` shares, or any smaller number once that is under `needed`. */
uint32_t hb_gauge_shared(const hb_gauge *gauge, hb_set other, uint32_t needed);
void hb_gauge_close(hb_gauge *gauge);

static inline hb_distance hb_distance_of_sets(uint32_t size, uint32_t other_size, uint32_t shared)
{
    const uint32_t united = size - shared + other_size;
    return (hb_distance){united - shared, united};
}

static inline __attribute__((always_inline)) uint32_t hb_bits_apart(const uint64_t *a,
                                                                    const uint64_t *b, size_t words)
{
    uint32_t apart = 0;
    for (size_t word = 0; word < words; word++) {
        apart += (uint32_t)__builtin_popcountll(a[word] ^ b[word]);
    }
    return apart;
}

#endif
