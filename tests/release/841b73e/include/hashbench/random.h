/* Seeded random numbers (SplitMix64): the same on every machine. */
#ifndef HASHBENCH_RANDOM_H
#define HASHBENCH_RANDOM_H

#include <stdint.h>

/* 2^64 divided by the golden ratio. */
#define HB_GOLDEN UINT64_C(0x9e3779b97f4a7c15)

typedef struct {
    uint64_t state;
} hb_random;

/* A bijection in which every output bit depends on every input bit. */
static inline uint64_t hb_mix(uint64_t value)
{
    value = (value ^ (value >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ (value >> 27)) * UINT64_C(0x94d049bb133111eb);
    return value ^ (value >> 31);
}

/* One of a seed's independent streams. A stream per table or item, not per thread, keeps results
 * independent of the thread count. */
static inline hb_random hb_random_stream(uint64_t seed, uint64_t stream)
{
    return (hb_random){hb_mix(hb_mix(seed + HB_GOLDEN) + stream * HB_GOLDEN)};
}

static inline uint64_t hb_random_next(hb_random *random)
{
    random->state += HB_GOLDEN;
    return hb_mix(random->state);
}

/* Uniform in [0, bound), with a bias below bound / 2^64. */
static inline uint64_t hb_random_below(hb_random *random, uint64_t bound)
{
    __extension__ typedef unsigned __int128 wide;
    return (uint64_t)(((wide)hb_random_next(random) * bound) >> 64);
}

/* Uniform in [0, 1). */
static inline double hb_random_unit(hb_random *random)
{
    return (double)(hb_random_next(random) >> 11) * 0x1p-53;
}

/* Fills `order` with a random permutation of 0 .. count - 1. */
static inline void hb_random_permutation(hb_random *random, uint32_t *order, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++) {
        const uint32_t other = (uint32_t)hb_random_below(random, (uint64_t)i + 1);
        order[i] = other == i ? i : order[other];
        order[other] = i;
    }
}

#endif
