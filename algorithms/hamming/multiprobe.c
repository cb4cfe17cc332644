/* Multi-probe LSH (Lv, Josephson, Wang, Charikar and Li, 2007) for bit sampling. Each table samples
 * `key_bits` random positions, whose bits are its key. A query reads its own bucket, then those
 * whose keys differ in one bit, then in two, and so on, so it needs fewer tables than classical.c.
 *
 * The positions are not chosen from the data: those in which neighbours seldom differ are also the
 * ones that repeat each other, and tables that favour them miss the same neighbours. */
#include <math.h>

#include "algorithms/support/hamming/keyed_methods.h"
#include "hashbench/random.h"

enum { TABLES, KEY_BITS, PROBES };
enum { MOST_KEY_BITS = 32, FLIPS_AT_ONCE = 64 };

static const hb_param multiprobe_params[] = {
    [TABLES] = {.name = "tables",
                .fallback = 32,
                .minimum = 1,
                .maximum = 1 << 16,
                .help = "Hash tables, each keyed by the bits at some positions of a code"},
    [KEY_BITS] = {.name = "key_bits",
                  .minimum = 1,
                  .maximum = MOST_KEY_BITS,
                  .when_unset = "log2(items), so that a bucket has about one item",
                  .help = "Positions that a table samples; more of them admit fewer candidates"},
    [PROBES] = {.name = "probes",
                .maximum = 1 << 20,
                .when_unset = "key_bits: all the keys that differ in one bit",
                .query_time = true,
                .help = "Further buckets that a query reads in each table, nearest key first"},
};

typedef struct {
    hb_keyed_index keyed;
    uint32_t key_bits;
    uint32_t *positions; /* by table, from the key's lowest bit up */
} multiprobe_index;

static void hash(const hb_keyed_index *keyed, const hb_items *items, uint32_t row, uint32_t *keys,
                 uint32_t *scratch)
{
    (void)scratch;
    const multiprobe_index *index = (const multiprobe_index *)keyed;
    const uint64_t *code = hb_items_code(items, row);
    const size_t key_bits = index->key_bits, tables = keyed->buckets.shape.tables;
    const uint32_t *positions = index->positions;
    for (size_t table = 0; table < tables; table++, positions += key_bits) {
        uint64_t key = 0;
#pragma GCC unroll 4
        for (size_t bit = key_bits; bit-- > 0;) {
            key = 2 * key + (code[positions[bit] / 64] >> positions[bit] % 64 & 1);
        }
        keys[table] = (uint32_t)key;
    }
}

/* The next larger number with as many set bits, or else the least with one more. */
static uint64_t next_flips(uint64_t flips, uint32_t key_bits)
{
    if (flips == 0) {
        return 1;
    }
    const uint64_t carried = flips + (flips & -flips);
    const uint64_t next = carried | (carried ^ flips) >> 2 >> __builtin_ctzll(flips);
    return next >> key_bits ? (UINT64_C(2) << __builtin_popcountll(flips)) - 1 : next;
}

static void probe(const hb_keyed_index *keyed, hb_probing *search, uint32_t from, uint32_t to)
{
    (void)from, (void)to;
    const uint32_t key_bits = ((const multiprobe_index *)keyed)->key_bits;
    uint64_t next = 0;
    for (uint32_t left = hb_least(search->probes + 1, UINT64_C(1) << key_bits); left > 0;) {
        const uint32_t count = hb_least(left, FLIPS_AT_ONCE);
        uint32_t flips[FLIPS_AT_ONCE], keys[FLIPS_AT_ONCE];
        for (size_t i = 0; i < count; i++, next = next_flips(next, key_bits)) {
            flips[i] = (uint32_t)next;
        }
        for (uint32_t table = 0; table < keyed->buckets.shape.tables; table++) {
            for (size_t i = 0; i < count; i++) {
                keys[i] = search->keys[table] ^ flips[i];
            }
            hb_probe_around(search, table, 0, keys, count);
        }
        left -= count;
    }
}

static uint32_t key_limit(const hb_items *items, const hb_value *params)
{
    return hb_keyed_index_key_limit(items, exp2((double)params[KEY_BITS].integer));
}

