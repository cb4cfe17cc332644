/* SuperMinHash (Ertl, arXiv 1706.05698). Each element shuffles the places, and offers its j-th a
 * value between j and j + 1. No element wins far more than its share of places, so the estimate
 * varies less than classic MinHash's on sets smaller than the signature.
 *
 * Steps beyond a depth that reaches every place cannot change the result. The depth is guessed from
 * the set's size, and doubled if the guess was short. */
#include "algorithms/jaccard/sketch/sketch.h"
#include "hashbench/random.h"

void hb_superminhash_prepare(hb_sketcher *sketcher, uint32_t *spare)
{
    sketcher->super.order = spare;
    sketcher->super.swaps = spare + hb_sketcher_cells(sketcher);
    for (uint32_t place = 0; place < sketcher->family.hashes; place++) {
        sketcher->super.order[place] = place;
    }
}

static unsigned bit_length(uint32_t value)
{
    return 32 - (unsigned)__builtin_clz(value);
}

/* The first `depth` steps of each element's Fisher-Yates shuffle. */
HB_INLINE void shuffle(const hb_sketcher *sketcher, hb_set set, uint32_t depth, bool with_second)
{
    const uint32_t hashes = sketcher->family.hashes;
    const unsigned step_bits = bit_length(hashes);
    uint32_t *restrict order = sketcher->super.order;
    uint32_t *restrict swaps = sketcher->super.swaps;
    for (uint32_t i = 0; i < set.size; i++) {
        hb_random random = {sketcher->key ^ ((uint64_t)set.elements[i] << 32 | set.elements[i])};
        for (uint32_t step = 0; step < depth; step++) {
            const uint64_t bits = hb_random_next(&random);
            const uint32_t other = step + (uint32_t)((bits >> 32) * (hashes - step) >> 32);
            const uint32_t place = depth == 1 ? other : order[other];
            const uint32_t value = (uint32_t)(((uint64_t)step << 32 | (uint32_t)bits) >> step_bits);
            if (depth > 1) {
                order[other] = order[step];
                swaps[step] = other;
            }
            if (with_second) {
                hb_keep_two_least(sketcher->least + place, sketcher->second + place, value);
            } else {
                hb_keep_least(sketcher->least + place, value);
            }
        }
        for (uint32_t step = 0; step < depth && depth > 1; step++) {
            order[swaps[step]] = swaps[step];
        }
    }
}

static bool is_full(const uint32_t *values, uint32_t count)
{
    bool full = true;
    for (uint32_t place = 0; place < count; place++) {
        full &= values[place] != HB_NO_HASH;
    }
    return full;
}

void hb_superminhash_sketch(hb_sketcher *sketcher, hb_set set, bool with_second)
{
    const uint32_t hashes = sketcher->family.hashes;
    const uint32_t steps_per_place = bit_length(hashes) * 7 / 10 + (with_second ? 4 : 2);
    for (uint32_t depth = hashes * steps_per_place / set.size + 1;; depth *= 2) {
        depth = depth < hashes ? depth : hashes;
        if (with_second) {
            hb_sketcher_reset(sketcher, sketcher->least);
            hb_sketcher_reset(sketcher, sketcher->second);
            shuffle(sketcher, set, depth, true);
        } else if (depth == 1) {
            shuffle(sketcher, set, 1, false);
        } else {
            shuffle(sketcher, set, depth, false);
        }
        if (depth == hashes || is_full(with_second ? sketcher->second : sketcher->least, hashes)) {
            return;
        }
    }
}