static void draw_positions(hb_random random, uint32_t bits, uint32_t *positions, size_t wanted)
{
    for (size_t count = 0; count < wanted;) {
        positions[count] = (uint32_t)hb_random_below(&random, bits);
        size_t first = 0;
        while (positions[first] != positions[count]) {
            first++;
        }
        count += first == count;
    }
}

static bool fill(hb_keyed_index *keyed, const hb_build *build, hb_error *error)
{
    multiprobe_index *index = (multiprobe_index *)keyed;
    const hb_items *items = &build->problem->items;
    const uint32_t tables = (uint32_t)build->params[TABLES].integer;
    index->key_bits = (uint32_t)build->params[KEY_BITS].integer;
    index->positions = hb_allocate(build->allocator, tables, index->key_bits * sizeof(uint32_t));
    if (!index->positions) {
        return hb_fail_memory(error);
    }
    for (size_t table = 0; table < tables; table++) {
        draw_positions(hb_random_stream(build->seed, table), items->bits,
                       index->positions + table * index->key_bits, index->key_bits);
    }
    return hb_keyed_index_fill(keyed, tables, key_limit(items, build->params), build, error);
}

static void release(hb_keyed_index *keyed)
{
    hb_release(keyed->allocator, ((multiprobe_index *)keyed)->positions);
}

static uint32_t probes_of(const hb_value *params)
{
    return (uint32_t)params[PROBES].integer;
}

static const hb_keying keying = {sizeof(multiprobe_index), fill, hash, probe, release, probes_of};

static bool resolve(const hb_problem *problem, hb_value *params, char note[256], hb_error *error)
{
    (void)note;
    const hb_items *items = &problem->items;
    if (items->kind != HB_ITEMS_CODES) {
        return hb_fail_input(error, "hamming-multiprobe takes only binary codes");
    }
    if (!params[KEY_BITS].is_set) {
        const uint32_t usual = (uint32_t)round(log2(items->count + 2.0));
        params[KEY_BITS] = hb_value_integer(hb_least(hb_least(usual, MOST_KEY_BITS), items->bits));
    }
    if (params[KEY_BITS].integer > items->bits) {
        return hb_fail_input(
            error, "\"key_bits\" is %u, but a code has only %u bits; lower it or leave it out",
            (uint32_t)params[KEY_BITS].integer, items->bits);
    }
    if (!params[PROBES].is_set) {
        params[PROBES] = params[KEY_BITS];
    }
    return hb_goal_refuse_ladder(&problem->goal, "hamming-multiprobe", error);
}

/* The positions are random, so all the ways for two keys to differ in so many bits are equally
 * likely. */
static double predict_recall(const hb_problem *problem, const hb_value *params, double distance)
{
    const uint32_t key_bits = (uint32_t)params[KEY_BITS].integer;
    const double bits = problem->items.bits;
    double left = (double)params[PROBES].integer + 1, ways = 1, meets = 0;
    for (uint32_t flipped = 0; flipped <= key_bits && left > 0; flipped++) {
        double chance = 1;
        for (uint32_t bit = 0; bit < key_bits; bit++) {
            const double suitable =
                bit < flipped ? distance - bit : bits - distance - (bit - flipped);
            chance *= fmax(suitable, 0) / (bits - bit);
        }
        meets += fmin(ways, left) * chance;
        left -= ways;
        ways = ways * (key_bits - flipped) / (flipped + 1);
    }
    return 1 - pow(fmax(1 - meets, 0), (double)params[TABLES].integer);
}

static double estimate_bytes(const hb_problem *problem, const hb_value *params)
{
    const double tables = (double)params[TABLES].integer;
    return sizeof(multiprobe_index) +
           hb_keyed_index_bytes(&problem->items, tables, key_limit(&problem->items, params)) +
           tables * (double)params[KEY_BITS].integer * sizeof(uint32_t);
}

const hb_algorithm hb_hamming_multiprobe = {
    .version = HB_ALGORITHM_VERSION,
    .name = "hamming-multiprobe",
    .summary =
        "Bit sampling that also reads the buckets of nearly equal keys, and so needs fewer tables",
    .space = HB_SPACE_HAMMING,
    .title = "multi-probe bit sampling",
    .params = multiprobe_params,
    .param_count = HB_COUNT(multiprobe_params),
    .resolve = resolve,
    .estimate_bytes = estimate_bytes,
    .predict_recall = predict_recall,
    HB_KEYED_INDEX_MEMBERS,
};
